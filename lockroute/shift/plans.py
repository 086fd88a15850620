"""From solutions to plans in the user's ids."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lockroute.core.plan import Break, Plan, Reload, Route, Step, Stop, route_names
from lockroute.core.types import Record, Records
from lockroute.shift.adoption import tours_of
from lockroute.shift.arrays import arrays_of
from lockroute.shift.instance import Locker, Parcel, Shift, km_along
from lockroute.shift.route.cost import RATES, cost_parts
from lockroute.shift.route.timetable import timetable_as_stated, timetables
from lockroute.shift.route.tour import Tour, reload_at
from lockroute.shift.solution import Solution

_ALWAYS_STATED = "vans", "driving"

Loads = Mapping[int, Sequence[Parcel]]
"""The parcels of each visit that has any."""


def to_plan(shift: Shift, solution: Solution) -> Plan:
    """With times, compartments and costs. Reasons are added by `explain`."""
    arrays = arrays_of(shift)
    routes = with_names(_routes(shift, solution.tours, _loads(shift, solution)))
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
    """Of routes that state their times and km. A rate that no van has is left out."""
    vans, index_of = arrays_of(shift).vans, {van.id: index for index, van in enumerate(shift.vans)}
    figures = [(x.driving_minutes or 0, x.km or 0, (x.end or 0) - (x.start or 0)) for x in routes]
    driving, km, duty = np.array(figures).reshape(-1, 3).T
    parts = cost_parts(vans[[index_of[x.van] for x in routes]], driving, km, duty)
    stated = (x for x in parts if x in _ALWAYS_STATED or vans[RATES[x]].any())
    return {name: math.fsum(parts[name]) for name in stated}


def rewritten(shift: Shift, routes: Sequence[Route], *, as_stated: bool = False) -> list[Route]:
    """Routes with the very same parcels, and all times and compartments filled in.

    Their starts and breaks are chosen anew, unless they are valid and to be kept `as_stated`.
    """
    parcels, (tours, stops) = {x.id: x for x in shift.parcels}, tours_of(shift, routes)
    loads = {visit: [parcels[x] for x in stop.parcels] for visit, stop in stops.items()}
    return _routes(shift, tours, loads, routes if as_stated else ())


def _loads(shift: Shift, solution: Solution) -> Loads:
    """Each group's most valuable parcels, dealt out over its options."""
    arrays = arrays_of(shift)
    by_group = np.argsort(arrays.option_group, kind="stable")
    visits = np.repeat(arrays.option_visit[by_group], solution.placed[by_group])
    delivered = arrays.parcel_order[~arrays.is_waiting(solution.placed)]
    order = np.argsort(delivered)
    loads = defaultdict(list)
    for index, visit in zip(delivered[order].tolist(), visits[order].tolist(), strict=True):
        loads[visit].append(shift.parcels[index])
    return loads


def _routes(
    shift: Shift, tours: Sequence[Tour], loads: Loads, stated: Sequence[Route] = ()
) -> list[Route]:
    arrays = arrays_of(shift)
    counts = np.zeros(arrays.num_visits)
    counts[list(loads)] = list(map(len, loads.values()))
    found, times = timetables(arrays, tours, counts)
    times = np.split(times, np.cumsum([len(tour.steps) + 1 for tour in tours])[:-1])
    for index, (tour, route) in enumerate(zip(tours, stated, strict=False)):
        start = arrays.vans.available_from[tour.van] if route.start is None else route.start
        rest = next((i for i, step in enumerate(route.stops) if isinstance(step, Break)), -1)
        found[index], times[index] = timetable_as_stated(arrays, tour, counts, float(start), rest)
    stops, km = _stops(shift, tours, loads), _km(shift, tours, times)
    return [
        Route(
            shift.vans[tour.van].id,
            _steps(shift, tour, stops, found[index], times[index]),
            name=tour.name,
            start=float(found[index]["start"]),
            driving_minutes=float(found[index]["driving"]),
            km=km[index] if km else None,
            end=float(times[index]["departure"][-1]),
        )
        for index, tour in enumerate(tours)
    ]


def _km(shift: Shift, tours: Sequence[Tour], times: Sequence[Records]) -> list[float] | None:
    arrays, num_real = arrays_of(shift), len(shift.all_depots)
    paths = []
    for tour, each in zip(tours, times, strict=False):
        places = np.append(arrays.vans["start"][tour.van], each["place"])
        places = places[(places < num_real) | (places >= arrays.num_depots)]  # Less an open end.
        paths.append(
            np.where(places < num_real, places, places - arrays.num_depots + num_real).tolist()
        )
    return km_along(shift, paths)


def _steps(
    shift: Shift, tour: Tour, stops: Mapping[int, Stop], totals: Record, times: Records
) -> tuple[Step, ...]:
    steps: list[Step] = [
        replace(stops[step], arrival=arrival, departure=departure)
        if step > 0
        else Reload(shift.all_depots[reload_at(step)].id, arrival=arrival, departure=departure)
        for step, arrival, departure in zip(
            tour.steps, times["arrival"].tolist(), times["departure"].tolist(), strict=False
        )
    ]
    if (rule := shift.vans[tour.van].break_) and totals["break_before"] >= 0:
        start = float(totals["break_start"])
        steps.insert(
            totals["break_before"], Break(rule.minutes, start=start, end=start + rule.minutes)
        )
    return tuple(steps)


def _stops(shift: Shift, tours: Sequence[Tour], loads: Loads) -> dict[int, Stop]:
    """Without times. The visits to a locker share its compartments."""
    locker_of, visits_to, stops = arrays_of(shift).visit_locker.tolist(), defaultdict(list), {}
    for visit in (visit for tour in tours for visit in tour.visits):
        visits_to[locker_of[visit]].append(visit)
    for first, visits in visits_to.items():
        locker = shift.lockers[first - 1]
        sizes = _compartments(shift, locker, [x for visit in visits for x in loads.get(visit, ())])
        for visit in visits:
            ids = tuple([parcel.id for parcel in loads.get(visit, ())])
            stops[visit] = Stop(locker.id, ids, compartments=sizes[: len(ids)])
            sizes = sizes[len(ids) :]
    return stops


def _compartments(shift: Shift, locker: Locker, parcels: Sequence[Parcel]) -> tuple[str, ...]:
    """Each parcel's own size while that lasts, and then the smallest larger one left."""
    free, sizes = Counter(locker.free), list(shift.sizes)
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
