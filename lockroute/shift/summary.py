"""A shift's result in a screenful of text."""

from collections.abc import Mapping, Sequence

from lockroute.core.plan import Break, Plan, Reload, Route, route_names
from lockroute.core.result import Result
from lockroute.core.summary import bound_lines, cost_line, effort_line, undelivered_lines
from lockroute.core.text import TimeOfDay, clipped, duration
from lockroute.core.words import counted, number, some_of
from lockroute.shift.instance import Shift

_MAX_ROUTES_SHOWN = 30
_WIDTH = 80
_TEXT_COLUMNS = {"Van", "Depots", "Lockers"}


def summary(result: Result) -> str:
    shift, plan = result.instance, result.plan
    delivered = sum(route.num_parcels for route in plan.routes)
    visited = {stop.locker for route in plan.routes for stop in route.visits}
    lines = [
        f"{shift.name or 'Shift'}: {counted(len(plan.routes), 'van')}, "
        f"{len(visited)} of {counted(len(shift.lockers), 'locker')}, "
        f"{delivered} of {counted(len(shift.parcels), 'parcel')} delivered",
        cost_line(result),
        *bound_lines(result),
        *_route_lines(shift, plan),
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


def _route_lines(shift: Shift, plan: Plan) -> list[str]:
    """A table of the vans, which gives up its least needed columns to fit the width."""
    routes = plan.routes
    if not routes:
        return []
    columns = _columns(shift, routes[:_MAX_ROUTES_SHOWN])
    for spare in "Lockers", "Driving", "Depots":
        if max(map(len, _table(columns))) > _WIDTH:
            columns.pop(spare, None)
    lines = ["", *_table(columns)]
    if len(routes) > _MAX_ROUTES_SHOWN:
        lines.append(f"and {len(routes) - _MAX_ROUTES_SHOWN} more")
    totals = [counted(sum(len(route.trips) for route in routes), "trip")]
    if "km" in columns:
        totals.append(f"{sum(route.km or 0 for route in routes):,.1f} km")
    totals.append(f"{duration(sum((x.end or 0) - (x.start or 0) for x in routes))} on duty")
    lines.append(f"In all: {', '.join(totals)}.")
    return lines + (["Times are h:mm from the start."] if shift.starts_at is None else [])


def _columns(shift: Shift, routes: Sequence[Route]) -> dict[str, list[str]]:
    """Those that say something about these routes."""
    time, driving = TimeOfDay(shift.starts_at), TimeOfDay(None)
    vans = {van.id: van for van in shift.vans}
    has_reloads = any(len(route.trips) > 1 for route in routes)
    end = "Ends" if any(vans[route.van].open_end for route in routes) else "Back"

    def depots(route: Route) -> str:
        reloads = (step.depot for step in route.stops if isinstance(step, Reload))
        names = dict.fromkeys([vans[route.van].start or shift.all_depots[0].id, *reloads])
        return some_of(list(names), 2) if len(shift.all_depots) > 1 else ""

    def rest(route: Route) -> str:
        return "".join(time(step.start or 0) for step in route.stops if isinstance(step, Break))

    columns = {
        "Van": [clipped(name, 24) for name in route_names(routes)],
        "Leaves": [time(x.start or 0) for x in routes],
        "Break": [rest(x) for x in routes],
        end: [time(x.end or 0) for x in routes],
        "Trips": [str(len(x.trips)) for x in routes if has_reloads],
        "Stops": [str(len(x.visits)) for x in routes],
        "Parcels": [str(x.num_parcels) for x in routes],
        "km": ["" if x.km is None else f"{x.km:.1f}" for x in routes],
        "Driving": [driving(x.driving_minutes or 0) for x in routes],
        "Depots": [depots(x) for x in routes],
        "Lockers": [some_of([stop.locker for stop in x.visits], 2) for x in routes],
    }
    return {header: cells for header, cells in columns.items() if any(cells)}


def _table(columns: Mapping[str, Sequence[str]]) -> list[str]:
    padded = []
    for header, cells in columns.items():
        width = max(map(len, [header, *cells]))
        pad = str.ljust if header in _TEXT_COLUMNS else str.rjust
        padded.append([pad(cell, width) for cell in (header, *cells)])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
