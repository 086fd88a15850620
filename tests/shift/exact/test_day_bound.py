import math
from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute import Depot, Locker, Parcel, Plan
from lockroute.core.budget import Budget
from lockroute.shift import generate
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.exact import day_bound, subsets
from lockroute.shift.exact.bound import with_bound
from lockroute.shift.exact.incumbent import Incumbent
from tests.brute_force_day import day_optimum
from tests.shifts import RULES, random_day, tiny, tiny_days, van


def incumbent(shift, plan):
    return Incumbent(arrays_of(shift), to_solution(shift, plan))


def assert_sound(shift, cost, poor, bonuses=0):
    """By each way to a bound. Bounds are clipped to the plan's cost, so a poor one hides least."""
    for patched in None, (subsets, "MAX_LOCKERS", 0), (day_bound, "MAX_SITES", 0):
        with pytest.MonkeyPatch.context() as patch:
            if patched:
                patch.setattr(*patched)
            bound = max(day_bound.day_bounds(incumbent(shift, Plan()), Budget()))
            assert bound <= (cost + bonuses) * (1 + 1e-13)
    assert (with_bound(shift, poor, Budget()).lower_bound or 0) <= cost + 1e-9


def assert_sound_by_brute_force(shift):
    best, arrays = day_optimum(shift), arrays_of(shift)
    bonuses = best.missing * arrays.required_bonus + best.shortfall * arrays.share_bonus
    assert_sound(shift, best.cost, lockroute.solve(shift, "greedy").plan, bonuses)


def shuttle(num_parcels, **changes):
    """A trip takes one parcel and 20 minutes, and a reload 5. A van has time for four."""
    fields = {"trips": 9, "fixed_cost": 100} | changes
    return tiny(
        depot=Depot(reload_minutes=5),
        lockers=[Locker("A", {"small": 9}, max_visits=num_parcels)],
        vans=[van(cells={"small": 1}, **fields)],
        parcels=[Parcel(f"P{index}", "small", ["A"], 500) for index in range(num_parcels)],
        travel_minutes=[[0, 10], [10, 0]],
        unload_minutes=0,
    )


def test_no_bound_is_above_a_known_optimum():
    for shift, plan in tiny_days()[::5]:
        assert_sound(shift, plan.cost, Plan())


@pytest.mark.parametrize("rule", RULES)
def test_no_bound_is_above_brute_force_under_one_rule(rule):
    assert_sound_by_brute_force(random_day(RULES.index(rule), rules=[rule]))


@pytest.mark.parametrize("seed", [0, 2, 4, 5, 8])
def test_no_bound_is_above_brute_force_under_mixed_rules(seed):
    assert_sound_by_brute_force(random_day(seed))


@pytest.mark.parametrize(
    "changes",
    [
        {"parcels": []},
        {"parcels": [], "lockers": [], "travel_minutes": None, "vans": [van(open_end=True)]},
        {"vans": [van(open_end=True, count=0)]},
        {"vans": [van(trips=2, shift_minutes=0)]},
        {"vans": [van(trips=2, shift_minutes=1e15)]},
        {"vans": [van(trips=2, fixed_cost=0, cost_per_minute=0)]},
        {"vans": [van(trips=2, cells={})]},
        {"travel_minutes": [[0, None, None], [None, 0, 1], [None, 1, 0]]},
        {"travel_minutes": [[0, 1, 90], [90, 0, 1], [1, 90, 0]]},
        {"travel_minutes": [[0] * 3] * 3, "unload_minutes": 0},
    ],
)
def test_odd_days_are_bounded(changes):
    assert_sound_by_brute_force(tiny(**{"vans": [van(trips=2)], "max_visits": 2} | changes))


def test_the_first_trip_pays_for_no_reload():
    assert_sound_by_brute_force(shuttle(2, fixed_cost=1, cost_per_paid_minute=3))


@pytest.mark.parametrize(("num_parcels", "cost"), [(1, 120), (4, 180), (5, 300)])
def test_vans_are_counted_whole(num_parcels, cost):
    assert with_bound(shuttle(num_parcels), Plan(), Budget()).lower_bound == cost


def test_a_day_with_reloads_and_wages_is_bounded_closely():
    shift = generate(lockers=12, parcels=400)
    shift = replace(shift, vans=[replace(shift.vans[0], trips=3, cost_per_paid_minute=0.3)])
    plan = with_bound(shift, lockroute.solve(shift, iterations=500).plan, Budget(iterations=30))
    assert 0.8 * plan.cost < plan.lower_bound <= plan.cost


def test_a_day_with_very_many_visits_gets_the_radial_bound():
    shift = replace(generate(lockers=100, parcels=300), max_visits=100)
    assert 0 < with_bound(shift, Plan(), Budget()).lower_bound < math.inf


@pytest.mark.parametrize(
    ("changes", "is_whole"),
    [
        ({}, True),
        ({"cost_per_km": 2}, False),
        ({"cost_per_paid_minute": 1}, False),
        ({"time_factor": 1.5}, False),
        ({"time_factor": 1.5, "cost_per_minute": 2}, True),
    ],
)
def test_bounds_are_rounded_up_only_if_every_cost_is_whole(changes, is_whole):
    parcels = [Parcel("P", "small", ["A"], 7, required=True)]
    shift = tiny(vans=[van(**changes)], distance_km=np.full((3, 3), 0.3), parcels=parcels)
    assert incumbent(shift, Plan()).is_whole == is_whole
