"""What every method must do, and what each of the constructions is for."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute import InputError, Locker, Parcel, Return
from lockroute.shift import Petal, Savings, Tabu
from tests.brute_force import optimum
from tests.shifts import OPTIMA, PARCEL_RULES, RULES, case, random_day, random_shift, tiny, van

CONSTRUCTIONS = ["greedy", "savings", "petal"]
METHODS = [*CONSTRUCTIONS, "greedy+tabu"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", OPTIMA)
def test_known_cases_give_their_answers(name, method):
    assert lockroute.solve(case(name), method, iterations=10).cost == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_plans_for_random_shifts_are_valid(seed, method):
    shift = random_shift(seed, 10, 40, hours=seed % 2)
    result = lockroute.solve(shift, method, iterations=5)
    verdict = lockroute.check(shift, result.plan)
    assert {broken.rule for broken in verdict.violations} <= {"required_missing"}
    assert verdict.cost == pytest.approx(result.cost)


@pytest.mark.parametrize("method", [*METHODS, "greedy(loading=mip, shortlist=1)"])
@pytest.mark.parametrize("rules", [PARCEL_RULES, RULES])
def test_plans_keep_the_parcels_rules(rules, method):
    shift = random_day(3, 4, 10, rules)
    result = lockroute.solve(shift, method, iterations=3)
    verdict = lockroute.check(shift, result.plan)
    assert {broken.rule for broken in verdict.violations} <= {"required_missing", "choice_share"}
    assert result.plan.routes
    assert verdict.cost == pytest.approx(result.cost)


def stops(shift, method):
    routes = lockroute.solve(shift, method, iterations=5).plan.routes
    return sorted([(x.locker, *x.parcels, *x.returns) for x in route.visits] for route in routes)


@pytest.mark.parametrize("method", METHODS)
def test_a_full_locker_is_visited_for_the_compartment_that_a_return_frees(method):
    shift = tiny(
        lockers=[Locker("A", {"small": 0}), Locker("B", {})],
        parcels=[Parcel("P", "small", ["A"], 50)],
        returns=[Return("R", "small", "A", 1)],
        vans=[van(cells={"small": 1})],
    )
    assert stops(shift, method) == [[("A", "P", "R")]]


@pytest.mark.parametrize("method", METHODS)
def test_weight_calls_for_a_second_van(method):
    parcels = [Parcel(f"P{x}", "small", [x], 90, kg=8) for x in "AB"]
    shift = tiny(parcels=parcels, vans=[van(max_kg=10)])
    assert stops(shift, method) == [[("A", "PA")], [("B", "PB")]]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"choice_costs": [0, 1]}, [("A", "P", "Q")]),
        ({"choice_costs": [0, 30]}, [("A", "P"), ("B", "Q")]),
        ({"min_choice_shares": [1]}, [("A", "P"), ("B", "Q")]),
    ],
)
def test_a_first_choice_is_visited_only_if_that_pays_or_is_promised(rule, expected, method):
    parcels = [Parcel("P", "small", ["A"], 90), Parcel("Q", "small", ["B", "A"], 90)]
    (route,) = stops(tiny(parcels=parcels, **rule), method)
    assert sorted(route) == expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("urgent", "AB")
def test_the_parcel_that_is_due_goes_first(urgent, method):
    parcels = [Parcel(x, "small", [x], 90, due=14 if x == urgent else None) for x in "AB"]
    (route,) = stops(tiny(parcels=parcels, travel_minutes=10 - 10 * np.eye(3)), method)
    assert route == sorted([("A", "A"), ("B", "B")], reverse=urgent == "B")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("late", "AB")
def test_the_trip_that_is_ready_late_goes_last(late, method):
    parcels = [Parcel(x, "small", [x], 90, ready=50 * (x == late)) for x in "AB"]
    fleet = [van(cells={"small": 1}, count=1, trips=2, shift_minutes=80)]
    (route,) = stops(tiny(parcels=parcels, vans=fleet), method)
    assert route == sorted([("A", "A"), ("B", "B")], reverse=late == "A")


@pytest.mark.parametrize("hours", [False, True])
def test_tabu_nearly_always_equals_brute_force(hours):
    shifts = [random_shift(seed, hours=hours) for seed in range(10)]
    results = [lockroute.solve(shift, "savings+tabu", iterations=20) for shift in shifts]
    found = [(len(result.missing), result.cost) for result in results]
    assert sum(x == pytest.approx(optimum(y)) for x, y in zip(found, shifts, strict=True)) >= 9


@pytest.mark.parametrize(
    ("method", "gap"), [("greedy", 0.2), ("savings", 0.08), ("petal", 0.08), ("savings+tabu", 0.02)]
)
def test_gaps_to_the_best_known_plan(grid, method, gap):
    assert lockroute.solve(grid, method, iterations=60).cost <= 511 * (1 + gap)


@pytest.mark.parametrize("method", METHODS)
def test_scaling_all_costs_scales_the_result(grid, method):
    factor = 2.0**-20
    scaled = replace(
        grid,
        vans=[replace(x, fixed_cost=60 * factor, cost_per_minute=factor) for x in grid.vans],
        parcels=[replace(x, penalty=x.penalty * factor) for x in grid.parcels],
    )
    costs = [lockroute.solve(shift, method, iterations=5).cost for shift in (grid, scaled)]
    assert costs[1] == pytest.approx(costs[0] * factor)


@pytest.mark.parametrize("method", METHODS)
def test_the_order_is_the_one_that_opening_hours_allow(method):
    lockers = [Locker("A", {"small": 2}, open=(60, 70)), Locker("B", {"large": 1}, open=(0, 20))]
    shift = tiny(lockers=lockers, travel_minutes=[[0, 10, 13], [10, 0, 3], [12, 3, 0]])
    (route,) = lockroute.solve(shift, method, iterations=5).plan.routes
    assert [stop.locker for stop in route.stops] == ["B", "A"]


@pytest.mark.parametrize("method", METHODS)
def test_a_one_way_ring_is_found_though_no_single_stop_is_possible(method):
    ring = [[0, 1, None], [None, 0, 1], [1, None, 0]]
    assert lockroute.solve(tiny(travel_minutes=ring), method, iterations=5).cost == 8


@pytest.mark.parametrize("method", METHODS)
def test_the_one_cheap_van_is_used_once_and_a_dear_one_for_the_rest(method):
    vans = [van("dear", {"large": 1}, fixed_cost=9), van("cheap", {"large": 1}, count=1)]
    result = lockroute.solve(tiny(vans=vans), method, iterations=5)
    assert (sorted(x.van for x in result.plan.routes), result.cost) == (["cheap", "dear"], 58)


@pytest.mark.parametrize("method", METHODS)
def test_required_parcels_go_though_vans_are_short(grid, method):
    parcels = [replace(x, required=index % 12 == 0) for index, x in enumerate(grid.parcels)]
    fleet = [replace(grid.vans[0], count=1, cells={"large": 40})]
    result = lockroute.solve(replace(grid, parcels=parcels, vans=fleet), method, iterations=5)
    assert (result.missing, len(result.plan.routes)) == ((), 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "changes",
    [
        {"parcels": []},
        {"parcels": [], "lockers": [], "travel_minutes": None},
        {"vans": []},
        {"vans": [van(count=0)]},
        {"vans": [van(cells={})]},
        {"parcels": [Parcel("P1", "small", ["A"], 0)]},
    ],
)
def test_nothing_to_do_gives_an_empty_plan(changes, method):
    assert lockroute.solve(tiny(**changes), method, iterations=5).plan.routes == ()


@pytest.mark.parametrize("method", METHODS)
def test_ties_and_zero_distances_end(method):
    shift = tiny(travel_minutes=[[0] * 3] * 3, vans=[van(fixed_cost=0)], unload_minutes=0)
    assert lockroute.solve(shift, method, iterations=20).cost == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("engines", ["", "(loading=mip, tsp=python-tsp)"])
def test_no_time_at_all_gives_a_valid_plan(grid, method, engines):
    assert lockroute.check(grid, lockroute.solve(grid, method + engines, seconds=0).plan)


@pytest.mark.parametrize("method", [Savings, Petal])
def test_the_engines_of_the_paper_give_the_same_cost(method):
    shift = lockroute.shift.generate(lockers=6, parcels=200, seed=1)
    methods = method(), method(loading="mip", tsp="python-tsp")
    default, paper = (lockroute.solve(shift, each, iterations=1).cost for each in methods)
    assert paper == pytest.approx(default)


def test_savings_drops_a_route_that_does_not_pay():
    far = [[0, 10, 40], [10, 0, 48], [40, 48, 0]]
    (route,) = lockroute.solve(tiny(travel_minutes=far), "savings").plan.routes
    assert [stop.locker for stop in route.stops] == ["A"]


def test_threads_that_share_a_method_get_the_same_plan(grid):
    chain = lockroute.Chain(Savings(), Tabu())
    with ThreadPoolExecutor(3) as pool:
        plans = list(pool.map(lambda _: lockroute.solve(grid, chain, iterations=5).plan, range(3)))
    assert plans == [lockroute.solve(grid, "savings+tabu", iterations=5).plan] * 3


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("tabu(tenur=3)", "did you mean 'tenure'"),
        ("savings(loading=lp)", "'fast' or 'mip'"),
        ("petal(tsp=concorde)", "'compiled' or 'python-tsp'"),
        ("greedy(cache=5)", "TspCache"),
        ("tabu(nearest=0)", "nearest"),
    ],
)
def test_bad_parameters_are_refused_with_the_choices(method, message):
    with pytest.raises(InputError, match=message):
        lockroute.solve(tiny(), method)
