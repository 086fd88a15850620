"""The day of mobile lockers as places, tours and walks."""

from lockroute.core.text import clipped
from lockroute.core.words import counted, number, some_of
from lockroute.mobile.instance import Point
from lockroute.report.mobile.day import Day, Round
from lockroute.report.network import Network, Place, Tour, Trip


def network(day: Day) -> Network:
    depot = day.district.depot
    about = {"kind": "depot", "id": depot.id, "name": depot.name}
    return Network(
        [
            Place(depot, clipped(depot.name or "Depot"), about),
            *(_place(day, point) for point in day.district.points),
        ],
        [_tour(day, each) for each in day.rounds],
        "point",
        walks=[(day.rows[name], day.rows[day.hub_of[name].id]) for name in day.walks],
        is_planar_km=False,
    )


def _place(day: Day, point: Point) -> Place:
    hub, walk = day.hub_of.get(point.id), day.walks.get(point.id)
    if hub is None:
        news = "needs no mobile locker"
    elif walk is not None:
        goal = clipped(day.points[hub.id].name or hub.id)
        news = f"{counted(point.mobile_demand, 'parcel')}, a walk of {number(walk)} to {goal}"
    else:
        calls = [f"{x.locker} at {day.time(x.arrival)}" for x in day.visits_to[hub.id]]
        served = f"{counted(hub.demand, 'parcel')} for {counted(len(hub.covers), 'point')}"
        news = f"{served}, by {some_of(calls, 4)}"
    facts = {
        "kind": "distribution_point" if point.id in day.hubs else "point",
        "id": point.id,
        "name": point.name,
        "demand": point.demand,
        "distribution_point": hub and hub.id,
        "walk": walk and round(walk, 2),
    }
    return Place(point, f"{clipped(point.name or point.id)}: {news}", facts)


def _tour(day: Day, each: Round) -> Tour:
    size = counted(len(each.visits), "stop"), counted(each.num_parcels, "parcel")
    facts = {
        "kind": "route",
        "locker": each.name,
        "stops": len(each.visits),
        "parcels": each.num_parcels,
        "start_minutes": round(each.start, 2),
        "end_minutes": round(each.end, 2),
        "cost": each.cost,
    }
    trip = Trip([day.rows[x.point.id] for x in each.visits])
    return Tour(each.name, [trip], ", ".join(size), facts)
