"""The two ways to put a shift to a general solver, and the way back to a plan.

It is for one depot, one trip a van and one visit a locker, so that a site is also its visit.
Opening hours, missing roads, fractional costs per minute and the fleet's other rules are not
translated.
"""

import math
from collections import Counter
from functools import lru_cache

import numpy as np

import lockroute
from lockroute.core.budget import Budget
from lockroute.core.milp import Model, solve_lp
from lockroute.shift.adoption import made_valid, to_solution
from lockroute.shift.arrays import ShiftArrays, arrays_of
from lockroute.shift.loading.exact import add_nested, add_parcels
from lockroute.shift.loading.final import finalised
from lockroute.shift.plans import to_plan
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import unloaded, visit_loads
from peer.routing import Job, Routing, Trip, Vehicle


def assigned(shift: lockroute.Shift, overbooking: float = 0.0) -> Routing:
    """A job for each locker, of the parcels that the best assignment gives it.

    Vans are said to be larger by the share `overbooking`, which the final loading takes back.
    """
    arrays = arrays_of(shift)
    placed = _assignment(arrays)
    is_delivered = ~arrays.is_waiting(placed)
    # Options take their group's delivered parcels in turn, the dearest first.
    by_group = np.argsort(arrays.option_group, kind="stable")
    sites = np.repeat(arrays.option_visit[by_group], placed[by_group])
    worth = np.bincount(sites, arrays.worth[is_delivered], arrays.num_visits)
    loads = visit_loads(arrays, placed)
    jobs = [_job(arrays, site, loads[site], worth[site], 1) for site in np.unique(sites)]
    return _routing(arrays, jobs, [], overbooking)


def _assignment(arrays: ShiftArrays) -> np.ndarray:
    """Delivers the most worth that the lockers hold, and on a tie takes the nearer locker.

    It is a flow, so the LP's answer is whole.
    """
    model, sites = Model(), arrays.option_visit
    trip = arrays.travel[0] + arrays.travel[:, 0]
    placed = add_parcels(model, arrays, np.arange(len(sites)), 0.01 * trip[sites] / trip.max())
    add_nested(model, model.add_rows(upper=arrays.visit_room)[sites], placed, arrays.option_size)
    return solve_lp(model, Budget()).values[placed].round().astype(np.int64)


def choosing(shift: lockroute.Shift, start: lockroute.Plan | None = None) -> Routing:
    """A choice of jobs for the parcels that share several lockers. Compartments go uncounted.

    The parcels that have one locker make one job there, as far as they fit.
    """
    arrays = arrays_of(shift)
    num_options = np.bincount(arrays.option_group, minlength=len(arrays.group_size))
    loads, worth = np.zeros_like(arrays.visit_room), np.zeros(arrays.num_visits)
    site_of = dict(zip(arrays.option_group.tolist(), arrays.option_visit.tolist(), strict=True))
    for parcel in np.argsort(-arrays.worth, kind="stable"):
        if num_options[group := arrays.parcel_group[parcel]] == 1:
            site, levels = site_of[group], slice(arrays.group_size[group] + 1)
            if (loads[site, levels] < arrays.visit_room[site, levels]).all():
                loads[site, levels] += 1
                worth[site] += arrays.worth[parcel]
    jobs = [_job(arrays, site, loads[site], worth[site], 1) for site in loads[:, 0].nonzero()[0]]

    choices = {}
    group_worth = np.add.reduceat(arrays.worth, arrays.group_start[:-1])
    for site, group in zip(arrays.option_visit, arrays.option_group, strict=True):
        if num_options[group] > 1:
            fits = np.arange(arrays.num_sizes) <= arrays.group_size[group]
            choices.setdefault(group, []).append(len(jobs))
            jobs.append(_job(arrays, site, fits * arrays.group_count[group], group_worth[group], 0))
    routing = _routing(arrays, jobs, list(choices.values()))
    return routing if start is None else routing._replace(start=_trips(shift, routing, start))


