"""The moves of the tabu search, and that its short cuts never change which one is made."""

from dataclasses import astuple, replace
from itertools import pairwise, product

import numpy as np
import pytest

import lockroute
from lockroute import Plan, Route, Run, Stop
from lockroute.core.budget import Budget
from lockroute.shift import Savings, Tabu, TspCache, generate
from lockroute.shift.arrays import arrays_of
from lockroute.shift.changes.choice import change
from lockroute.shift.changes.moves import UNSERVED, Neighbourhood, routes_by_site
from lockroute.shift.changes.trips import NO_SITE
from lockroute.shift.construct.fill import filled
from lockroute.shift.loading.exact import perfected
from lockroute.shift.solution import objective
from tests.shifts import PARCEL_RULES, random_day, random_shift, tiny, van

EVERY = 10**6


def crowded(seed):
    """Vans are full, and their limit on large parcels binds: the fast loading is not exact here."""
    shift = generate(lockers=9, parcels=150, seed=seed)
    return replace(
        shift, vans=[replace(shift.vans[0], cells={"small": 30, "medium": 12, "large": 6})]
    )


SHIFTS = [crowded(0), *(random_shift(x, 8, 40, hours=x % 2) for x in range(4))]
DAYS = [random_day(seed, 5, 14, [rule]) for seed, rule in enumerate(PARCEL_RULES)]
DAYS.append(random_day(2, 5, 14, PARCEL_RULES))


def start(shift, tabu):
    arrays, budget = arrays_of(shift), Budget()
    router, chooser = tabu._router(arrays, budget), tabu._chooser(arrays, budget)
    return chooser.draft(dict(enumerate(filled(router, [], budget)))), router, chooser


def walk(shift, tabu, iterations=8):
    run, drafts = Run(budget=Budget(iterations=iterations), rng=np.random.default_rng(0)), []
    for draft in tabu._walk(*start(shift, tabu), run):
        drafts.append(draft)
        run.report(iterations=1)
    return drafts


def steps(shift, tabu, iterations=8):
    return [(x.solution().tours, x.placed.tolist()) for x in walk(shift, tabu, iterations)]


@pytest.mark.parametrize("shortlist", [5, EVERY])
@pytest.mark.parametrize("shift", [*SHIFTS, DAYS[-1]])
def test_pruning_never_changes_the_move(shift, shortlist):
    tabu = Tabu(shortlist=shortlist)
    assert steps(shift, tabu) == steps(shift, replace(tabu, prune=False))


def test_pruning_never_changes_the_move_with_the_mip():
    shift, tabu = random_shift(2, 4, 12), Tabu(shortlist=EVERY, loading="mip")
    assert steps(shift, tabu, 2) == steps(shift, replace(tabu, prune=False), 2)


@pytest.mark.parametrize("shift", SHIFTS[:3])
def test_pruning_never_changes_the_merge(shift):
    methods = (Savings(shortlist=EVERY, prune=prune) for prune in (True, False))
    pruned, full = (lockroute.solve(shift, each, iterations=1).plan.routes for each in methods)
    assert pruned == full


def test_caching_never_changes_the_move(grid):
    """The routes here are long enough for the TSP engine to be inexact."""
    warm, small = TspCache(), TspCache(megabytes=0.01)
    lockroute.solve(grid, lockroute.Chain(Savings(cache=warm), Tabu(cache=warm)), iterations=8)
    uncached = steps(grid, Tabu(cache=TspCache(megabytes=0)))
    assert steps(grid, Tabu(cache=warm)) == steps(grid, Tabu(cache=small)) == uncached
    assert warm.hits


