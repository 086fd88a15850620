"""The brute force judges the methods, so it is itself held against known optima and the checker."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import lockroute
from lockroute import Break, Parcel, Plan, Reload, Route, Stop
from tests.brute_force import optimum
from tests.brute_force_day import best_loading, day_optimum, least_duty
from tests.shifts import PARCEL_RULES, RULES, random_day, random_shift, tiny, tiny_days, van


@pytest.mark.parametrize(("shift", "plan"), tiny_days()[1:24:2] + tiny_days()[4:7:2])
def test_it_finds_the_known_optima_and_their_loading(shift, plan):
    assert day_optimum(shift) == pytest.approx((0, plan.cost))
    assert best_loading(shift, plan.routes) == pytest.approx((0, plan.cost))


@pytest.mark.parametrize("seed", range(15))
def test_without_the_rules_it_agrees_with_the_plain_brute_force(seed):
    shift = random_shift(seed, 3, 5, hours=seed % 2)
    assert day_optimum(shift) == pytest.approx(optimum(shift))


def test_fixed_routes_are_paid_for_even_if_empty_and_must_be_on_time():
    routes = [Route("van", [Stop("A")]), Route("van", [])]
    assert best_loading(tiny(), routes) == (0, 25 + 5 + 50)
    assert best_loading(tiny(vans=[van(shift_minutes=20)]), routes) == (0, 25 + 5 + 100)
    assert best_loading(tiny(vans=[van(shift_minutes=19)]), routes) == (math.inf, math.inf)


def test_required_parcels_come_first_then_shares_then_cost_then_first_choices():
    either = [Parcel(name, "small", ["B", "A"], 50) for name in ("P1", "P2", "P3")]
    large = Parcel("P4", "large", ["B"], 0, required=True)
    days = [
        tiny(parcels=either[:2]),
        tiny(parcels=either[:2], min_choice_shares=[0.5]),
        tiny(parcels=either),
        tiny(parcels=[*either, large], min_choice_shares=[1, 1]),
    ]
    scores = [(x.missing, x.shortfall, x.cost, x.first_choices) for x in map(day_optimum, days)]
    assert scores == [(0, 0, 25, 0), (0, 0, 29, 2), (0, 0, 30, 2), (0, 2, 30, 2)]


def checked_loadings(shift, steps):
    """The required items left and the cost of each valid way to load one route and leave."""
    stops = [index for index, step in enumerate(steps) if isinstance(step, Stop)]
    wanted = [x.lockers for x in shift.parcels] + [[x.locker] for x in shift.returns]
    for places in product(*([None, *(i for i in stops if steps[i].locker in x)] for x in wanted)):
        loaded = list(steps)
        for index in stops:
            is_here = iter([place == index for place in places])
            parcels, returns = (
                [x.id for x in y if next(is_here)] for y in (shift.parcels, shift.returns)
            )
            loaded[index] = replace(steps[index], parcels=parcels, returns=returns)
        start = max((x.ready for x in shift.parcels if x.id in loaded[0].parcels), default=0)
        verdict = lockroute.check(shift, Plan([Route("van", loaded, start=start)]))
        if all(broken.rule == "required_missing" for broken in verdict.violations):
            yield len(verdict.violations), verdict.cost


@pytest.mark.parametrize("seed", range(12))
def test_the_best_loading_is_the_best_that_the_checker_accepts(seed):
    shift = random_day(seed, 2, 3, {*PARCEL_RULES, "trips"} - {"shares"})
    shift = replace(shift, max_visits=2, vans=[replace(shift.vans[0], shift_minutes=70)])
    steps = [Stop("L0"), Reload("depot"), Stop("L1"), Stop("L0")]
    best = min(checked_loadings(shift, steps), default=(math.inf, math.inf))
    assert best_loading(shift, [Route("van", steps)]) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(15))
def test_no_leaving_time_or_break_leg_gives_a_shorter_duty(seed):
    shift = random_day(seed, 2, 0, ["available", "break", "spans", "open_end", "time_factor"])
    paid = {"fixed_cost": 0, "cost_per_minute": 0, "cost_per_paid_minute": 1}
    vehicle = replace(shift.vans[0], **paid, shift_minutes=45, available=(3, 70))
    shift, stops = replace(shift, vans=[vehicle]), [Stop("L0"), Stop("L1")]
    rest = Break(vehicle.break_.minutes)
    ways = [stops, *([*stops[:leg], rest, *stops[leg:]] for leg in range(3))]
    routes = (Route("van", x, start=y) for x, y in product(ways, np.arange(3, 70, 0.5)))
    verdicts = (lockroute.check(shift, Plan([route])) for route in routes)
    least = min((verdict.cost for verdict in verdicts if verdict), default=math.inf)
    assert least_duty(shift, Route("van", stops)) == least


@pytest.fixture(scope="module")
def plain_optima():
    return [day_optimum(random_day(seed, rules=[])) for seed in range(40)]


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_often_changes_the_optimum_of_a_random_day(rule, plain_optima):
    optima = (day_optimum(random_day(seed, rules=[rule])) for seed in range(40))
    assert sum(x != y for x, y in zip(optima, plain_optima, strict=True)) >= 6
