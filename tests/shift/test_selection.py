from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest

import lockroute
from lockroute import Break, InputError, Plan, Reload, Route, Stop
from lockroute.core.budget import Budget
from lockroute.core.milp import solve_mip_with_bound
from lockroute.shift import Petal, select_routes
from lockroute.shift.arrays import arrays_of
from lockroute.shift.choices import shortfalls
from lockroute.shift.construct.selection_model import SelectionModel
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, objective
from tests.brute_force import optimum
from tests.shifts import PARCEL_RULES, RULES, random_day, random_shift, tiny, van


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


def outline(route):
    steps = [step for step in route.stops if not isinstance(step, Break)]
    return route.van, [step.locker if isinstance(step, Stop) else step.depot for step in steps]


def standing(shift, plan):
    missing = sum(x.required for x in (*plan.undelivered, *plan.uncollected))
    return missing, sum(x.promised - x.served for x in shortfalls(shift, plan)), round(plan.cost, 6)


@pytest.mark.parametrize("seed", range(36, 49))
def test_whole_routes_are_selected_under_every_rule(seed):
    shift = random_day(seed, 8, 30, PARCEL_RULES if seed > 47 else RULES if seed % 2 else None)
    plans = [lockroute.solve(shift, iterations=5, seed=each).plan for each in range(3)]
    plan = select_routes(shift, plans, seconds=None if seed % 3 else 0)
    broken = {x.rule for x in lockroute.check(shift, plan).violations}
    assert broken <= {"required_missing", "choice_share"}
    assert standing(shift, plan) <= min(standing(shift, each) for each in plans)
    pool = [outline(route) for each in plans for route in each.routes]
    assert seed % 2 == 0 or all(outline(route) in pool for route in plan.routes)


def test_one_route_gives_way_to_two_and_a_reload_is_kept():
    shift = tiny(vans=[van(cells={"large": 1}, trips=2)])
    assert select_routes(shift, [Plan([route("A", "B")]), route("A"), route("B")]).cost == 54
    twice = Route("van", [Stop("A"), Reload("depot"), Stop("B")])
    plan = select_routes(shift, [Plan([route("A"), route("B")]), twice])
    assert [outline(each) for each in plan.routes] == [outline(twice)]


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
        ([Route("van", [Stop("A"), Reload("hub")])], "unknown depot 'hub'"),
        ([Route("van", [Stop("A"), Reload("depot")])], "reload that its van may not make"),
        (["A"], "item 1"),
        (Plan(), "should be a list"),
    ],
)
def test_a_bad_pool_is_refused(pool, message):
    with pytest.raises(InputError, match=message):
        select_routes(replace(tiny(), vans=[van(shift_minutes=24)]), pool)
