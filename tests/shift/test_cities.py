"""What the search does before it starts, which matters most in a city."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute.shift import generate
from lockroute.shift.arrays import arrays_of
from lockroute.shift.check import EXCUSED_RULES
from lockroute.shift.improve.anneal.renumbering import renumbered
from lockroute.shift.improve.anneal.sketch import sketched
from lockroute.shift.improve.anneal.survey import surveyed
from lockroute.shift.loading.loader import Loader, loaded
from lockroute.shift.plans import to_plan
from lockroute.shift.solution import objective, plain_cost, unloaded
from tests.shifts import random_day, random_shift, random_tours


def sketch_of(shift):
    arrays = arrays_of(shift)
    return sketched(arrays, surveyed(arrays))


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_for_renumbered_sites_is_one_for_the_shift_at_the_same_cost(seed):
    shift = random_day(seed, 30, 150) if seed % 3 else random_shift(seed, 30, 150, hours=seed % 2)
    start = unloaded(arrays_of(shift), random_tours(shift, seed))
    arrays, numbering = renumbered(arrays_of(shift), start)
    tours = numbering.to_new(start).tours
    solution = Loader(arrays).load(tours)
    former = numbering.to_former(solution)
    verdict = lockroute.check(shift, to_plan(shift, former))
    assert {broken.rule for broken in verdict.violations} <= EXCUSED_RULES
    assert verdict.cost == pytest.approx(plain_cost(arrays, objective(arrays, solution)))
    assert np.array_equal(numbering.to_new(former).placed, solution.placed)


def test_renumbering_puts_neighbours_side_by_side():
    arrays = arrays_of(generate(lockers=400, parcels=400))
    before, after = (
        np.diagonal(x.travel, 1).mean() for x in (arrays, renumbered(arrays, unloaded(arrays))[0])
    )
    assert after < before / 4


@pytest.mark.parametrize("seed", range(30))
def test_sketched_routes_break_no_rule(seed):
    shift = random_shift(seed, 25, 150, hours=seed % 2, required=False)
    arrays = arrays_of(shift)
    assert lockroute.check(
        shift, to_plan(shift, loaded(arrays, unloaded(arrays, sketch_of(shift))))
    )


def test_with_few_vans_a_sketch_goes_further_for_the_dearest_parcels():
    shift = generate(lockers=100, alternatives="neighbouring")
    tours = sketch_of(replace(shift, vans=[replace(shift.vans[0], count=5)]))
    assert Counter(tour.van for tour in tours) == {0: 5}
    assert sum(len(tour.visits) for tour in tours) > 80  # With all parcels, 40 would fill them.


@pytest.mark.parametrize("alternatives", ["neighbouring", "scattered"])
def test_a_citys_first_plan_is_close_to_a_searched_one(alternatives):
    shift = generate(lockers=300, alternatives=alternatives)
    first, searched = (lockroute.solve(shift, iterations=count) for count in (0, 20_000))
    assert searched.cost < first.cost < 1.12 * searched.cost
