"""The route core and the loading under the fleet's rules, against brute force and the checker."""

import math
from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute import Break, BreakRule, Depot, InputError, Locker, Reload, Route, Stop
from lockroute.core.budget import Budget
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.check import EXCUSED_RULES
from lockroute.shift.loading.exact import perfected
from lockroute.shift.loading.loader import Loader
from lockroute.shift.plans import to_plan
from lockroute.shift.route.cost import most_cost
from lockroute.shift.route.insertions import insertions
from lockroute.shift.route.timetable import totals
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import loaded_totals, objective, plain_cost, unloaded
from tests.brute_force_day import best_loading, least_duty
from tests.shifts import FLEET_RULES, RULES, random_day, random_tours, tiny, van

ABOUT_TIME = "available", "break", "spans", "time_factor", "trips", "open_end", "paid"


def is_valid(shift, plan):
    return {broken.rule for broken in lockroute.check(shift, plan).violations} <= EXCUSED_RULES


def test_a_schedule_has_the_least_duty_of_all_departures_spans_and_breaks():
    outcomes = set()
    for seed in range(150):
        shift, rng = random_day(seed, 5, 12, ABOUT_TIME), np.random.default_rng(seed)
        counts = np.append(0, rng.integers(0, 3, 5))
        visits = (1 + rng.permutation(5)[: rng.integers(1, 5)]).tolist()
        parcels = iter(parcel.id for parcel in shift.parcels)
        stops = [Stop(f"L{x - 1}", [next(parcels) for _ in range(counts[x])]) for x in visits]
        (found,) = totals(arrays_of(shift), [Tour(0, tuple(visits))], counts)
        expected = least_duty(shift, Route(shift.vans[0].id, stops))
        assert (found.duty if found.is_valid else math.inf) == pytest.approx(expected)
        outcomes.add((bool(found.is_valid), bool(found.break_before >= 0)))
    assert {(True, True), (True, False)} < outcomes


@pytest.mark.parametrize("seed", range(40))
def test_the_mip_equals_brute_force(seed):
    shift = random_day(seed, 3, 5, among=FLEET_RULES)
    routes = to_plan(shift, unloaded(arrays_of(shift), random_tours(shift, seed))).routes
    plan = lockroute.shift.load(shift, routes)
    missing = sum(left.required for left in plan.undelivered)
    assert (missing, plan.cost) == pytest.approx(tuple(best_loading(shift, routes)))
    assert plan.loading_optimal
    assert is_valid(shift, plan)


@pytest.mark.parametrize(("rules", "least"), [(FLEET_RULES, 0.8), (RULES, 0.6)])
def test_incremental_loading_is_always_valid_and_mostly_equals_the_mip(rules, least):
    matches = []
    for seed in range(20):
        shift = random_day(seed, 8, 40, among=rules)
        arrays, loader = arrays_of(shift), Loader(arrays_of(shift))
        for change in range(3):
            solution = loader.load(random_tours(shift, change))
            plan, value = to_plan(shift, solution), objective(arrays, solution)
            assert is_valid(shift, plan)
            assert loaded_totals(arrays, solution).cost.sum() <= most_cost(arrays)
            tally = loader.state.tally
            broken = arrays.share_bonus * tally.shortfall
            assert tally.transport + tally.penalty + broken == pytest.approx(value)
            assert plain_cost(arrays, value) == pytest.approx(plan.cost)
            exact = objective(arrays, perfected(arrays, solution, Budget()))
            matches.append(value <= exact + 1e-6)
    assert sum(matches) >= least * len(matches)


def test_an_insertion_with_time_to_spare_keeps_the_tour_valid_at_the_cost_promised():
    tried = 0
    for seed in range(40):
        shift = random_day(seed, 8, 40, ["trips", "depots", "available", "km", "access", "spans"])
        arrays = arrays_of(shift)
        counts = np.zeros(arrays.num_visits)
        for tour in random_tours(shift, seed):
            others = np.setdiff1d(np.arange(1, arrays.num_visits), tour.visits)
            found = insertions(arrays, tour, counts, others)
            for leg, slot in np.argwhere(found.spare >= 0):
                old, new = totals(arrays, [tour, tour.spliced(leg, leg, [others[slot]])])
                assert new.is_valid
                assert new.cost - old.cost == pytest.approx(found.cost[leg, slot])
                tried += 1
    assert tried > 200


def test_given_routes_keep_their_reloads_and_get_a_break_where_it_is_owed():
    rested = van(cells={"large": 1}, trips=2, break_=BreakRule(10, (25, 40)))
    shift = tiny(vans=[rested], depot=Depot(reload_minutes=4))
    (route,) = lockroute.shift.load(
        shift, [Route("van", [Stop("A"), Reload("depot"), Stop("B")])]
    ).routes
    assert [type(step) for step in route.stops if type(step) is not Break] == [Stop, Reload, Stop]
    (rest,) = (step for step in route.stops if type(step) is Break)
    assert 25 <= rest.start <= 40
    assert (route.num_parcels, route.end) == (2, 10 + 1 + 10 + 4 + 10 + 12 + 1 + 12)


@pytest.mark.parametrize(
    ("changes", "steps", "message"),
    [
        ({}, [Stop("A"), Reload("depot"), Stop("B")], "trips"),
        ({}, [Stop("A"), Reload("hub")], "hub"),
        ({}, [Stop("A"), Stop("B"), Stop("A")], "second time"),
        ({"lockers": [Locker("A", {}, vans=[]), Locker("B", {})]}, [Stop("A")], "'A'"),
    ],
)
def test_given_routes_that_break_a_rule_are_refused(changes, steps, message):
    with pytest.raises(InputError, match=message):
        lockroute.shift.load(tiny(**changes), [Route("van", steps)])


def test_a_stated_start_that_is_too_late_is_chosen_anew():
    route = Route("van", [Stop("A")])
    plan = lockroute.shift.load(tiny(), [replace(route, start=95)])
    assert plan.routes[0].start == 0


@pytest.mark.parametrize("seed", [*range(10), 42])
def test_topping_up_never_makes_a_valid_loading_worse(seed):
    shift = random_day(seed, 8, 30)
    arrays, plan = arrays_of(shift), lockroute.solve(shift, iterations=5, seed=1).plan
    solution = to_solution(shift, plan)
    assert objective(arrays, Loader(arrays).mended(solution)) <= objective(arrays, solution) + 1e-6
