import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

import lockroute
from lockroute.crowd.online import Flow, Journey, Point, ValueTable
from tests.crowd.online.networks import line, random_network


def values_of(network):
    return lockroute.solve(network).plan.values


def value_iteration(network):
    """The chain in which all couriers count, and a parcel may stay. No suffix is ever sorted."""
    size, delay = len(network.points), network.delay_cost_per_day
    legs = network.rewards + delay * network.travel / 1440
    np.fill_diagonal(legs, 0)
    origins, rates, passes = [], [], []
    for journey in network.journeys:
        rows = [network.index[point] for point in journey.points]
        for position, row in enumerate(rows):
            origins.append(row)
            rates.append(journey.per_day)
            passes.append(np.where(np.isin(range(size), rows[position:]), legs[row], np.inf))
    rates_at, passes = np.eye(size)[origins].T * rates, np.array(passes)[:, :, None]
    values, pace = np.full((size, size), 1e4), rates_at.sum(axis=1, keepdims=True) + 1
    for _ in range(1500):
        np.fill_diagonal(values, 0)
        values = (delay + values + rates_at @ (passes + values).min(axis=1)) / pace
    np.fill_diagonal(values, 0)
    return np.where(values < 1e4, values, np.nan)


def test_six_points_give_the_known_table(six, reference):
    answers = json.loads((reference / "cases" / "answers.json").read_text())["online-6"]
    np.testing.assert_allclose(values_of(six), answers["values"], atol=1e-6)
    assert lockroute.check(six, ValueTable(values=answers["values"]))


def test_a_leg_costs_its_wait_its_ride_and_its_reward():
    result, leg = lockroute.solve(line()), 4 / 10 + 4 * 36 / 1440 + 0.5
    assert result.plan.values[0] == pytest.approx((0, leg, 2 * leg))
    assert result.plan.values[2] == (None, None, 0)
    assert result.cost == result.lower_bound == pytest.approx(20 * 2 * leg)


@pytest.mark.parametrize("seed", range(12))
def test_random_networks_agree_with_value_iteration(seed):
    network = random_network(seed, size=4 + seed % 5, journeys=3 + 2 * seed)
    found = np.array(values_of(network), dtype=float)
    np.testing.assert_allclose(found, value_iteration(network), rtol=1e-8)


def test_without_a_delay_cost_parcels_wait_for_the_cheapest_way():
    journeys = [*line().journeys, Journey(["A", "C"], 1e-6)]
    assert values_of(line(journeys=journeys, delay_cost_per_day=0))[0][2] == pytest.approx(0.5)


@pytest.mark.parametrize(
    "change",
    [
        {"journeys": [Journey(["A", "B"], 10), Journey(["B", "C"], 0)]},
        {"journeys": []},
        {"points": [replace(x, capacity=0 if x.id == "B" else 9) for x in line().points]},
    ],
)
def test_a_flow_without_a_way_is_null_and_named(change):
    result = lockroute.solve(line(**change))
    assert result.plan.values[0][2] is None
    assert "No chain of journeys can deliver 1 flow: A to C." in str(result)


def test_a_pair_without_a_road_is_served_in_two_legs():
    minutes = [[0, 36, None], [36, 0, 36], [None, 36, 0]]
    network = line(journeys=[Journey(["A", "B", "C"], 10)], travel_minutes=minutes)
    assert values_of(network)[0][2] == pytest.approx(2)


def test_networks_and_tables_survive_files_and_pickles(tmp_path):
    for network in line(), random_network(0, capacity=5, courier_capacity=3):
        for item in network, lockroute.solve(network).plan:
            lockroute.write(item, tmp_path / "item.json")
            assert (
                lockroute.read(tmp_path / "item.json") == item == pickle.loads(pickle.dumps(item))
            )


@pytest.mark.parametrize(
    ("table", "rule"),
    [
        (ValueTable(values=[[0, 1, 2.001], [None, 0, 1], [None, None, 0]]), "wrong_value"),
        (ValueTable(values=[[0, 1, None], [None, 0, 1], [None, None, 0]]), "wrong_value"),
        (ValueTable(values=[[0, 1, 2], [5, 0, 1], [None, None, 0]]), "wrong_value"),
        (ValueTable(values=[[0, 1, 2], [None, 0, 1], [None, None, 0]], cost=39), "wrong_cost"),
        (ValueTable(values=[[0, 1, 2], [None, 0], [None, None, 0]]), "wrong_shape"),
        (ValueTable(values=[[0] * 3] * 3, points=["B", "A", "C"]), "wrong_points"),
    ],
)
def test_the_checker_finds_what_is_wrong(table, rule):
    assert [broken.rule for broken in lockroute.check(line(), table).violations] == [rule]


def test_the_table_is_exact_whatever_the_start_and_the_limit():
    stale = lockroute.solve(line(handling_reward=9)).plan
    result = lockroute.solve(line(), start_from=stale, seconds=0, bound=True)
    assert (result.cost, result.gap) == (pytest.approx(40), 0)


def test_the_plan_of_another_problem_is_refused():
    with pytest.raises(lockroute.InputError, match="no `values`"):
        lockroute.check(line(), lockroute.Plan())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"journeys": [Journey(["A", "B"], -1)]}, r"journeys\[0\], per_day: .* 0, not -1"),
        ({"flows": [{"from": "A", "to": "B", "per_day": -2}]}, r"flows\[0\], per_day"),
        ({"flows": [{"to": "B", "per_day": 2}]}, r"flows\[0\], from: is missing"),
        ({"journeys": [Journey(["A", "X"], 1)]}, "unknown point 'X'"),
        ({"flows": [Flow("X", "A", 1)]}, "unknown point 'X'"),
        ({"journeys": [Journey(["A", "B"] * 31, 1)]}, "has 62 points"),
        ({"points": [*line().points, line().points[0]]}, "duplicate id 'A'"),
        ({"points": [Point("A"), Point("B"), Point("C")]}, "no coordinates"),
        ({"points": []}, "at least one"),
        ({"handling_reward": [[0, 1], [1, 0]]}, "handling_reward: should have 3 rows"),
        ({"handling_reward": -1}, "handling_reward"),
        ({"travel_minutes": [[0, None, 1], [1, 0, 1], [1, 1, 0]]}, "no road from 'A' to 'B'"),
        ({"courier_capacity": 0}, "courier_capacity"),
    ],
)
def test_bad_networks_are_refused(change, message):
    with pytest.raises(lockroute.InputError, match=message):
        line(**change)
