"""A shift's day as places and tours."""

from collections.abc import Mapping, Sequence
from typing import Any

from lockroute.core.text import clipped
from lockroute.core.words import counted, some_of
from lockroute.report.network import Network, Place, Tour, Trip
from lockroute.report.shift.day import Day, Fill, Round, VanTrip, Visit


def network(day: Day) -> Network:
    depots = [
        Place(x, day.name(x), {"kind": "depot", "id": x.id, "name": x.name})
        for x in day.shift.all_depots
    ]
    places = depots + [_place(day, fill) for fill in day.fills]
    index = {place.site.id: position for position, place in enumerate(places)}
    tours = [_tour(day, each, index) for each in day.rounds]
    return Network(places, tours, "locker", num_depots=len(depots), spreads_visits=True)


def handled(parcels: int, returns: int) -> str:
    return counted(parcels, "parcel") + (f", {counted(returns, 'return')}" if returns else "")


def _if_returns(day: Day, **facts: int) -> dict[str, int]:
    return facts if day.shift.returns else {}


def _load(day: Day, trips: Sequence[VanTrip]) -> dict[str, float]:
    weight = {"peak_kg": max(trip.heaviest.load for trip in trips)} if day.has_weights else {}
    return {**_if_returns(day, collected=sum(trip.num_returns for trip in trips)), **weight}


def _place(day: Day, fill: Fill) -> Place:
    locker, visits = fill.locker, [_visit(day, visit) for visit in fill.visits]
    first = visits[0] if visits else {}
    facts = {
        "kind": locker.kind,
        "id": locker.id,
        "name": locker.name,
        **{key: first.get(key) for key in ("van", "stop", "arrival", "arrival_minutes")},
        "parcels": fill.num_parcels,
        "free": None if locker.free is None else sum(locker.free.values()),
        "left_behind": fill.num_left_behind,
        "visits": visits,
        **_if_returns(day, collected=fill.num_returns, not_collected=fill.num_uncollected),
    }
    calls = [f"stop {x.number} of {clipped(x.van)} at {day.time(x.arrival)}" for x in fill.visits]
    news = f"{some_of(calls, 4)}, {handled(fill.num_parcels, fill.num_returns)}"
    caption = f"{day.name(locker)}: {news if calls else 'not visited'}"
    return Place(locker, caption, facts, locker.kind)


def _visit(day: Day, visit: Visit) -> dict[str, Any]:
    return {
        "van": visit.van,
        "trip": visit.trip,
        "stop": visit.number,
        "arrival": day.time(visit.arrival) if day.time.is_known else None,
        "arrival_minutes": round(visit.arrival, 2),
        "parcels": len(visit.drops),
        **_if_returns(day, collected=len(visit.returns)),
    }


def _tour(day: Day, each: Round, index: Mapping[str, int]) -> Tour:
    trips = [_trip(day, each, trip, index) for trip in each.trips]
    facts = {
        "kind": "route",
        "van": each.name,
        "type": each.van.id,
        "stops": len(each.visits),
        "parcels": each.num_parcels,
        "driving_minutes": round(each.driving_minutes, 2),
        "end_minutes": round(each.end, 2),
        "cost": each.cost,
        "start_minutes": round(each.start, 2),
        "km": each.km and round(each.km, 2),
        "trips": len(trips),
        "start_depot": trips[0].facts["start_depot"],
        "end_depot": trips[-1].facts["end_depot"],
        **_load(day, each.trips),
    }
    caption = f"{counted(len(each.visits), 'stop')}, {handled(each.num_parcels, each.num_returns)}"
    return Tour(each.name, trips, caption, facts)


def _trip(day: Day, each: Round, trip: VanTrip, index: Mapping[str, int]) -> Trip:
    facts = {
        "kind": "trip",
        "van": each.name,
        "trip": trip.number,
        "stops": len(trip.visits),
        "parcels": trip.num_parcels,
        "start_minutes": round(trip.departure, 2),
        "end_minutes": round(trip.end, 2),
        "start_depot": trip.depot.id,
        "end_depot": trip.goal.id if trip.goal else None,
        **_load(day, [trip]),
    }
    caption = f"Trip {trip.number} at {day.time(trip.departure)}"
    if not trip.visits:
        caption += ", no stops"
    elif len(day.shift.all_depots) > 1:
        caption += f", {day.name(trip.depot)}"
    stops = [index[visit.locker.id] for visit in trip.visits]
    end = index[trip.goal.id] if trip.goal else None
    return Trip(stops, index[trip.depot.id], end, caption, facts)
