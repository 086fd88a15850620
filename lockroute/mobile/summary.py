"""A district's result in a screenful of text."""

from lockroute.core.plan import Plan, route_names
from lockroute.core.result import Result
from lockroute.core.summary import cost_line, effort_line
from lockroute.core.words import counted, number, some_of
from lockroute.mobile.check import cover_of
from lockroute.mobile.instance import District

_MAX_ROUTES_SHOWN = 30


def summary(result: Result) -> str:
    district, plan, cover = result.instance, result.plan, cover_of(result.plan)
    parcels = sum(route.num_parcels for route in plan.routes)
    lines = [
        f"{district.name or 'District'}: {counted(len(plan.routes), 'mobile locker')}, "
        f"{counted(len(set(cover.values())), 'distribution point')}, {counted(parcels, 'parcel')}",
        cost_line(result),
    ]
    if walks := walk_lengths(district, plan):
        lines.append(
            f"Customers walk from {len(walks)} of {counted(len(district.points), 'point')}, "
            f"at most {number(max(walks.values()))} of the {number(district.walk_limit)} allowed"
        )
    if fixed := sum(point.demand for point in district.points) - parcels:
        lines.append(f"Fixed lockers take another {counted(fixed, 'parcel')}")
    return "\n".join([*lines, *_table(plan), "", effort_line(result)])


def walk_lengths(district: District, plan: Plan) -> dict[str, float]:
    """How far the customers walk, for each point that is sent to another."""
    rows = {point.id: row for row, point in enumerate(district.points)}
    pairs = ((point, hub) for point, hub in cover_of(plan).items() if point != hub)
    return {point: float(district.walks[rows[point], rows[hub]]) for point, hub in pairs}


def _table(plan: Plan) -> list[str]:
    names = route_names(plan.routes)
    width = max(map(len, [*names, "Locker"]))
    rows = [
        f"{name:{width}}  {route.start or 0:6.0f}  {route.end or 0:7.0f}  {route.num_parcels:7}  "
        + some_of([f"{stop.point} ({stop.load})" for stop in route.visits], 5)
        for name, route in zip(names, plan.routes, strict=True)
    ]
    if len(rows) > _MAX_ROUTES_SHOWN:
        rows[_MAX_ROUTES_SHOWN:] = [f"and {len(rows) - _MAX_ROUTES_SHOWN} more"]
    return rows and ["", f"{'Locker':{width}}  Leaves  Back at  Parcels  Stops (load)", *rows]
