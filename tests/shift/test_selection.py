from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest

import lockroute
from lockroute import InputError, Plan, Route, Stop
from lockroute.core.budget import Budget
from lockroute.core.milp import solve_mip_with_bound
from lockroute.shift import Petal, select_routes
from lockroute.shift.arrays import arrays_of
from lockroute.shift.construct.selection_model import SelectionModel
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, objective
from tests.brute_force import optimum
from tests.shifts import random_shift, tiny, van


def route(*lockers, van="van", name=None):
    return Route(van, [Stop(locker) for locker in lockers], name=name)


def every_trip(shift):
    router, sites = Petal()._router(arrays_of(shift), Budget()), range(1, len(shift.sites))
    orders = [x for size in sites for some in combinations(sites, size) for x in permutations(some)]
    return [
        trip for kind in router.all_vans() for x in orders if (trip := router.in_order(kind, x))
    ]


@pytest.mark.parametrize("hours", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_pool_of_all_routes_gives_the_optimum(seed, hours):
    shift = random_shift(seed, 3, hours=hours)
    pool = [
        route(*(shift.sites[site].id for site in trip.sites), van=shift.vans[trip.van].id)
        for trip in every_trip(shift)
    ]
    plan = select_routes(shift, pool)
    assert (sum(x.required for x in plan.undelivered), plan.cost) == pytest.approx(optimum(shift))


@pytest.mark.parametrize("seed", range(5))
def test_the_whole_model_alone_gives_the_optimum(seed):
    shift = random_shift(seed, 3, hours=True, required=False)
    arrays, pool = arrays_of(shift), every_trip(shift)
    tours, placed = [], np.zeros_like(arrays.option_visit)
    if pool:
        model = SelectionModel(arrays, pool)
        values = solve_mip_with_bound(model, Budget()).values
        tours = [Tour(pool[index].van, pool[index].sites) for index in model.choice(values)]
        placed = model.loading(values)
    cost = objective(arrays, Solution(tours, placed))
    assert cost == pytest.approx(optimum(shift)[1])


def test_routes_of_different_plans_are_combined():
    shift = tiny(vans=[van(cells={"large": 1})])
    plan = select_routes(shift, [Plan([route("A", name="Ada")]), Plan([route("B", name="Ada")])])
    assert (plan.cost, [x.name for x in plan.routes]) == (54, ["Ada", "van-1"])


@pytest.mark.parametrize("seconds", [0, None])
def test_the_result_is_no_worse_than_a_plan_in_the_pool(grid, seconds):
    plans = [lockroute.solve(grid, method).plan for method in ("greedy", "savings")]
    plan = select_routes(grid, plans, seconds=seconds)
    assert lockroute.check(grid, plan)
    assert plan.cost <= min(each.cost for each in plans)


def test_a_plan_that_uses_too_many_vans_still_gives_its_routes():
    plan = select_routes(tiny(vans=[van(count=1)]), [Plan([route("A"), route("B")])])
    assert [x.stops[0].locker for x in plan.routes] == ["A"]


def test_an_empty_pool_leaves_all_behind():
    plan = select_routes(tiny(), [route()])
    assert (plan.routes, plan.cost, len(plan.undelivered)) == ((), 100, 2)


@pytest.mark.parametrize(
    ("pool", "message"),
    [
        ([route("A"), route("C")], "item 2: unknown locker 'C'"),
        ([route("A", van="bike")], "unknown van 'bike'"),
        ([route("A", "A")], "'A' more than once"),
        ([route("A", "B")], "late even when empty"),
        (["A"], "item 1"),
        (Plan(), "should be a list"),
    ],
)
def test_a_bad_pool_is_refused(pool, message):
    with pytest.raises(InputError, match=message):
        select_routes(replace(tiny(), vans=[van(shift_minutes=24)]), pool)
