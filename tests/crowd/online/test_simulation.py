import signal
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import linregress

import lockroute
from lockroute import simulate
from lockroute.crowd.online import Flow, Greedy, Guarded, Journey, Local, generate, world
from lockroute.crowd.online.desk import new_desk
from lockroute.crowd.online.events import advance
from lockroute.crowd.online.inference import trend
from lockroute.crowd.online.terms import terms_of
from tests.crowd.online.networks import line, random_network

pytestmark = pytest.mark.filterwarnings("ignore::lockroute.InputWarning")


def chain(following, row):
    return [] if row == world.NONE else [row, *chain(following, following[row])]


def assert_sound(state, network):
    parcels, size = np.asarray(state.parcels), len(network.points)
    held = np.bincount(parcels["point"][parcels["state"] >= world.WAITING], minlength=size)
    assert (state.lockers["free"] >= 0).all()
    assert (held + state.lockers["free"] == state.lockers["capacity"]).all()

    following = parcels["next"].tolist()
    couriers = state.couriers[state.couriers.position < state.couriers.end]
    cargoes = [chain(following, row) for row in couriers["cargo"].tolist()]
    assert all(len(cargo) <= network.courier_capacity for cargo in cargoes)
    queues = [chain(following, row) for row in state.queues["first"].tolist()]
    for lists, status in (cargoes, world.ABOARD), (queues, world.WAITING):
        rows = sorted(row for rows in lists for row in rows)
        assert rows == np.flatnonzero(parcels["state"] == status).tolist()
    sent = parcels["sent"].tolist()
    assert all(rows == sorted(rows, key=sent.__getitem__) for rows in queues)

    tallies, on_their_way = state.tallies, sum(map(len, cargoes + queues))
    assert tallies.arrived.sum() == tallies.delivered.sum() + tallies.rejected.sum() + on_their_way


@pytest.mark.parametrize("policy", [Greedy(), Local(inflation=3), Guarded(reserve=0.2)])
@pytest.mark.parametrize("seed", range(3))
def test_no_parcel_is_lost_and_no_capacity_is_exceeded(policy, seed):
    limits = {"capacity": 4 + 6 * seed, "courier_capacity": 1 + seed}
    network = random_network(seed, **limits, stop_reward=0.05, stop_minutes=2, handling_minutes=1)
    terms, arrivals = terms_of(network, policy, None), world.Arrivals(network, seed)
    state = world.new_world(network, terms, 3, False)
    for day in range(3):
        state, times, items = arrivals.add_day(state, day)
        desk = new_desk(terms, state.lockers, 5, limits["capacity"])
        for hour in range(2, 25, 2):
            advance(state, desk, times, items, day + hour / 24)
            times, items = times[:0], items[:0]
            assert_sound(state, network)
    assert state.tallies.delivered.sum() > 0 < state.tallies.rejected.sum()


@pytest.mark.parametrize("policy", ["greedy", "local"])
def test_without_limits_the_cost_is_what_the_programme_predicts(six, policy):
    points = [replace(point, capacity=None) for point in six.points]
    flows = [replace(flow, per_day=6 * flow.per_day) for flow in six.flows]
    network = replace(six, points=points, flows=flows, courier_capacity=None, stop_reward=0)
    outcome = simulate(network, days=200, policy=policy)
    assert outcome.predicted_cost == pytest.approx(lockroute.solve(network).cost / (6 * 126))
    assert abs(outcome.cost_with_delay - outcome.predicted_cost) < outcome.cost_margin < 0.02


def test_every_figure_on_a_network_that_can_be_worked_out_by_hand():
    """Couriers are so many that each parcel has one to itself, at once."""
    network = line(
        journeys=[Journey(["A", "B", "C"], 5000)],
        stop_reward=1,
        stop_minutes=2,
        handling_minutes=0.5,
    )
    outcome = simulate(network, days=12, policy="greedy")
    expected = {
        "delivery_hours": (1440 / 5000 + 2.5 + 72) / 60,
        "same_day_share": 1,
        "three_day_share": 1,
        "cost_per_parcel": 2.5,
        "rejected_share": 0,
        "legs_per_parcel": 1,
        "active_share": outcome.delivered_per_day / 5000,
        "parcels_per_courier": 1,
        "stops_per_courier": 2,
        "minutes_per_courier": 5,
        "pay_per_courier": 2.5,
    }
    assert {name: getattr(outcome, name) for name in expected} == pytest.approx(expected, rel=0.02)
    assert outcome.is_stable


