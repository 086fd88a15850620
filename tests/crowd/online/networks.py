"""Small networks for the tests."""

import numpy as np

from lockroute.crowd.online import Flow, Journey, Network, Point


def random_network(seed, size=6, journeys=12, capacity=None, **changes):
    """Rewards differ by pair, times break the triangle inequality, and journeys may loop."""
    rng, ids = np.random.default_rng(seed), [f"P{row}" for row in range(size)]
    fields = {
        "points": [Point(name, capacity) for name in ids],
        "journeys": [
            Journey(rng.choice(ids, rng.integers(2, 6)).tolist(), rng.uniform(1, 20))
            for _ in range(journeys)
        ],
        "flows": [Flow(a, b, rng.uniform(0, 6)) for a in ids for b in ids if a != b],
        "travel_minutes": rng.uniform(5, 60, (size, size)) * (1 - np.eye(size)),
        "handling_reward": rng.uniform(0, 0.6, (size, size)),
        "delay_cost_per_day": rng.uniform(1, 10),
    }
    return Network(**fields | changes)


def line(**changes):
    """A, B and C lie 36 minutes apart. Couriers go from A to B and from B to C, ten a day."""
    fields = {
        "points": [Point("A", x=0, y=0), Point("B", x=18, y=0), Point("C", x=36, y=0)],
        "journeys": [Journey(["A", "B"], 10), Journey(["B", "C"], 10)],
        "flows": [Flow("A", "C", 20)],
        "handling_reward": 0.5,
        "delay_cost_per_day": 4,
        "detour_factor": 1,
    }
    return Network(**fields | changes)
