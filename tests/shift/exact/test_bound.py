import threading
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import lockroute
from lockroute import Parcel, Plan
from lockroute.core.budget import Budget
from lockroute.shift import generate
from lockroute.shift.arrays import arrays_of
from lockroute.shift.exact import partitions, subsets
from lockroute.shift.exact.bound import with_bound
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.prices import Prices
from lockroute.shift.exact.proof import rising_bounds
from lockroute.shift.exact.relaxed import relax
from lockroute.shift.exact.walks import walks_of
from lockroute.shift.solution import unloaded
from tests.brute_force import optimum
from tests.conftest import ROOT
from tests.shifts import random_shift, tiny, van


class Fuse(threading.Event):
    """Ctrl-C, pressed when it has been looked at so many times."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


@pytest.fixture(params=["listed", "walks"])
def either_routes(request, monkeypatch):
    """Also treats small shifts as large ones are, so that their optimum can be known."""
    if request.param == "walks":
        monkeypatch.setattr(subsets, "MAX_LOCKERS", 0)


def from_nothing(shift):
    return Incumbent(arrays_of(shift), unloaded(arrays_of(shift)))


def random_prices(relaxed, rng):
    kinds, sizes = relaxed.fleet.room.shape
    return Prices(
        toll=rng.uniform(0, 40, relaxed.num_sites - 1),
        rent=rng.uniform(0, 5, kinds),
        cell=rng.uniform(0, 5, (kinds, sizes - 1)),
        lot=rng.uniform(0, 20, len(relaxed.lot_count)),
    )


@pytest.mark.usefixtures("either_routes")
@pytest.mark.parametrize("seed", range(100, 130))
def test_no_step_is_above_brute_force(seed):
    shift = random_shift(seed, hours=seed % 3 == 0)
    missing, cost = optimum(shift)
    best = from_nothing(shift)
    for bound in rising_bounds(best, Budget()):
        assert min(bound, best.value) <= cost + missing * best.arrays.required_bonus + 1e-9


@pytest.mark.usefixtures("either_routes")
def test_a_bound_cut_short_at_any_point_is_true():
    shift = random_shift(7, 7, 30, required=False)
    known = lockroute.solve(shift, iterations=2000).cost
    looks, bounds, fuse = 0, [], Fuse(-1)
    while fuse.looks < 0:
        plan = with_bound(shift, Plan(), Budget(interrupt=(fuse := Fuse(looks))))
        assert lockroute.check(shift, plan)
        bounds.append(plan.lower_bound)
        looks += 1 + looks // 3
    assert len(set(bounds)) > 3
    assert max(bounds) <= known + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_no_route_is_cheaper_than_the_cheapest_walk(seed):
    relaxed, budget = relax(from_nothing(random_shift(seed, 11, 60, required=False))), Budget()
    prices = random_prices(relaxed, np.random.default_rng(seed))
    routes, walks = subsets.all_routes(relaxed, budget), walks_of(relaxed, budget)
    least = routes.costs(prices, budget).min(initial=np.inf)
    assert routes.cheapest(prices, budget, True)[0][0] == least
    hasty, thorough = (walks.cheapest(prices, budget, x)[0][0] for x in (False, True))
    assert max(hasty, thorough) <= least + 1e-9


@pytest.mark.parametrize("minutes", [100, 150, 250])
def test_walks_that_remember_every_locker_are_routes(minutes):
    shift = generate(lockers=7, parcels=100, seed=minutes)
    shift = replace(
        shift,
        vans=[replace(shift.vans[0], shift_minutes=minutes)],
        travel_minutes=np.ceil(shift.travel),  # Rounding up keeps the triangle inequality.
    )
    relaxed, budget = relax(from_nothing(shift)), Budget()
    prices = random_prices(relaxed, np.random.default_rng(0))
    least = subsets.all_routes(relaxed, budget).costs(prices, budget).min()
    assert walks_of(relaxed, budget).cheapest(prices, budget, True)[0][0] == pytest.approx(least)


@pytest.mark.parametrize("num_routes", [1, 2, 3])
def test_partitions_are_those_of_brute_force(num_routes):
    vans = [van("one", count=1), van("many", fixed_cost=6)]
    shift = replace(random_shift(0, 5), sizes=["small", "medium", "large"], vans=vans)
    routes, rng = subsets.all_routes(relax(from_nothing(shift)), Budget()), np.random.default_rng(0)
    excess, tolls = rng.random(len(routes.mask)), rng.random(5)
    expected = []
    for rows in map(list, combinations(range(len(excess)), num_routes)):
        visits = (routes.mask[rows, None] >> np.arange(5) & 1).sum(axis=0)
        is_allowed = visits.max() == 1 and (routes.kind[rows] == 0).sum() <= 1
        if is_allowed and excess[rows].sum() + tolls[visits == 0].sum() < 1.5:
            expected.append(rows)
    batches = partitions.partitions(routes, excess, tolls, num_routes, 1.5, Budget())
    assert len(expected) > 5
    assert sorted(sorted(rows) for x in batches for rows in x.routes.tolist()) == expected


def test_fifty_lockers_are_bounded_within_three_percent():
    shift = lockroute.read(ROOT / "instances" / "grid-50-1000-high.json")
    plan = with_bound(shift, lockroute.solve(shift, iterations=2000).plan, Budget(iterations=25))
    assert 0.97 * 1262 < plan.lower_bound <= 1262


def test_a_plain_vehicle_routing_case_is_bounded_closely(reference):
    shift = lockroute.read(reference / "data" / "cvrplib" / "A-n32-k5.vrp")
    plan = with_bound(shift, lockroute.solve(shift, iterations=1000).plan, Budget(iterations=60))
    assert 0.95 * 784 < plan.lower_bound <= 784


def test_the_bound_is_in_plain_cost_when_required_parcels_are_left():
    parcels = [Parcel(f"R{i}", "small", ["A"], 7, required=True) for i in range(3)]
    result = lockroute.solve(tiny(parcels=parcels), iterations=100, bound=True)
    assert (len(result.missing), result.cost, result.lower_bound) == (1, 32, 32)


def test_the_command_prints_the_bound(cli):
    result = cli("solve", ROOT / "tests/data/cases/no-road.json", "--iterations", 100, "--bound")
    assert "Lower bound 36" in result.stdout
