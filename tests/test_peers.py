"""The peers' benchmark is fair: they get the problem whole, and their answers are read right."""

import importlib

import numpy as np
import pytest

import lockroute
from lockroute import Route, Stop
from lockroute.shift import generate
from tests.conftest import ROOT


@pytest.fixture
def peer(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return lambda name: importlib.import_module(f"peer.{name}")


def test_the_assignment_delivers_all_that_the_lockers_hold(peer):
    shift = generate(lockers=8, parcels=400)
    own_vans = [Route("van", [Stop(locker.id)]) for locker in shift.lockers]
    left = lockroute.shift.load(shift, own_vans).cost_parts["penalties"]
    prizes = sum(job.prize for job in peer("forms").assigned(shift).jobs)
    assert left > 0
    assert prizes == 100 * (sum(parcel.penalty for parcel in shift.parcels) - left)


@pytest.mark.parametrize("seed", range(3))
def test_trips_that_overfill_and_share_lockers_become_a_valid_plan(peer, seed):
    shift = generate(lockers=8, parcels=400, seed=seed)
    routing = peer("forms").choosing(shift)
    shuffled = np.random.default_rng(seed).permutation(len(routing.jobs))
    trips = [peer("routing").Trip(0, part.tolist()) for part in np.array_split(shuffled, 3)]
    plan = peer("forms").repaired(shift, routing, trips)
    assert lockroute.check(shift, plan)
    assert sum(len(route.visits) for route in plan.routes) == 8


def test_the_lead_is_over_the_mean_of_the_best_peer(peer):
    cases, tables = peer("cases"), peer("tables")
    costs = {"lockroute": [94, 96], "PyVRP assigned": [90, 130], "OR-Tools assigned": [100, 100]}
    costs["PyVRP choosing"] = [50, None]
    scores = [tables.Score("A", x, i, cost, 1) for x in costs for i, cost in enumerate(costs[x])]
    lines = list(tables.tables(cases.Group([cases.Case("A", None)], 1, 2, list(costs)), scores))
    assert lines[2] == "| A |  | 95 | 110 | 100 |  | -5.00% |"
