"""From solutions to plans in the user's ids, and back."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lockroute.core.plan import Plan, Route, Stop, route_names
from lockroute.shift.arrays import ShiftArrays, arrays_of
from lockroute.shift.instance import Parcel, Shift
from lockroute.shift.solution import (
    Solution,
    Tour,
    driving_minutes,
    site_loads,
    timetable,
    unloaded,
)


def to_plan(shift: Shift, solution: Solution) -> Plan:
    """With times, compartments and costs. Reasons are added by `explain`."""
    arrays = arrays_of(shift)
    at_site = _parcels_by_site(shift, solution)
    routes = with_names([_route(shift, tour, at_site) for tour in solution.tours])
    waiting = arrays.parcel_order[arrays.is_waiting(solution.placed)].tolist()
    parts = transport_costs(shift, routes)
    parts["penalties"] = math.fsum(shift.parcels[index].penalty for index in waiting)
    return Plan(
        tuple(routes),
        cost=math.fsum(parts.values()),
        cost_parts=parts,
        loading_optimal=solution.is_loading_optimal,
    )


def with_names(routes: Sequence[Route]) -> list[Route]:
    return [replace(x, name=name) for x, name in zip(routes, route_names(routes), strict=True)]


def transport_costs(shift: Shift, routes: Sequence[Route]) -> dict[str, float]:
    """Of routes that state their driving minutes."""
    vans = {van.id: van for van in shift.vans}
    driving = (vans[x.van].cost_per_minute * (x.driving_minutes or 0) for x in routes)
    return {
        "vans": math.fsum(vans[x.van].fixed_cost for x in routes),
        "driving": math.fsum(driving),
    }


def rewritten(shift: Shift, routes: Sequence[Route]) -> list[Route]:
    """Valid routes with the very same parcels, and their times and compartments filled in."""
    if not routes:
        return []
    parcels, tours = (
        {parcel.id: parcel for parcel in shift.parcels},
        to_solution(shift, Plan(routes)).tours,
    )
    loads = {x.locker: [parcels[y] for y in x.parcels] for route in routes for x in route.stops}
    return [_route(shift, tour, [loads.get(x.id, []) for x in shift.sites]) for tour in tours]


def _parcels_by_site(shift: Shift, solution: Solution) -> list[list[Parcel]]:
    """Each group's most valuable parcels, dealt out over its options."""
    arrays = arrays_of(shift)
    by_group = np.argsort(arrays.option_group, kind="stable")
    sites = np.repeat(arrays.option_site[by_group], solution.placed[by_group])
    delivered = arrays.parcel_order[~arrays.is_waiting(solution.placed)]
    order = np.argsort(delivered)
    at_site: list[list[Parcel]] = [[] for _ in range(arrays.num_sites)]
    for index, site in zip(delivered[order].tolist(), sites[order].tolist(), strict=True):
        at_site[site].append(shift.parcels[index])
    return at_site


def _route(shift: Shift, tour: Tour, at_site: Sequence[Sequence[Parcel]]) -> Route:
    arrays = arrays_of(shift)
    times = timetable(arrays, tour, [len(at_site[site]) for site in tour.sites])
    stops = tuple(
        Stop(
            shift.lockers[site - 1].id,
            tuple([parcel.id for parcel in at_site[site]]),
            compartments=_compartments(shift, site, at_site[site]),
            arrival=arrival,
            departure=departure,
        )
        for site, arrival, departure in zip(
            tour.sites, times.arrivals, times.departures, strict=True
        )
    )
    driving = driving_minutes(arrays, tour.sites)
    van = shift.vans[tour.van].id
    return Route(van, stops, name=tour.name, driving_minutes=driving, end=times.end)


def _compartments(shift: Shift, site: int, parcels: Sequence[Parcel]) -> tuple[str, ...]:
    """Each parcel's own size while that lasts, and then the smallest larger one left."""
    free, sizes = Counter(shift.lockers[site - 1].free), list(shift.sizes)
    chosen, crowded_out = [parcel.size for parcel in parcels], []
    for position, size in enumerate(chosen):
        if free[size]:
            free[size] -= 1
        else:
            crowded_out.append(position)
    for position in crowded_out:
        chosen[position] = next(x for x in sizes[sizes.index(chosen[position]) :] if free[x])
        free[chosen[position]] -= 1
    return tuple(chosen)


def to_solution(shift: Shift, plan: Plan) -> Solution:
    """All of a plan that this shift allows: for a valid plan, all of it.

    Unknown, repeated and late stops are left out, and so are surplus vans and parcels that a
    locker cannot take. Vans may be left overfull, which loading mends.
    """
    arrays = arrays_of(shift)
    site_of = {locker.id: site for site, locker in enumerate(shift.lockers, 1)}
    van_of = {van.id: index for index, van in enumerate(shift.vans)}
    spare, tours = arrays.van_count.tolist(), []
    stop_at: dict[int, Stop] = {}
    names: set[str | None] = set()
    for route in plan.routes:
        van = van_of.get(route.van)
        if van is None or not spare[van]:
            continue
        stops = {site_of[stop.locker]: stop for stop in route.stops if stop.locker in site_of}
        sites = tuple(site for site in stops if site not in stop_at)
        tour = _made_punctual(arrays, Tour(van, sites, None if route.name in names else route.name))
        if tour.sites:
            spare[van] -= 1
            names.add(tour.name)
            tours.append(tour)
            stop_at |= {site: stops[site] for site in tour.sites}
    solution = unloaded(arrays, tours)
    _place_parcels(shift, stop_at, solution)
    return replace(solution, is_loading_optimal=plan.loading_optimal)


def _made_punctual(arrays: ShiftArrays, tour: Tour) -> Tour:
    """Drops the first stop that is late, or else the last, until the empty tour is on time."""
    while tour.sites and not (times := timetable(arrays, tour)).is_on_time:
        departures = np.array(times.departures)  # Infinite from a missing road on.
        is_late = np.isinf(departures) | (departures > arrays.closes[list(tour.sites)])
        late = int(is_late.argmax()) if is_late.any() else len(tour.sites) - 1
        tour = tour._replace(sites=tour.sites[:late] + tour.sites[late + 1 :])
    return tour


def _place_parcels(shift: Shift, stop_at: dict[int, Stop], solution: Solution) -> None:
    arrays = arrays_of(shift)
    site_of = {name: site for site, stop in stop_at.items() for name in stop.parcels}
    sites = np.array([site_of.get(parcel.id, 0) for parcel in shift.parcels], dtype=np.int64)
    keys = np.sort(arrays.parcel_group * arrays.num_sites + sites[arrays.parcel_order])
    option_keys = arrays.option_group * arrays.num_sites + arrays.option_site
    placed = solution.placed
    placed[:] = np.searchsorted(keys, option_keys, "right") - np.searchsorted(keys, option_keys)
    for site in np.flatnonzero((site_loads(arrays, placed) > arrays.site_room).any(axis=1)):
        room = arrays.site_room[site].copy()
        for option in np.flatnonzero(arrays.option_site == site):
            levels = slice(arrays.option_size[option] + 1)
            placed[option] = min(placed[option], room[levels].min())
            room[levels] -= placed[option]