@pytest.mark.parametrize("shift", SHIFTS + DAYS)
def test_no_bound_is_above_the_cost_of_the_best_loading(shift):
    draft, router, chooser = start(shift, Tabu())
    changes = list(Neighbourhood(router, EVERY).all_moves(draft))
    changes = changes[:: 1 + len(changes) // 6]
    for (edits, _), bound in zip(changes, chooser._bounds(draft, changes), strict=True):
        trips = {key: x for key, x in (draft.trips | dict(edits)).items() if x}
        best = perfected(chooser.arrays, chooser.draft(trips).solution(), Budget())
        assert bound <= objective(chooser.arrays, best) + 1e-12 * chooser.at_stake


def test_the_bound_of_a_plan_without_flexibility_is_its_cost():
    draft, _, chooser = start(generate(lockers=12, parcels=300, flexibility="none"), Tabu())
    assert chooser._bounds(draft, [change()])[0] == pytest.approx(draft.cost, rel=0.005)


def test_all_four_moves_are_offered():
    draft, router, chooser = start(crowded(0), Tabu())
    draft = chooser.draft(dict(list(draft.trips.items())[:2]))
    home = routes_by_site(draft, 10)
    kind = {UNSERVED: "unserved", draft.free_number: "new"} | dict.fromkeys(draft.trips, "route")
    kinds = {
        (kind[home[site]], kind[number], len(entries))
        for _, entries in Neighbourhood(router, EVERY).all_moves(draft)
        for site, number in entries
    }
    assert kinds == {
        ("route", "route", 1),
        ("route", "new", 1),
        ("route", "route", 2),
        ("unserved", "route", 1),
        ("unserved", "new", 1),
        ("route", "unserved", 1),
    }


@pytest.mark.parametrize(("tenure", "expected"), [(None, 4), (7, 7)])
def test_a_locker_returns_to_a_route_only_after_the_tenure_or_for_a_record(grid, tenure, expected):
    drafts, left_in, waits = walk(grid, Tabu(tenure=tenure, diversify=0), 40), {}, []
    for step, (before, after) in enumerate(pairwise(drafts), 1):
        is_record = after.cost < min(draft.cost for draft in drafts[:step])
        routes = zip(routes_by_site(before, 20), routes_by_site(after, 20), strict=True)
        for site, (left, entered) in enumerate(routes):
            if left != entered:
                left_in[site, left] = step
                if (site, entered) in left_in and not is_record:
                    waits.append(step - left_in[site, entered])
    assert min(waits) == expected + 1


def test_routes_keep_their_names(grid):
    plan = lockroute.solve(grid, "greedy").plan
    named = Plan([replace(x, name=f"driver {index}") for index, x in enumerate(plan.routes)])
    result = lockroute.solve(grid, "tabu", start_from=named, iterations=10)
    assert result.cost < plan.cost
    assert [route.name for route in result.plan.routes] == ["driver 0", "driver 1"]


def test_a_route_changes_to_a_cheaper_van():
    shift = tiny(vans=[van("dear", fixed_cost=40), van("cheap", fixed_cost=30)])
    plan = Plan([Route("dear", [Stop("A"), Stop("B")], name="Ada")])
    run = Run(budget=Budget(iterations=1), rng=np.random.default_rng(0))
    (route,) = Tabu().improve(shift, plan, run).routes
    assert (route.van, route.name) == ("cheap", "Ada")


@pytest.mark.parametrize("shift", SHIFTS)
def test_trips_made_in_a_batch_equal_those_made_singly(shift):
    draft, router, _ = start(shift, Tabu(cache=TspCache(megabytes=0)))
    for trip in draft.trips.values():
        others = sorted({*range(1, len(shift.sites))} - {*trip.sites})
        pairs = list(product([NO_SITE, *trip.sites], [NO_SITE, *others]))
        sets = {(x, y): left for x, y in pairs if (left := {*trip.sites, y} - {x, NO_SITE})}
        singly = [router.trip(trip.van, sites) for sites in sets.values()]
        for one, other in zip(singly, router.variants([trip] * len(sets), list(sets)), strict=True):
            assert (one and astuple(one)) == pytest.approx(other and astuple(other))
