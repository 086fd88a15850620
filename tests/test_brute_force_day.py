"""The brute force judges the methods, so it is itself held against known optima and the checker."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import lockroute
from lockroute import Break, Plan, Route, Stop
from tests.brute_force import optimum
from tests.brute_force_day import best_loading, day_optimum, least_duty
from tests.shifts import RULES, random_day, random_shift, tiny, tiny_days, van


@pytest.mark.parametrize(("shift", "plan"), tiny_days())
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


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_often_changes_the_optimum_of_a_random_day(rule):
    days = ((random_day(seed, rules=[rule]), random_day(seed, rules=[])) for seed in range(40))
    assert sum(day_optimum(bound) != day_optimum(free) for bound, free in days) >= 6
