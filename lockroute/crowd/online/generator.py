"""Random cities with work and home zones, in the manner of section 4.1 of Tenzer (2018)."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from lockroute.core.arguments import between, checked_options
from lockroute.core.fields import Amount, Count, Positive
from lockroute.core.types import Bools, Floats, Ints
from lockroute.crowd.online.instance import LIMITS, Flow, Journey, Network, Point
from lockroute.crowd.online.journeys import points_passed

WORK_SHARE = 0.3  # Of the points.
WORK_WEIGHT = 3.5  # What a work point sends, to a home point's 1. In all, 60% of the parcels.
COMMUTING_SHARE = 0.7  # Of the trips: half to work, and half back.
TRIPS_PER_POINT = 60
TRIP_SCALE = 0.15  # Trips get rarer by a factor of e with each such share of the region's side.
REACH = 0.25  # How far a courier strays from her line, in mean spacings of the points.


@checked_options
def generate(
    *,
    points: Annotated[Count, between(2, LIMITS["points"])] = 50,
    couriers: Amount = 8000,
    parcels: Amount = 16000,
    compartments: Count | None = 400,
    region_km: Positive = 30.0,
    seed: Count = 0,
) -> Network:
    """A city with `couriers` and `parcels` a day, and the rewards and times of the thesis.

    Work points (W) lie towards the centre, and send most parcels, to anywhere. Most trips go
    between them and home points (H). With one seed, cities differ only in the other arguments.
    """
    rng = np.random.default_rng(seed)
    num_work = round(WORK_SHARE * points)
    work = rng.triangular(0, 0.5, 1, (num_work, 2))
    places = np.vstack([work, rng.random((points - num_work, 2))])
    ids = [
        f"{'W' if row < num_work else 'H'}{row + 1:0{len(str(points))}}" for row in range(points)
    ]
    origins, destinations = _trips(places, num_work, rng)
    passed = points_passed(places, places[origins], places[destinations], REACH / math.sqrt(points))
    return city(
        f"city-{points}-{seed}",
        [
            Point(name, compartments, x=x, y=y)
            for name, (x, y) in zip(ids, (places * region_km).round(3).tolist(), strict=True)
        ],
        [
            Journey([ids[row] for row in rows], _rounded(couriers * count / passed.total()))
            for rows, count in sorted(passed.items())
        ],
        is_work=np.arange(points) < num_work,
        parcels=parcels,
    )


def city(
    name: str, points: Sequence[Point], journeys: Sequence[Journey], is_work: Bools, parcels: float
) -> Network:
    """Adds the parcels, which go anywhere alike, and the rewards and times of the thesis."""
    weights = np.where(is_work, WORK_WEIGHT, 1.0)
    rates = parcels * weights / weights.sum() / (len(points) - 1)
    return Network(
        name=name,
        points=points,
        journeys=journeys,
        flows=[
            Flow(origin.id, destination.id, _rounded(rate))
            for origin, rate in zip(points, rates, strict=True)
            for destination in points
            if destination is not origin
        ],
        handling_reward=0.47,
        stop_reward=1.25,
        delay_cost_per_day=1.2,
        courier_capacity=50,
        stop_minutes=2,
        handling_minutes=0.5,
    )


def _trips(places: Floats, num_work: int, rng: np.random.Generator) -> Ints:
    """The rows of origins and of destinations. Trips come in pairs, there and back."""
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    appeal = np.exp(-distances / TRIP_SCALE) * (distances > 0)
    commutes = np.zeros_like(appeal)
    commutes[num_work:, :num_work] = appeal[num_work:, :num_work]
    commutes[num_work:] /= commutes[num_work:].sum(axis=1, keepdims=True)
    errands = appeal / appeal.sum(axis=1, keepdims=True)
    shares = COMMUTING_SHARE * commutes / commutes.sum() + (1 - COMMUTING_SHARE) * errands / len(
        places
    )
    pairs = rng.choice(shares.size, TRIPS_PER_POINT * len(places) // 2, p=shares.ravel())
    there = np.array(np.divmod(pairs, len(places)))
    return np.hstack([there, there[::-1]])


def _rounded(rate: float) -> float:
    return float(f"{rate:.6g}")
