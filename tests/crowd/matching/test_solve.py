import json
import pickle
from dataclasses import replace

import pytest

import lockroute
from lockroute.crowd import matching
from lockroute.crowd.matching import Hub, Pay
from tests.crowd.matching.tiny import best_profit, courier, line, parcel, random_matching

RELAY_TEAM = [courier("early", "AB", 0), courier("late", "BD", 20)]


@pytest.fixture(scope="module")
def town():
    return matching.generate(places=30, couriers=120, parcels=80, hubs=5, compartments=2)


@pytest.mark.parametrize("seed", range(50))
def test_auto_equals_brute_force_and_proves_it(seed):
    day = random_matching(seed)
    result = lockroute.solve(day)
    assert result.profit == pytest.approx(best_profit(day))
    assert result.upper_bound == result.profit == -result.cost
    assert lockroute.solve(day, "myopic").profit <= result.profit + 1e-9


def test_a_hub_joins_two_couriers():
    result = lockroute.solve(line(RELAY_TEAM, [parcel("P", "AD")]))
    (path,) = result.plan.paths
    assert [(x.courier, x.departure, x.arrival, x.pay) for x in path.legs] == [
        ("early", 0, 5, 2),
        ("late", 20, 30, 3),
    ]
    assert result.profit == 5


@pytest.mark.parametrize(
    ("hub", "depart", "profit"),
    [
        (Hub("B", min_wait=15, max_wait=15), 20, 5),
        (Hub("B", min_wait=15.1), 20, 0),
        (Hub("B", max_wait=14.9), 20, 0),
        (Hub("B", capacity=0), 20, 0),
        (Hub("B", capacity=0), 5, 5),
    ],
)
def test_waits_are_limited_and_only_a_wait_takes_a_compartment(hub, depart, profit):
    day = line([RELAY_TEAM[0], courier("late", "BD", depart)], [parcel("P", "AD")], [hub])
    assert lockroute.solve(day).profit == profit


def test_a_couriers_own_pay_applies_with_its_exponents():
    pay = Pay(per_parcel=0, per_detour_km=1, detour_exponent=2, carried_exponent=0.5)
    day = line([courier("C", "BC", 0, detour=4, pay=pay)], [parcel("P", "AD", revenue=20)])
    assert lockroute.solve(day).profit == pytest.approx(20 - 4**2 - 3**0.5)


def test_no_courier_appears_twice_on_a_path():
    """Riding A to B, the slow courier could be overtaken, and then take the parcel on from C."""
    km = [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [9, 9, 9, 0]]
    couriers = [courier("slow", "AD", 0, detour=1, capacity=3), courier("fast", "BC", 6)]
    day = line(couriers, [parcel("P", "AD", revenue=9)], [Hub("B"), Hub("C")], distance_km=km)
    result = lockroute.solve(day)
    assert (result.profit, result.upper_bound) == (0, 0)


def test_each_parcel_left_has_its_reason():
    km = [[0, 1, 2, None], [1, 0, 1, None], [2, 1, 0, None], [None, None, None, 0]]
    parcels = [
        parcel("delivered", "AB", revenue=11),
        parcel("couriers_taken", "AB"),
        parcel("not_worth_it", "AB", revenue=1),
        parcel("no_courier", "CA"),
        parcel("unreachable", "AD"),
        parcel("window_impossible", "AC", ready=5, window=(0, 14)),
    ]
    result = lockroute.solve(line(RELAY_TEAM, parcels, distance_km=km))
    assert [left.reason for left in result.plan.undelivered] == [x.id for x in parcels[1:]]
    assert "no road leads from A to D" in str(result)


def test_myopic_strands_a_parcel_and_counts_its_pay_apart():
    couriers = [*RELAY_TEAM, courier("second", "AB", 1)]
    result = lockroute.solve(line(couriers, [parcel("P", "AD"), parcel("Q", "AD")]), "myopic")
    assert (result.profit, result.plan.stranded_pay) == (5, 2)
    assert [left.reason for left in result.plan.undelivered] == ["stranded"]
    assert "Profit 3 after paying for 1 left at hubs" in str(result)


def test_myopic_prefers_any_delivery_to_a_ride_to_a_hub():
    day = line(RELAY_TEAM, [parcel("far", "AD", revenue=50), parcel("near", "AB", revenue=3)])
    assert lockroute.solve(day, "myopic").profit == 1
    assert lockroute.solve(day, "myopic", bound=True).profit == 45


@pytest.mark.parametrize("limit", [{"seconds": 0}, {"iterations": 0}, {"iterations": 3}])
def test_the_bound_is_sound_however_early_the_search_ends(town, limit):
    best, early = lockroute.solve(town), lockroute.solve(town, **limit)
    assert early.profit <= best.upper_bound + 1e-6
    assert early.upper_bound >= best.profit - 1e-6
    assert early.gap == pytest.approx(1 - early.profit / early.upper_bound)


def test_scaling_all_money_scales_the_profit(town):
    parcels = [replace(x, revenue=1000 * x.revenue) for x in town.parcels]
    pay = Pay(per_parcel=1000, per_detour_km=2000, per_carried_km=1000)
    scaled = lockroute.solve(replace(town, parcels=parcels, pay=pay))
    assert scaled.profit == pytest.approx(1000 * lockroute.solve(town).profit)


def test_a_start_loses_only_the_paths_that_no_longer_work(town):
    plan = lockroute.solve(town).plan
    gone = plan.paths[0].legs[0].courier
    fewer = replace(town, couriers=[x for x in town.couriers if x.id != gone])
    kept = lockroute.solve(fewer, start_from=plan, seconds=0).plan
    assert len(kept.paths) == sum(all(x.courier != gone for x in y.legs) for y in plan.paths)


@pytest.mark.parametrize("method", ["auto", "myopic"])
@pytest.mark.parametrize("empty", ["couriers", "parcels"])
def test_an_empty_day_earns_nothing(town, method, empty):
    assert lockroute.solve(replace(town, **{empty: ()}), method).profit == 0


def test_results_pickle(town):
    result = lockroute.solve(town, "myopic")
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("name", ["matching-310", "matching-1043"])
def test_known_answers(reference, name):
    day = lockroute.read(reference / "cases" / f"{name}.json")
    known = json.loads((reference / "cases" / "answers.json").read_text())[name]
    result = lockroute.solve(day, seconds=60)
    assert (round(result.profit, 2), round(result.upper_bound, 2)) == (
        known["profit"],
        known["upper_bound"],
    )
    assert (
        round(lockroute.solve(replace(day, hubs=()), seconds=60).profit, 2) == known["without_hubs"]
    )
