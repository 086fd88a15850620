import math

import pytest

import lockroute
from lockroute import InputError, Plan, Route, Stop
from lockroute.core.budget import Budget
from lockroute.core.milp import solve_lp
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.loading.exact import LoadingModel, perfected
from lockroute.shift.loading.loader import Loader
from lockroute.shift.plans import to_plan
from lockroute.shift.solution import objective, unloaded
from tests import brute_force
from tests.shifts import case, random_shift, random_tours, tiny, van

CROSSED = [Route("van", [Stop("A"), Stop("B")]), Route("van", [Stop("C"), Stop("D")])]


def test_the_mip_is_needed_where_the_lp_is_fractional():
    shift = case("fractional-loading")
    plan = lockroute.shift.load(shift, CROSSED)
    assert (65 - plan.cost_parts["penalties"], plan.loading_optimal) == (45, True)

    arrays, tours = arrays_of(shift), to_solution(shift, Plan(CROSSED)).tours
    assert solve_lp(LoadingModel(arrays, tours), Budget()).objective == pytest.approx(-54)
    proven = perfected(arrays, unloaded(arrays, tours), Budget())
    assert (objective(arrays, proven), proven.is_loading_optimal) == (plan.cost, True)


@pytest.mark.parametrize("seed", range(40))
def test_the_mip_equals_brute_force(seed):
    shift = random_shift(seed, 4, 6, hours=seed % 2)
    tours = random_tours(shift, seed)
    routes = to_plan(shift, unloaded(arrays_of(shift), tours)).routes
    visited = {site - 1 for tour in tours for site in tour.visits}
    best = min(
        score
        for loads, score in brute_force.loadings(shift).items()
        if all(index in visited for index, load in enumerate(loads) if load)
        and all(
            brute_force.route_cost(shift, shift.vans[x.van], [s - 1 for s in x.visits], loads)
            < math.inf
            for x in tours
        )
    )
    plan = lockroute.shift.load(shift, routes)
    assert (sum(x.required for x in plan.undelivered), plan.cost_parts["penalties"]) == best
    assert [[x.locker for x in r.stops] for r in plan.routes] == [
        [x.locker for x in r.stops] for r in routes
    ]


def test_incremental_loading_is_always_valid_and_mostly_equals_the_mip():
    matches = []
    for seed in range(30):
        shift = random_shift(seed, 10, 60, hours=seed % 2, required=False)
        arrays, loader = arrays_of(shift), Loader(arrays_of(shift))
        for change in range(5):
            solution = loader.load(random_tours(shift, change))
            assert lockroute.check(shift, to_plan(shift, solution))
            exact = perfected(arrays, unloaded(arrays, solution.tours), Budget())
            assert exact.is_loading_optimal
            assert objective(arrays, solution) >= objective(arrays, exact) - 1e-9
            matches.append(objective(arrays, solution) <= objective(arrays, exact) + 1e-9)
    assert sum(matches) >= 0.9 * len(matches)


def test_a_loading_cut_short_is_valid_and_claims_no_proof():
    plan = lockroute.shift.load(case("fractional-loading"), CROSSED, seconds=0)
    assert lockroute.check(case("fractional-loading"), plan)
    assert not plan.loading_optimal


def test_routes_that_are_impossible_even_when_empty_are_refused():
    with pytest.raises(InputError, match="ends at minute 25"):
        lockroute.shift.load(tiny(vans=[van(shift_minutes=24)]), CROSSED[:1])
