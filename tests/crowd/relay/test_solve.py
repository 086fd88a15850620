from dataclasses import replace

import pytest

import lockroute
from lockroute.crowd import relay
from lockroute.crowd.relay import Costs, Node, Road
from tests.conftest import ROOT
from tests.crowd.relay.tiny import driver, least_cost, line, parcel, random_relay

METHODS = "auto", "greedy", "arc", "time-space", "rolling"


def solved(day, method, **options):
    """With time enough for a busy machine. These searches end by themselves long before."""
    return lockroute.solve(day, method, **{"seconds": 60} | options)


@pytest.mark.parametrize(
    ("name", "costs"),
    [
        ("locker", (16, 116, 16, 16, 16)),
        ("no-locker", (116, 116, 116, 116, 116)),
        ("reuse", (32, 232, 132, 32, 32)),
    ],
)
def test_known_answers(name, costs):
    day = lockroute.read(ROOT / "tests" / "data" / "relay" / f"relay-{name}.json")
    results = [solved(day, method) for method in METHODS]
    assert tuple(result.cost for result in results) == costs
    assert results[3].lower_bound == costs[3]
    assert results[2].lower_bound in (None, costs[3])


@pytest.mark.parametrize("seed", range(14))
def test_time_space_equals_brute_force_and_no_method_beats_it(seed):
    day = random_relay(seed)
    best, exact = least_cost(day), solved(day, "time-space")
    assert exact.cost == exact.lower_bound == pytest.approx(best)
    assert solved(day, "auto", iterations=150).cost == pytest.approx(best)
    assert min(solved(day, x).cost for x in ("arc", "greedy", "rolling")) >= best - 1e-9


@pytest.mark.parametrize("lockers", [0, 6])
@pytest.mark.parametrize("seed", range(4))
def test_the_models_agree_when_reuse_makes_no_difference(seed, lockers):
    day = relay.generate(
        nodes=9, drivers=10, parcels=6, periods=10, compartments=lockers, seed=seed
    )
    arc, exact = solved(day, "arc(solver=highs)"), solved(day, "time-space")
    assert arc.cost == arc.lower_bound == pytest.approx(exact.cost)


@pytest.mark.parametrize("method", ["auto", "arc", "time-space", "rolling(lookahead=6)"])
def test_a_driver_waits_to_hand_over_in_person(method):
    """The first must leave A at once, for Q's sake, and the second comes to C two periods late."""
    day = line([], [])
    day = replace(
        day,
        nodes=[*day.nodes, Node("E")],
        roads=[*day.roads, Road("C", "E", km=2, periods=1)],
        drivers=[driver("first", "AD", 0, 6, capacity=2), driver("second", "CE", 4, 5)],
        parcels=[parcel("P", "AE", 0, 5), parcel("Q", "AB", 0, 1)],
    )
    parts = solved(day, method).plan.cost_parts
    assert parts == {"carrying": 16, "transfers": 8, "waiting": 5, "excess": 0, "fallback": 0}


@pytest.mark.parametrize("method", ["auto", "arc", "time-space"])
def test_a_detour_that_pays_only_for_two_parcels_is_taken(method):
    parcels = [parcel(name, "AB", 0, 3, fallback=60) for name in "PQ"]
    day = line(
        [driver("D", "AC", 0, 3, capacity=2)], parcels, costs=Costs(per_excess_km=100), max_detour=0
    )
    day = replace(day, roads=[*day.roads, Road("A", "C", km=3, periods=1)])
    assert solved(day, method).cost == 100 + 2 * 4


def test_greedy_gives_a_driver_one_parcel_after_another():
    parcels = [parcel("P", "AB", 0, 1), parcel("Q", "CD", 4, 9, fallback=50)]
    result = solved(line([driver("D", "AD", 0, 9)], parcels), "greedy")
    assert (len(result.plan.paths), result.cost) == (2, 8 + 2 * 2.5)


def test_rolling_keeps_what_it_fixed_and_uses_the_room_that_is_left():
    parcels = [parcel("early", "AD", 0, 3, fallback=20), parcel("late", "CD", 2, 3)]
    tight, roomy = (line([driver("D", "AD", 0, 3, capacity)], parcels) for capacity in (1, 2))
    method = "rolling(windows=3, lookahead=1)"
    assert (solved(tight, method).cost, solved(tight, "time-space").cost) == (112, 24)
    assert solved(roomy, method).cost == 16


@pytest.mark.parametrize("method", METHODS)
def test_impossible_trips_are_named_and_the_rest_is_planned(method):
    day = line(
        [driver("D", "AB", 0, 1), driver("rushed", "AD", 0, 2), driver("home", "AA", 0, 0)], []
    )
    parcels = [
        parcel("carried", "AB", 0, 1, fallback=None),
        parcel("no_fit", "AB", 0, 1, fallback=500),
        parcel("unreachable", "AE", 0, 9, fallback=None),
        parcel("window_impossible", "AD", 5, 2, fallback=7),
        parcel("no_driver", "DC", 0, 9, fallback=30),
    ]
    result = solved(replace(day, nodes=[*day.nodes, Node("E")], parcels=parcels), method)
    assert [left.reason for left in result.plan.undelivered] == [x.id for x in parcels[1:]]
    assert result.cost == 4 + 537
    assert "Driver rushed is left out: the window from 0 to 2 is too short" in str(result)
    assert "Undelivered, for lack of a fallback: unreachable" in str(result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("empty", ["roads", "drivers", "parcels"])
def test_an_empty_day_costs_its_fallbacks(method, empty):
    day = replace(line([driver("D", "AB", 0, 1)], [parcel("P", "AB", 0, 1)]), **{empty: ()})
    assert solved(day, method).cost == 100 * len(day.parcels)


@pytest.mark.parametrize("lockers", [0, 1])
def test_auto_is_repeatable_and_beats_greedy(lockers):
    day = relay.generate(nodes=16, drivers=30, parcels=20, periods=14, compartments=lockers)
    first, second = (lockroute.solve(day, iterations=60, seed=3) for _ in range(2))
    assert first.plan == second.plan
    assert first.cost < solved(day, "greedy").cost
    assert lockroute.solve(day, start_from=first.plan, iterations=5).cost <= first.cost


def test_a_bound_can_be_asked_of_any_method():
    result = solved(random_relay(1), "greedy", bound=True)
    assert result.cost == result.lower_bound == pytest.approx(least_cost(random_relay(1)))


def test_a_start_loses_only_the_paths_that_no_longer_fit():
    parcels = [parcel(name, "AB", 0, 1) for name in "PQ"]
    plan = solved(line([driver("D", "AB", 0, 1, capacity=2)], parcels), "auto").plan
    result = lockroute.solve(line([driver("D", "AB", 0, 1)], parcels), start_from=plan, seconds=0)
    assert [path.parcel for path in result.plan.paths] == ["P"]
