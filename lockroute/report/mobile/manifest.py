"""The manifest of mobile lockers: a row for each stop, and in a workbook one for each point."""

from lockroute.report.mobile.day import Day, Round
from lockroute.report.sheets import Sheet

Cells = tuple[str | float | None, ...]

_STOPS = "locker", "stop", "arrival", "departure", "point", "point_name", "load", "covers"
_LOCKERS = "locker", "stops", "parcels", "leaves", "returns", "driving_minutes", "cost"
_POINTS = (
    *("point", "point_name", "demand", "in_fixed_lockers"),
    *("distribution_point", "walk", "lockers"),
)
_TIMES = {"arrival", "departure", "leaves", "returns"}


def table(day: Day) -> Sheet:
    return _sheet(day, "Manifest", _STOPS, [row for x in day.rounds for row in _stops(day, x)])


def sheets(day: Day) -> list[Sheet]:
    overview: list[Cells] = [
        (
            *(each.name, len(each.visits), each.num_parcels),
            *(day.time(each.start), day.time(each.end)),
            *(round(each.driving_minutes, 1), round(each.cost, 4)),
        )
        for each in day.rounds
    ]
    return [
        _sheet(day, "Lockers", _LOCKERS, overview),
        _sheet(day, "Points", _POINTS, _points(day)),
        *(_sheet(day, each.name, _STOPS, _stops(day, each)) for each in day.rounds),
    ]


def _sheet(day: Day, title: str, columns: tuple[str, ...], rows: list[Cells]) -> Sheet:
    """Times that are not by the clock say so in their header."""
    headers = [f"{x}_after_start" if x in _TIMES and not day.time.is_known else x for x in columns]
    return Sheet(title, headers, [dict(zip(headers, cells, strict=True)) for cells in rows])


def _stops(day: Day, each: Round) -> list[Cells]:
    return [
        (
            *(each.name, visit.number, day.time(visit.arrival), day.time(visit.departure)),
            *(visit.point.id, visit.point.name, visit.load),
            "|".join(day.hubs[visit.point.id].covers),
        )
        for visit in each.visits
    ]


def _points(day: Day) -> list[Cells]:
    rows: list[Cells] = []
    for point in day.district.points:
        hub = day.hub_of[point.id].id if point.id in day.hub_of else None
        walk = round(day.walks.get(point.id, 0.0), 2) if hub else None
        lockers = "|".join(visit.locker for visit in day.visits_to[hub]) if hub else None
        fixed = point.demand - point.mobile_demand
        rows.append((point.id, point.name, point.demand, fixed, hub, walk, lockers))
    return rows
