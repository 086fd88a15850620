"""A shift's result in a screenful of text."""

from lockroute.core.plan import Route, route_names
from lockroute.core.result import Result
from lockroute.core.summary import bound_lines, cost_line, effort_line, undelivered_lines
from lockroute.core.words import counted, number, some_of
from lockroute.shift.instance import Shift

_MAX_ROUTES_SHOWN = 30


def summary(result: Result) -> str:
    shift, plan = result.instance, result.plan
    delivered = sum(route.num_parcels for route in plan.routes)
    stops = sum(len(route.stops) for route in plan.routes)
    lines = [
        f"{shift.name or 'Shift'}: {counted(len(plan.routes), 'van')}, "
        f"{stops} of {counted(len(shift.lockers), 'locker')}, "
        f"{delivered} of {counted(len(shift.parcels), 'parcel')} delivered",
        cost_line(result),
        *bound_lines(result),
        *_route_lines(list(plan.routes)),
        *undelivered_lines(result, "Left behind"),
    ]
    if result.missing:
        lines += ["", f"REQUIRED, BUT NOT DELIVERED: {some_of(result.missing, 50)}"]
    proven = "proven optimal" if plan.loading_optimal else "not proven optimal"
    lines += [
        "",
        f"Travel times: {travel_source(shift)}.",
        f"{effort_line(result)} The loading is {proven}.",
    ]
    return "\n".join(lines)


def travel_source(shift: Shift) -> str:
    if shift.travel_minutes is not None:
        return shift.travel_source or "from the given matrix"
    pace = f"{number(shift.speed_kmh)} km/h, detour factor {number(shift.detour_factor)}"
    return f"estimated from coordinates ({pace})"


def _route_lines(routes: list[Route]) -> list[str]:
    if not routes:
        return []
    names = route_names(routes)
    width = max(map(len, [*names, "Van"]))
    lines = ["", f"{'Van':{width}}  Stops  Parcels  Driving  Back at  Lockers"]
    for name, route in zip(names[:_MAX_ROUTES_SHOWN], routes, strict=False):
        lines.append(
            f"{name:{width}}  {len(route.stops):5}  {route.num_parcels:7}  "
            f"{route.driving_minutes or 0:7.0f}  {route.end or 0:7.0f}  "
            + some_of([stop.locker for stop in route.stops], 5)
        )
    if len(routes) > _MAX_ROUTES_SHOWN:
        lines.append(f"and {len(routes) - _MAX_ROUTES_SHOWN} more")
    return lines
