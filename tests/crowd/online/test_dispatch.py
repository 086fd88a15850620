from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import lockroute
from lockroute.crowd.online import Dispatcher, Greedy, Guarded, Local, ValueTable, Waiting
from tests.crowd.online.networks import line, random_network


class Case:
    """A random table, a journey that the network does not list, and tight room everywhere."""

    def __init__(self, seed, size=9):
        rng = np.random.default_rng(seed)
        stop_reward = rng.choice([0, 0.1, 0.5, 1.5, 4])
        self.network = random_network(seed, size, capacity=20, stop_reward=stop_reward)
        ids = list(self.network.index)
        self.values = rng.uniform(0, 2, (size, size)) * (1 - np.eye(size))
        self.journey = rng.permutation(ids)[: rng.integers(2, size + 1)].tolist()
        self.free = {point: int(rng.integers(0, 7)) for point in ids}
        self.aboard = rng.choice(self.journey, rng.integers(0, 3)).tolist()
        self.space = int(rng.integers(1, 16))
        others = [point for point in ids if point != self.journey[0]]
        self.waiting = [
            Waiting(str(n), str(rng.choice(others)), rng.uniform(0, 48)) for n in range(24)
        ]

    def offer(self, policy):
        table = ValueTable(values=self.values.tolist())
        dispatcher = Dispatcher(self.network, policy=policy, table=table)
        capacity = self.space + sum(point != self.journey[0] for point in self.aboard)
        return dispatcher.offer(
            self.journey, self.waiting, self.free, aboard=self.aboard, capacity=capacity
        )

    def gain(self, parcel, drop, inflation):
        network = self.network
        i, j, d = (network.index[point] for point in (self.journey[0], drop, parcel.destination))
        progress = inflation ** (parcel.hours / 24) * (self.values[i, d] - self.values[j, d])
        delay = network.delay_cost_per_day * network.travel[i, j] / 1440
        return progress - network.rewards[i, j] - delay

    def best_by_mip(self, inflation, reserve=0):
        """(3.8)-(3.14), with the last `reserve` compartments kept for parcels that end there."""
        ahead, count = self.journey[1:], len(self.waiting)
        gains = [self.gain(parcel, drop, inflation) for parcel in self.waiting for drop in ahead]
        stops = [self.network.stop_reward * (drop not in self.aboard) for drop in ahead]
        picks = np.eye(len(gains), len(gains) + len(ahead)).reshape(count, len(ahead), -1)
        stops_at = np.eye(len(gains) + len(ahead))[len(gains) :]
        passing = np.array([[x.destination != drop for drop in ahead] for x in self.waiting])[
            :, :, None
        ]
        free = np.array([self.free[drop] for drop in ahead])
        rows = [
            LinearConstraint(picks.sum(axis=1), ub=1),
            LinearConstraint(picks.sum(axis=(0, 1)), ub=self.space),
            LinearConstraint(picks.sum(axis=0), ub=free),
            LinearConstraint((picks * passing).sum(axis=0), ub=(free - reserve).clip(0)),
            LinearConstraint((picks - stops_at).reshape(len(gains), -1), ub=0),
        ]
        costs = np.append(np.negative(gains), stops)
        found = milp(
            costs, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
        )
        return max(0, -found.fun - self.network.stop_reward * (self.journey[0] not in self.aboard))

    def audited_gain(self, offer, inflation):
        moves = [(self.waiting[int(x)], drop) for drop, ids in offer.drops.items() for x in ids]
        assert len(moves) == len(dict(moves)) <= self.space
        assert all(len(ids) <= self.free[drop] for drop, ids in offer.drops.items())
        assert list(offer.drops) == [point for point in self.journey[1:] if point in offer.drops]
        stops = {self.journey[0], *offer.drops} - set(self.aboard) if moves else ()
        index, for_stops = self.network.index, self.network.stop_reward * len(stops)
        rewards = self.network.rewards[index[self.journey[0]]]
        assert offer.reward == pytest.approx(for_stops + sum(rewards[index[x]] for _, x in moves))
        return sum(self.gain(*move, inflation) for move in moves) - for_stops


@pytest.mark.parametrize("reserve", [0, 3])
def test_the_local_policy_equals_the_mip(reserve):
    for seed in range(15 if reserve else 40):
        case, inflation = Case(seed), 1 + seed % 2
        guarded = Guarded(inflation=inflation, reserve=reserve / 20, price=0)
        offer = case.offer(guarded if reserve else Local(inflation=inflation))
        assert offer.is_optimal
        assert offer.gain == pytest.approx(case.audited_gain(offer, inflation), abs=1e-6)
        assert offer.gain == pytest.approx(case.best_by_mip(inflation, reserve), abs=1e-6)