def _trips(shift: lockroute.Shift, routing: Routing, plan: lockroute.Plan) -> list[Trip]:
    """A plan's routes, with each choice made as the plan makes it, as far as the vans have room."""
    arrays, solution = arrays_of(shift), to_solution(shift, plan)
    tour_of = {site: index for index, tour in enumerate(solution.tours) for site in tour.visits}
    room = arrays.van_room[[tour.van for tour in solution.tours]]
    num_captive = len(routing.jobs) - sum(map(len, routing.choices))
    is_shared = np.bincount(arrays.option_group)[arrays.option_group] > 1
    used = np.append(np.ones(num_captive), solution.placed[is_shared])
    at_site = {site: [] for site in tour_of}
    for choice in [[job] for job in range(num_captive)] + routing.choices:
        for job in sorted(choice, key=lambda job: -used[job]):
            site, load, *_ = routing.jobs[job]
            if used[job] and site in tour_of and (room[tour_of[site]] >= load).all():
                room[tour_of[site]] -= load
                at_site[site].append(job)
                break
    return [
        Trip(x.van, [job for site in x.visits for job in at_site[site]]) for x in solution.tours
    ]


@lru_cache(maxsize=1)
def _scale(arrays: ShiftArrays) -> int:
    """Hundredths, unless whole numbers say it all."""
    numbers = arrays.travel, arrays.worth, arrays.vans.fixed_cost, arrays.unload_minutes
    return 1 if all(np.all(np.round(each) == each) for each in numbers) else 100


def _job(arrays: ShiftArrays, site: int, load: np.ndarray, worth: float, stops: int) -> Job:
    minutes = stops * arrays.stop_minutes[site] + arrays.unload_minutes * load[0]
    is_required = 0 < arrays.required_bonus <= worth
    prize = None if is_required else round(_scale(arrays) * worth)
    return Job(int(site), load.tolist(), math.ceil(_scale(arrays) * minutes), prize)


def _routing(
    arrays: ShiftArrays, jobs: list[Job], choices: list[list[int]], overbooking: float = 0.0
) -> Routing:
    scale = _scale(arrays)
    longest = arrays.travel.max(axis=1).sum() + sum(job.service for job in jobs) / scale
    vehicles = [
        Vehicle(
            # Vans that are never needed would only slow the solvers down.
            count=min(int(count), 3 + int(1.25 * len(arrays.worth) / room[0])),
            room=(room * (1 + overbooking)).astype(int).tolist(),
            fixed_cost=round(scale * fixed_cost),
            unit_cost=round(unit_cost),
            shift=None if minutes >= longest else int(scale * minutes),
        )
        for count, room, fixed_cost, unit_cost, minutes in zip(
            arrays.van_count,
            arrays.van_room,
            arrays.vans.fixed_cost,
            arrays.vans.cost_per_minute,
            arrays.vans.shift_minutes,
            strict=True,
        )
    ]
    return Routing((scale * arrays.travel).round().astype(np.int64), vehicles, jobs, choices)


def repaired(shift: lockroute.Shift, routing: Routing, trips: list[Trip]) -> lockroute.Plan:
    """The trips' routes, loaded optimally, which also mends every overflow.

    A locker on several trips stays on the one that brings it the most.
    """
    arrays, brought = arrays_of(shift), Counter()
    for index, trip in enumerate(trips):
        for job in trip.jobs:
            brought[routing.jobs[job].site, index] += routing.jobs[job].load[0]
    keeper = {site: index for (site, index), _ in reversed(brought.most_common())}
    tours = []
    for index, trip in enumerate(trips):
        sites = dict.fromkeys(routing.jobs[job].site for job in trip.jobs)
        tour = Tour(trip.vehicle, tuple(site for site in sites if keeper[site] == index))
        tour = made_valid(arrays, tour)
        tours += [tour] if tour.steps else []
    return to_plan(shift, finalised(arrays, unloaded(arrays, tours), Budget()))
