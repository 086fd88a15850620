"""A shift's day as places and trips."""

from lockroute.core.words import counted
from lockroute.report.network import Network, Place, Trip
from lockroute.report.shift.day import Day, Fill, Round
from lockroute.report.text import clipped


def network(day: Day) -> Network:
    depot = day.shift.depot
    facts = {"kind": "depot", "id": depot.id, "name": depot.name}
    places = [Place(depot, clipped(depot.name or "Depot"), facts)]
    places += [_place(day, fill) for fill in day.fills]
    index = {place.site.id: position for position, place in enumerate(places)}
    return Network(places, [_trip(day, each, index) for each in day.rounds], "locker")


def _place(day: Day, fill: Fill) -> Place:
    locker, visit = fill.locker, fill.visit
    facts = {
        "kind": "locker",
        "id": locker.id,
        "name": locker.name,
        "van": visit and visit.van,
        "stop": visit and visit.number,
        "arrival": day.time(visit.arrival) if visit and day.time.is_known else None,
        "arrival_minutes": visit and round(visit.arrival, 2),
        "parcels": fill.num_parcels,
        "free": fill.num_free,
        "left_behind": fill.num_left_behind,
    }
    news = "not visited"
    if visit:
        news = (
            f"stop {visit.number} of {clipped(visit.van)} at {day.time(visit.arrival)}, "
            + counted(fill.num_parcels, "parcel")
        )
    return Place(locker, f"{clipped(locker.name or locker.id)}: {news}", facts)


def _trip(day: Day, each: Round, index: dict[str, int]) -> Trip:
    facts = {
        "kind": "route",
        "van": each.name,
        "type": each.van.id,
        "stops": len(each.visits),
        "parcels": each.num_parcels,
        "driving_minutes": round(each.driving_minutes, 2),
        "end_minutes": round(each.end, 2),
        "cost": each.cost,
    }
    caption = f"{counted(len(each.visits), 'stop')}, {counted(each.num_parcels, 'parcel')}"
    return Trip(each.name, [index[visit.locker.id] for visit in each.visits], caption, facts)