def test_the_greedy_policy_is_algorithm_2():
    for seed in range(40):
        case, expected = Case(seed), {}
        pairs = [
            (case.gain(x, drop, 2), x.id, drop) for x in case.waiting for drop in case.journey[1:]
        ]
        for gain, parcel, drop in sorted(pairs, reverse=True):
            has_room = Counter(expected.values())[drop] < case.free[drop]
            if gain > 0 and parcel not in expected and has_room and len(expected) < case.space:
                expected[parcel] = drop
        offer = case.offer(Greedy(inflation=2))
        case.audited_gain(offer, 2)
        assert {x: drop for drop, ids in offer.drops.items() for x in ids} == expected


def test_stops_are_made_only_for_enough_parcels():
    dispatcher = Dispatcher(line(stop_reward=0.5))  # Each parcel gains 0.4.
    parcels = [Waiting(name, "C") for name in "xyz"]
    assert not dispatcher.offer(["A", "B"], parcels[:2], {})
    assert dispatcher.offer(["A", "B"], parcels[:2], {}, aboard=["B"]).drops == {"B": ("x", "y")}
    assert dispatcher.offer(["A", "B"], parcels, {}).reward == pytest.approx(2.5)


def test_inflation_moves_an_old_parcel_that_would_otherwise_stay():
    network, parcels = line(stop_reward=0.5), [Waiting("new", "C"), Waiting("old", "C", 1e9)]
    assert not Dispatcher(network).offer(["A", "B"], parcels, {}, capacity=1)
    offer = Dispatcher(network, policy=Local(inflation=1.5)).offer(
        ["A", "B"], parcels, {}, capacity=1
    )
    assert offer.drops == {"B": ("old",)}


def test_an_unforeseen_journey_rescues_a_parcel_that_has_no_way():
    dispatcher = Dispatcher(line(stop_reward=5))
    assert dispatcher.offer(["C", "B", "A"], [Waiting("x", "A")], {}).drops == {"A": ("x",)}
    assert not dispatcher.offer(["C", "B"], [Waiting("x", "A"), Waiting("home", "C")], {})


def test_guards_keep_parcels_out_of_a_crowded_locker():
    network = line(points=[replace(point, capacity=100) for point in line().points])
    guarded, passing = Dispatcher(network, policy="guarded"), [Waiting("x", "C")]
    assert guarded.offer(["A", "B"], passing, {"A": 99, "B": 90})
    assert not guarded.offer(["A", "B"], passing, {"A": 99, "B": 6})
    assert guarded.offer(["A", "B"], passing, {"A": 0, "B": 6})
    assert not guarded.offer(["A", "B"], passing, {"A": 0, "B": 5})
    assert guarded.offer(["A", "B"], [Waiting("x", "B")], {"A": 99, "B": 1})
    assert [guarded.admits("A", "C", {"A": free}) for free in (10, 11)] == [False, True]
    assert [Dispatcher(network).admits(*ends, {"B": 1}) for ends in ("BA", "BC")] == [False, True]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"journey": ["S0", "X"]}, "journey: unknown point 'X'"),
        ({"journey": "S0"}, "journey: should be a list"),
        ({"journey": []}, "journey: has 0 points"),
        ({"waiting": [Waiting("x", "X")]}, "waiting: unknown point 'X'"),
        ({"waiting": [Waiting("x", "S1", -1)]}, "waiting, 0"),
        ({"waiting": [Waiting("x", "S1", float("nan"))]}, "waiting, 0"),
        ({"waiting": [Waiting("x", "S1")] * 2}, "duplicate id 'x'"),
        ({"waiting": None}, "waiting"),
        ({"free": {"S0": 1}}, "free, S1: is missing"),
        ({"free": {"S0": 1, "S1": -1}}, "free, S1"),
        ({"free": {"S0": 1, "S1": 401}}, "has 400 compartments"),
        ({"aboard": ["S2"]}, "'S2' is not on the journey"),
    ],
)
def test_bad_calls_are_refused(six, change, message):
    call = {"journey": ["S0", "S1"], "waiting": [], "free": {"S0": 1, "S1": 1}} | change
    with pytest.raises(lockroute.InputError, match=message):
        Dispatcher(six).offer(**call)


def test_the_table_of_another_network_is_refused(six):
    with pytest.raises(lockroute.InputError, match="table: values should have 6 rows"):
        Dispatcher(six, table=lockroute.solve(line()).plan)
