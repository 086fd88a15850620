"""A shift's manifest: a row for each parcel, in the order in which the vans unload them.

Programs read columns and sheets by position, so new ones go last.
"""

from collections.abc import Iterator, Sequence

from lockroute.report.sheets import Row, Sheet
from lockroute.report.shift.day import Day, Round, VanTrip

_DELIVERY = (
    *("van", "stop", "arrival", "departure", "locker", "locker_name"),
    *("parcel", "size", "compartment", "load_order"),
)
_OF_TRIP = "trip", "depot", "trip_leaves"
_LEFT_BEHIND = "parcel", "size", "lockers", "penalty", "required", "reason", "remedy"
_VANS = (
    *("van", "type", "stops", "parcels", "cells", "leaves", "returns", "driving_minutes", "cost"),
    *("trips", "start_depot", "end_depot", "km", "duty_minutes", "break_starts", "break_ends"),
)
_TRIPS = (
    *("van", "trip", "depot", "reload_starts", "trip_leaves", "trip_ends", "end_depot"),
    *("stops", "parcels", "cells"),
)
_LOADING = "depot", "trip_leaves", "van", "trip", "load_order", "parcel", "size", "stop", "locker"
_TIMES = {
    *("arrival", "departure", "leaves", "returns", "break_starts", "break_ends"),
    *("reload_starts", "trip_leaves", "trip_ends"),
}


def table(day: Day) -> Sheet:
    rows = [row for each in day.rounds for row in _of_van(day, each)] + _left_behind(day)
    columns = (*_DELIVERY, "status", "required", "reason", "remedy", *_OF_TRIP)
    return _sheet(day, "Manifest", columns, rows)


def sheets(day: Day) -> list[Sheet]:
    """If no van may reload, a van's own sheet is its loading list."""
    may_reload = any(van.trips > 1 for van in day.shift.vans)
    return [
        _sheet(day, "Vans", _VANS, [_overview(day, each) for each in day.rounds]),
        _sheet(day, "Left behind", _LEFT_BEHIND, _left_behind(day)),
        *(_sheet(day, x.name, (*_DELIVERY, *_OF_TRIP), _of_van(day, x)) for x in day.rounds),
        *(_trip_sheets(day) if may_reload else ()),
    ]


def _trip_sheets(day: Day) -> list[Sheet]:
    """In the order in which each depot sends its trips out."""
    trips = [(each, trip) for each in day.rounds for trip in each.trips]
    trips.sort(key=lambda pair: (pair[1].depot.id, pair[1].departure))
    rows = [x for pair in trips for x in reversed([*_deliveries(day, *pair)]) if "parcel" in x]
    return [
        _sheet(day, "Trips", _TRIPS, [_trip(day, *pair) for pair in trips]),
        _sheet(day, "Loading", _LOADING, rows)._replace(page_by=("van", "trip")),
    ]


def _sheet(day: Day, title: str, columns: Sequence[str], rows: Sequence[Row]) -> Sheet:
    """Without a clock, headers say so: `1:05` must not pass for five past one."""
    if day.time.is_known:
        return Sheet(title, columns, rows)
    headers = {x: f"{x}_after_start" if x in _TIMES else x for x in columns}
    renamed = [{header: row.get(x) for x, header in headers.items()} for row in rows]
    return Sheet(title, list(headers.values()), renamed)


def _overview(day: Day, each: Round) -> Row:
    rest, goal = each.rest, each.trips[-1].goal
    return {
        "van": each.name,
        "type": each.van.id,
        "stops": len(each.visits),
        "parcels": each.num_parcels,
        "cells": each.num_cells,
        "leaves": day.time(each.start),
        "returns": day.time(each.end),
        "driving_minutes": round(each.driving_minutes, 1),
        "cost": round(each.cost, 4),
        "trips": len(each.trips),
        "start_depot": each.trips[0].depot.id,
        "end_depot": goal.id if goal else None,
        "km": each.km and round(each.km, 1),
        "duty_minutes": round(each.duty_minutes, 1),
        "break_starts": day.time(rest.start) if rest else None,
        "break_ends": day.time(rest.end) if rest else None,
    }


def _trip(day: Day, each: Round, trip: VanTrip) -> Row:
    return {
        "van": each.name,
        "trip": trip.number,
        "depot": trip.depot.id,
        "reload_starts": None if trip.arrival is None else day.time(trip.arrival),
        "trip_leaves": day.time(trip.departure),
        "trip_ends": day.time(trip.end),
        "end_depot": trip.goal.id if trip.goal else None,
        "stops": len(trip.visits),
        "parcels": trip.num_parcels,
        "cells": each.num_cells,
    }


def _of_van(day: Day, each: Round) -> list[Row]:
    return [row for trip in each.trips for row in _deliveries(day, each, trip)]


def _deliveries(day: Day, each: Round, trip: VanTrip) -> Iterator[Row]:
    of_trip = _trip(day, each, trip)
    for visit in trip.visits:
        stop: Row = {
            **of_trip,
            "stop": visit.number,
            "arrival": day.time(visit.arrival),
            "departure": day.time(visit.departure),
            "locker": visit.locker.id,
            "locker_name": visit.locker.name,
        }
        if not visit.drops:  # The only or the quickest way on may lead through a locker.
            yield {**stop, "status": "pass through"}
        for parcel, compartment, load_order in visit.drops:
            yield {
                **stop,
                "parcel": parcel.id,
                "size": parcel.size,
                "compartment": compartment,
                "load_order": load_order,
                "status": "deliver",
                "required": "yes" if parcel.required else None,
            }


def _left_behind(day: Day) -> list[Row]:
    return [
        {
            "parcel": parcel.id,
            "size": parcel.size,
            "lockers": "|".join(parcel.lockers),
            "penalty": parcel.penalty,
            "status": "left behind",
            "required": "yes" if parcel.required else None,
            "reason": reason,
            "remedy": remedy,
        }
        for parcel, reason, remedy in day.left_behind
    ]
