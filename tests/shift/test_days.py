"""Every method on days with reloads, depots and working hours."""

from dataclasses import replace

import pytest

import lockroute
from lockroute import BreakRule, Depot, Locker, Parcel, Reload
from lockroute.shift import generate
from lockroute.shift.arrays import arrays_of
from lockroute.shift.check import EXCUSED_RULES
from lockroute.shift.route.state import new_state
from tests.brute_force_day import day_optimum
from tests.conftest import ROOT
from tests.shifts import RULES, random_day, tiny, tiny_days, van

METHODS = ["auto", "greedy", "savings", "petal", "greedy+tabu"]


def solve(shift, method):
    return lockroute.solve(shift, method, iterations=1000 if method == "auto" else 4)


def duty(plan):
    return sum(route.end - route.start for route in plan.routes)


@pytest.mark.parametrize(("shift", "best"), tiny_days())
def test_auto_finds_the_optimum_of_the_tiny_days(shift, best):
    assert lockroute.solve(shift, iterations=3000).cost == pytest.approx(best.cost)


@pytest.mark.parametrize("rules", [*([rule] for rule in RULES), RULES, None])
def test_auto_equals_brute_force(rules):
    for seed in range(3 if rules else 20):
        shift = random_day(seed, rules=rules)
        result, best = (
            lockroute.solve(shift, iterations=10_000 if rules else 20_000),
            day_optimum(shift),
        )
        short = sum(each.promised - each.served for each in result.shortfalls)
        assert (len(result.missing), short) == (best.missing, best.shortfall), seed
        assert result.cost == pytest.approx(best.cost), seed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_every_method_keeps_every_rule(seed, method):
    shift = random_day(seed, 10, 40, RULES if seed % 2 else None)
    result = solve(shift, method)
    verdict = lockroute.check(shift, result.plan)
    assert {broken.rule for broken in verdict.violations} <= EXCUSED_RULES
    assert verdict.cost == pytest.approx(result.cost)


@pytest.mark.parametrize("method", METHODS)
def test_a_van_reloads_where_that_saves_another(method):
    shift = tiny(vans=[van(cells={"large": 1}, trips=2)], depot=Depot(reload_minutes=5))
    result = solve(shift, method)
    ((_, between, _),) = (route.stops for route in result.plan.routes)
    assert (type(between), between.departure - between.arrival, result.cost) == (Reload, 5, 49)


@pytest.mark.parametrize("method", METHODS)
def test_a_van_drives_empty_to_the_depot_of_its_parcels(method):
    shift = tiny(
        depots=[Depot("home"), Depot("hub")],
        vans=[van(trips=2, reload_at=["hub"])],
        parcels=[Parcel("P1", "small", ["A"], 50, depot="hub")],
        travel_minutes=[[0, 4, 10, 12], [4, 0, 8, 12], [10, 8, 0, 3], [12, 12, 3, 0]],
    )
    result = solve(shift, method)
    assert ([len(trip) for trip in result.plan.routes[0].trips], result.cost) == ([0, 1], 27)


def test_a_locker_is_split_over_visits_that_share_its_compartments():
    shift = tiny(
        lockers=[Locker("A", {"small": 3, "large": 2}, max_visits=4), Locker("B", {})],
        vans=[van(cells={"small": 2}, trips=4)],
        parcels=[Parcel(f"P{index}", "small", ["A"], 50) for index in range(6)],
    )
    (route,) = solve(shift, "auto").plan.routes
    assert sorted(len(stop.parcels) for stop in route.visits) == [1, 2, 2]
    used = sorted(size for stop in route.visits for size in stop.compartments)
    assert used == ["large"] * 2 + ["small"] * 3


@pytest.mark.parametrize("method", METHODS)
def test_of_two_orders_that_cost_the_same_the_one_without_a_wait_wins(method):
    """A first would wait from 10 to 60, or make B late by leaving later."""
    lockers = [
        Locker("A", {"small": 2}, open=(60, 200), stop_minutes=40),
        Locker("B", {"large": 1}, stop_minutes=40),
    ]
    for rows in [0, 1], [1, 0]:
        travel = [[0, 10, 10], [10, 0, 3], [10, 3, 0]]
        day = tiny(
            lockers=[lockers[x] for x in rows], travel_minutes=travel, vans=[van(shift_minutes=200)]
        )
        assert duty(solve(day, method).plan) == 10 + 41 + 3 + 41 + 10


def test_where_driving_is_free_the_day_is_still_short():
    shift = generate(lockers=15, parcels=150)
    free = replace(shift, vans=[replace(shift.vans[0], cost_per_minute=0)])
    cheap = replace(shift, vans=[replace(shift.vans[0], cost_per_minute=0.001)])
    one, other = (lockroute.solve(each, iterations=10_000).plan for each in (free, cheap))
    assert duty(one) <= 1.02 * duty(other)


def test_a_break_is_taken_only_on_a_route_that_owes_one():
    for until, minutes in (27, 27), (26, 57):
        shift = tiny(vans=[van(count=1, break_=BreakRule(30, (5, until)))])
        assert duty(solve(shift, "auto").plan) == minutes


@pytest.mark.parametrize("method", ["greedy", "savings+tabu"])
def test_the_papers_methods_come_near_auto_on_a_day_with_reloads(method):
    shift = generate(lockers=30, parcels=600, region_km=10, depots=2, trips=3)
    best = lockroute.solve(shift, iterations=20_000).cost
    assert lockroute.solve(shift, method, iterations=20).cost <= best * (
        1.3 if method == "greedy" else 1.1
    )


def test_the_bundled_day_has_reloads_and_breaks_and_little_waiting():
    shift = lockroute.read(ROOT / "instances" / "tuesday")
    plan = lockroute.solve(shift, iterations=10_000).plan
    kinds = {type(step).__name__ for route in plan.routes for step in route.stops}
    assert kinds == {"Stop", "Reload", "Break"}
    assert len(plan.undelivered) < 0.05 * len(shift.parcels)


def test_memory_does_not_grow_with_trips_and_vans():
    shift = generate(lockers=100, parcels=100)

    def size(trips, types):
        vans = [replace(shift.vans[0], id=f"van{x}", trips=trips) for x in range(types)]
        state = new_state(arrays_of(replace(shift, vans=vans)))
        return sum(part.nbytes for part in state)

    assert size(1000, 50) < 1.5 * size(3, 1)
