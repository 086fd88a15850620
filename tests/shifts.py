"""Shifts for tests: one tiny one in many variants, known cases, and random ones."""

from pathlib import Path

import numpy as np

import lockroute
from lockroute import Locker, Parcel, Plan, Route, Shift, Stop, Van
from lockroute.shift.adoption import to_solution

CASES = Path(__file__).parent / "data" / "cases"
OPTIMA = {
    "shared-locker": 25,
    "last-compartment": 65,
    "make-room": 30,
    "pays-only-together": 30,
    "not-worth-it": 7,
    "fractions": 1.2,
    "no-road": 36,
    "huge-penalties": 400000025,
    "short-shift": 65,
}


def case(name):
    return lockroute.read(CASES / f"{name}.json")


def van(name="van", cells=None, **changes):
    fields = {"fixed_cost": 5, "cost_per_minute": 1, "shift_minutes": 100} | changes
    return Van(name, {"small": 2, "large": 2} if cells is None else cells, **fields)


def tiny(**changes):
    """The best plan drives depot, A, B, depot with both parcels, and costs 30."""
    fields = {
        "sizes": ["small", "large"],
        "lockers": [Locker("A", {"small": 2}), Locker("B", {"small": 1, "large": 1})],
        "vans": [van()],
        "parcels": [Parcel("P1", "small", ["A"], 50), Parcel("P2", "large", ["B"], 50)],
        "unload_minutes": 1,
        "travel_minutes": [[0, 10, 12], [10, 0, 3], [12, 3, 0]],
    }
    return Shift(**fields | changes)


def random_shift(seed, num_lockers=4, num_parcels=6, *, hours=False, required=True):
    """Every rule binds in some of these: mixed fleets, missing roads, no triangle inequality."""
    rng = np.random.default_rng(seed)
    sizes = ["small", "medium", "large"][: rng.integers(1, 4)]
    scale = max(1, round(num_parcels / num_lockers / 1.5))

    def room(most):
        return {size: int(rng.integers(0, most * scale + 1)) for size in sizes}

    def window():
        opens = int(rng.integers(0, 40))
        return (opens, opens + int(rng.integers(2, 40))) if hours and rng.random() < 0.7 else None

    names = [f"L{index}" for index in range(num_lockers)]
    travel = rng.uniform(1, 20, (num_lockers + 1,) * 2).round(rng.integers(0, 3))
    travel[rng.random(travel.shape) < rng.choice([0, 0, 0.25])] = np.inf
    np.fill_diagonal(travel, 0)
    share_required = rng.choice([0, 0, 0.4]) * required
    return Shift(
        sizes=sizes,
        lockers=[Locker(x, room(2), stop_minutes=rng.integers(0, 4), open=window()) for x in names],
        vans=[
            Van(
                f"type{index}",
                room(3),
                fixed_cost=rng.integers(0, 25),
                cost_per_minute=rng.choice([0.5, 1, 2]),
                shift_minutes=rng.integers(25, 90),
                count=[None, 1, 2][rng.integers(3)],
            )
            for index in range(rng.integers(1, 3))
        ],
        parcels=[
            Parcel(
                f"P{index}",
                sizes[rng.integers(len(sizes))],
                rng.choice(names, min(rng.integers(1, 4), num_lockers), replace=False).tolist(),
                rng.integers(0, 50),
                required=bool(rng.random() < share_required),
            )
            for index in range(num_parcels)
        ],
        unload_minutes=rng.choice([0, 1, 2.5]),
        travel_minutes=travel,
    )


def random_tours(shift, seed):
    """Tours that keep to the van counts, and are on time when empty."""
    rng = np.random.default_rng(seed)
    stops = [Stop(shift.lockers[index].id) for index in rng.permutation(len(shift.lockers))]
    cuts = [0, *np.flatnonzero(rng.random(len(stops)) < 0.35), len(stops)]
    vans = [shift.vans[index].id for index in rng.integers(len(shift.vans), size=len(cuts))]
    routes = [Route(name, stops[a:b]) for name, a, b in zip(vans, cuts, cuts[1:], strict=False)]
    return to_solution(shift, Plan(routes)).tours
