"""Whole days with choices, homes, returns, weight and dates, whose best plans are plain to see."""

from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute import Depot, Locker, Parcel, Plan, Return, Shift, Stop
from lockroute.shift import generate
from lockroute.shift.choices import ranks_of
from lockroute.shift.compartments import compartments
from tests.shifts import tiny, van

METHODS = ["auto", "greedy", "savings", "petal", "greedy+tabu"]
TWINS = [[0, 10, 10], [10, 0, 3], [10, 3, 0]]


def solve(shift, method="auto"):
    return lockroute.solve(shift, method, iterations=2000 if method == "auto" else 4)


def stops_of(result):
    return [stop for route in result.plan.routes for stop in route.visits]


@pytest.mark.parametrize("lockers", ["AB", "BA"])
def test_of_two_routes_that_cost_the_same_the_one_to_the_first_choice_wins(lockers):
    result = solve(tiny(parcels=[Parcel("P", "small", list(lockers), 50)], travel_minutes=TWINS))
    assert ([stop.locker for stop in stops_of(result)], result.cost) == ([lockers[0]], 25)


@pytest.mark.parametrize(("price", "locker", "cost"), [(0, "A", 25), (3, "A", 28), (5, "B", 29)])
def test_a_choice_cost_is_traded_against_driving(price, locker, cost):
    result = solve(tiny(parcels=[Parcel("P", "small", ["B", "A"], 50)], choice_costs=[0, price]))
    assert ([stop.locker for stop in stops_of(result)], result.cost) == ([locker], cost)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rules", [[], ["open", "break", "max_visits"], ["kg", "returns", "due"]])
def test_no_parcel_misses_a_higher_choice_that_has_room_on_its_trip(method, rules):
    shift = generate(lockers=12, parcels=320, region_km=15, trips=2, rules=rules)
    plan = lockroute.solve(shift, method, iterations=200 if method == "auto" else 1).plan
    ranks, choices = ranks_of(shift, plan), {x.id: x.lockers for x in shift.parcels}
    tried = 0
    for number, route in enumerate(plan.routes):
        for trip in route.trips:
            for old, name, new in ((a, x, b) for a in trip for x in a.parcels for b in trip):
                if new.locker in choices[name][: ranks[name]] and tried < 8:
                    routes, tried = list(plan.routes), tried + 1
                    steps = [moved(step, name, old, new) for step in route.stops]
                    routes[number] = replace(route, stops=steps)
                    assert not lockroute.check(shift, Plan(list(map(unassigned, routes))))
    assert 0 in ranks.values()


def moved(step, name, old, new):
    if step is not old and step is not new:
        return step
    others = [x for x in step.parcels if x != name]
    return replace(step, parcels=others if step is old else [*others, name], compartments=())


def unassigned(route):
    steps = [replace(x, compartments=()) if isinstance(x, Stop) else x for x in route.stops]
    return replace(route, stops=steps)


def test_a_promised_share_is_kept_at_a_cost_and_one_beyond_reach_is_approached():
    parcels = [Parcel(f"P{index}", "small", ["B", "A"], 50) for index in range(4)]
    shift = tiny(parcels=parcels, lockers=[Locker("A", None), Locker("B", {"small": 2})])
    free, kept, missed = (solve(replace(shift, min_choice_shares=[x])) for x in (0, 0.5, 1))
    assert (free.cost, kept.cost, missed.cost) == (25, 30, 30)
    assert (list(kept.shortfalls), list(missed.shortfalls)) == ([], [(1, 4, 2)])


@pytest.mark.parametrize("method", METHODS)
def test_a_return_frees_the_compartment_for_a_parcel_on_board(method):
    shift = tiny(
        lockers=[Locker("A", {}), Locker("B", {})],
        parcels=[Parcel("P", "small", ["A"], 50)],
        returns=[Return("R", "large", "A", 0)],
    )
    (stop,) = stops_of(solve(shift, method))
    assert (stop.parcels, stop.returns, stop.compartments) == (("P",), ("R",), ("large",))


def test_a_full_van_delivers_before_it_collects():
    shift = tiny(
        vans=[van(cells={"large": 1}, count=1)],
        parcels=[Parcel("P", "large", ["B"], 50)],
        returns=[Return("R", "large", "A", 50)],
        travel_minutes=[[0, 10, 12], [12, 0, 3], [10, 3, 0]],
    )
    assert [stop.locker for stop in stops_of(solve(shift))] == ["B", "A"]


def test_visits_that_share_a_locker_use_up_what_their_own_returns_free():
    found = compartments(["s", "l"], {"s": 1}, [["s"], ["s"]], [["l"], []])
    assert found == [("l",), ("s",)]


def test_required_parcels_that_fill_their_vans_to_the_last_kg_get_no_further_van():
    rng = np.random.default_rng(0)
    cuts = np.sort([rng.choice(np.arange(5, 96), 5, replace=False) for _ in range(5)])
    weights = rng.permutation(np.diff(cuts, prepend=0, append=100).ravel()).tolist()
    points = rng.uniform(-10, 10, (len(weights), 2)).tolist()
    shift = Shift(
        sizes=["any"],
        depot=Depot(x=0, y=0),
        lockers=[Locker(f"H{i}", None, x=x, y=y, kind="home") for i, (x, y) in enumerate(points)],
        vans=[van(cells={"any": 99}, max_kg=100, fixed_cost=1000, shift_minutes=900)],
        parcels=[
            Parcel(f"P{i}", "any", [f"H{i}"], 0, required=True, kg=x) for i, x in enumerate(weights)
        ],
    )
    result = lockroute.solve(shift, iterations=30_000)
    assert (len(result.plan.routes), result.missing) == (5, ())


def test_vans_take_the_early_parcels_before_the_noon_wave_rather_than_wait_for_it():
    """One van has time for all only if it visits each locker before noon and after."""
    lockers = [Locker(name, None, max_visits=2) for name in "AB"]
    parcels = [
        Parcel(f"{name}{index}", "small", [name], 50, ready=100 * (index < 20))
        for name in "AB"
        for index in range(50)
    ]
    vans = [van(cells={"small": 100}, fixed_cost=100, shift_minutes=180, trips=2)]
    result = solve(tiny(lockers=lockers, parcels=parcels, vans=vans))
    assert (len(result.plan.routes), result.cost) == (1, 150)
