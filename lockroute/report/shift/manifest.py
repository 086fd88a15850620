"""A shift's manifest: a row for each parcel, in the order in which the vans unload them."""

from collections.abc import Iterator, Sequence

from lockroute.report.sheets import Row, Sheet
from lockroute.report.shift.day import Day, Round

_DELIVERY = (
    *("van", "stop", "arrival", "departure", "locker", "locker_name"),
    *("parcel", "size", "compartment", "load_order"),
)
_LEFT_BEHIND = "parcel", "size", "lockers", "penalty", "required", "reason", "remedy"
_VANS = "van", "type", "stops", "parcels", "cells", "leaves", "returns", "driving_minutes", "cost"
_TIMES = {"arrival", "departure", "leaves", "returns"}


def table(day: Day) -> Sheet:
    rows = [row for each in day.rounds for row in _deliveries(day, each)] + _left_behind(day)
    return _sheet(day, "Manifest", (*_DELIVERY, "status", "required", "reason", "remedy"), rows)


def sheets(day: Day) -> list[Sheet]:
    return [
        _sheet(day, "Vans", _VANS, [_overview(day, each) for each in day.rounds]),
        _sheet(day, "Left behind", _LEFT_BEHIND, _left_behind(day)),
        *(_sheet(day, each.name, _DELIVERY, list(_deliveries(day, each))) for each in day.rounds),
    ]


def _sheet(day: Day, title: str, columns: Sequence[str], rows: Sequence[Row]) -> Sheet:
    """Without a clock, headers say so: `1:05` must not pass for five past one."""
    if day.time.is_known:
        return Sheet(title, columns, rows)
    headers = {x: f"{x}_after_start" if x in _TIMES else x for x in columns}
    renamed = [{header: row.get(x) for x, header in headers.items()} for row in rows]
    return Sheet(title, list(headers.values()), renamed)


def _overview(day: Day, each: Round) -> Row:
    return {
        "van": each.name,
        "type": each.van.id,
        "stops": len(each.visits),
        "parcels": each.num_parcels,
        "cells": each.num_cells,
        "leaves": day.time(0),
        "returns": day.time(each.end),
        "driving_minutes": round(each.driving_minutes, 1),
        "cost": round(each.cost, 4),
    }


def _deliveries(day: Day, each: Round) -> Iterator[Row]:
    for visit in each.visits:
        stop: Row = {
            "van": each.name,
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