def test_a_destination_turns_parcels_away_as_erlang_predicts():
    points = [replace(point, capacity=2) for point in line().points]
    network = line(points=points, flows=[Flow("A", "A", 40)], collection_hours=1.2)  # 2 erlangs.
    assert simulate(network, days=100).rejected_share == pytest.approx(2 / 5, abs=0.02)


def test_detours_count_only_when_asked_for():
    minutes = [[0, 60, 30], [60, 0, 60], [30, 60, 0]]
    network = line(journeys=[Journey(["A", "B", "C"], 50)], travel_minutes=minutes)
    direct, actual = (simulate(network, days=3, detours=x).delivery_hours for x in (False, True))
    assert actual - direct == pytest.approx(1.5)


def test_the_local_policy_is_cheaper_for_the_same_arrivals():
    city = generate(points=12, couriers=1000, parcels=2000)
    local, greedy = (simulate(city, days=8, policy=name) for name in ("local", "greedy"))
    assert local.daily["arrived"] == greedy.daily["arrived"]
    assert local.cost_per_parcel < 0.8 * greedy.cost_per_parcel
    assert local == simulate(city, days=8) != simulate(city, days=8, seed=1)


def test_guards_keep_a_network_going_that_would_gridlock():
    city = generate(points=20, couriers=200, parcels=3000, compartments=100)
    local, guarded = (simulate(city, days=30, policy=name) for name in ("local", "guarded"))
    assert local.is_gridlocked
    assert local.is_stable is False
    assert "GRIDLOCK" in str(local)
    assert not guarded.is_gridlocked
    assert guarded.daily["delivered"][-1] > 200 > 10 > local.daily["delivered"][-1]


def test_a_growing_pile_is_not_stable():
    network = line(
        journeys=[Journey(["A", "C"], 200)], flows=[Flow("A", "C", 230)], courier_capacity=1
    )
    outcome = simulate(network, days=20)
    assert (outcome.is_stable, outcome.is_piling_up, outcome.is_gridlocked) == (False, True, False)


def test_the_trend_is_that_of_a_regression():
    series = np.random.default_rng(0).normal(size=20) + np.arange(20) / 20
    expected = linregress(range(20), series)
    assert trend([*series, None]) == pytest.approx((expected.slope, expected.pvalue))


def test_a_flow_without_a_way_is_named_first_and_rejected():
    def progress(*_):
        assert len(caught) == 1

    with pytest.warns(lockroute.InputWarning, match="deliver 1 flow: C to A") as caught:
        outcome = simulate(line(flows=[Flow("C", "A", 20)]), days=5, progress=progress)
    assert outcome.rejected == outcome.arrived > 0
    assert outcome.undeliverable == (Flow("C", "A", 20),)
    assert not outcome.is_gridlocked


def test_a_network_with_nothing_in_it_runs():
    outcome = simulate(line(journeys=[], flows=[]), days=1)
    assert (outcome.arrived, outcome.cost_per_parcel, outcome.is_stable) == (0, None, None)
    assert "Too few days" in str(outcome)


def test_ctrl_c_keeps_the_days_so_far():
    outcome = simulate(
        line(), progress=lambda day, _: day == 3 and signal.raise_signal(signal.SIGINT)
    )
    assert (outcome.days, outcome.is_interrupted) == (3, True)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"days": 0}, "days"),
        ({}, {"days": 5, "warm_up": 5}, "warm_up"),
        ({}, {"policy": "locl"}, "did you mean 'local'"),
        ({"delay_cost_per_day": 0}, {}, "must be above 0"),
        ({"flows": [Flow("A", "B", 1e12)]}, {}, "the limit is"),
    ],
)
def test_bad_options_are_refused(change, options, message):
    with pytest.raises(lockroute.InputError, match=message):
        simulate(line(**change), **options)
