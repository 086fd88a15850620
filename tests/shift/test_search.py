from dataclasses import replace

import pytest

import lockroute
from lockroute import Locker, Parcel
from tests.brute_force import optimum
from tests.shifts import OPTIMA, case, random_shift, tiny, van


@pytest.mark.parametrize("name", OPTIMA)
def test_known_cases_give_their_answers(name):
    result = lockroute.solve(case(name), iterations=500)
    assert result.cost == pytest.approx(OPTIMA[name], rel=1e-12)
    assert result.loading_optimal


@pytest.mark.parametrize("hours", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_search_equals_brute_force(seed, hours):
    shift = random_shift(seed, hours=hours)
    result = lockroute.solve(shift, iterations=5000)
    assert (len(result.missing), result.cost) == pytest.approx(optimum(shift))


@pytest.mark.parametrize("seed", range(30))
def test_plans_for_larger_random_shifts_are_valid(seed):
    shift = random_shift(seed, 25, 150, hours=seed % 2)
    result = lockroute.solve(shift, iterations=1000)
    verdict = lockroute.check(shift, result.plan)
    assert [broken.rule for broken in verdict.violations] == ["required_missing"] * len(
        result.missing
    )
    assert verdict.cost == pytest.approx(result.cost)


def test_reaches_the_best_known_plan(grid):
    assert lockroute.solve(grid, iterations=30_000, starts=3).cost <= 511


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e9])
@pytest.mark.parametrize("seed", range(3))
def test_scaling_all_costs_scales_the_optimum(seed, factor):
    shift = random_shift(seed)
    scaled = replace(
        shift,
        vans=[
            replace(x, fixed_cost=x.fixed_cost * factor, cost_per_minute=x.cost_per_minute * factor)
            for x in shift.vans
        ],
        parcels=[replace(x, penalty=x.penalty * factor) for x in shift.parcels],
    )
    assert lockroute.solve(scaled, iterations=2000).cost / factor == pytest.approx(
        optimum(shift)[1]
    )


def test_a_change_of_unit_changes_no_choice_of_the_search(grid):
    cents = replace(
        grid,
        vans=[replace(x, fixed_cost=60 * 128, cost_per_minute=128) for x in grid.vans],
        parcels=[replace(x, penalty=x.penalty * 128) for x in grid.parcels],
    )
    one, two = (lockroute.solve(shift, iterations=300) for shift in (grid, cents))
    assert one.plan.routes == two.plan.routes


def test_ties_and_zero_distances_end():
    shift = tiny(travel_minutes=[[0] * 3] * 3, vans=[van(fixed_cost=0)], unload_minutes=0)
    assert lockroute.solve(shift, iterations=2000).cost == 0


def test_a_one_way_ring_is_found_though_no_single_stop_is_possible():
    ring = [[0, 1, None], [None, 0, 1], [1, None, 0]]
    assert lockroute.solve(tiny(travel_minutes=ring), iterations=500).cost == 8


@pytest.mark.parametrize(
    "changes",
    [
        {"parcels": []},
        {"parcels": [], "lockers": [], "travel_minutes": None},
        {"parcels": [], "vans": []},
    ],
)
def test_nothing_to_do_gives_an_empty_plan(changes):
    result = lockroute.solve(tiny(**changes))
    assert (result.plan.routes, result.cost) == ((), 0)


def test_as_many_required_parcels_as_possible_go_whatever_their_penalty():
    parcels = [Parcel(f"R{i}", "small", ["A"], 0, required=True) for i in range(3)]
    result = lockroute.solve(
        tiny(parcels=[Parcel("dear", "small", ["A"], 1e6), *parcels]), iterations=200
    )
    assert result.missing == ("R2",)
    assert result.cost == 1e6 + 25


def test_a_parcel_without_penalty_goes_if_there_is_room():
    parcels = [Parcel("P1", "small", ["A"], 50), Parcel("free", "small", ["A"], 0)]
    assert lockroute.solve(tiny(parcels=parcels), iterations=100).plan.undelivered == ()


def test_a_van_leaves_as_late_as_it_can_sooner_than_wait():
    lockers = [Locker("A", {"small": 2}, open=(60, 70)), Locker("B", {"large": 1}, open=(0, 20))]
    (route,) = lockroute.solve(tiny(lockers=lockers), iterations=200).plan.routes
    assert route.start == 7
    assert [(x.locker, x.arrival, x.departure) for x in route.stops] == [
        ("B", 19, 20),
        ("A", 23, 61),
    ]
