"""Random shifts, by the recipe in section 5.1 of Orenstein, Raviv and Sadan (2019)."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from lockroute.core.arguments import between, checked_options
from lockroute.core.fields import Count, Positive
from lockroute.core.sites import Depot
from lockroute.core.types import Floats, Ints
from lockroute.shift.generated_rules import Rule, with_rules
from lockroute.shift.instance import LIMITS, MAX_TRIPS, Locker, Parcel, Shift, Van

Flexibility = Literal["none", "low", "high"]
Alternatives = Literal["scattered", "neighbouring"]

SIZES = ("small", "medium", "large")
SIZE_SHARES = (0.4, 0.4, 0.2)
COMPARTMENTS = (32, 32, 16)
CELLS = (64, 64, 32)
# How many lockers each third of the parcels accepts.
NUM_ACCEPTED = {"none": (1, 1, 1), "low": (1, 1, 2), "high": (1, 2, 3)}
NUM_NEIGHBOURS = 5


@checked_options
def generate(
    *,
    lockers: Annotated[Count, between(1, LIMITS["lockers"])] = 49,
    parcels: Annotated[Count, between(0, LIMITS["parcels"])] | None = None,
    flexibility: Flexibility = "high",
    alternatives: Alternatives = "scattered",
    region_km: Positive = 50.0,
    depots: Annotated[Count, between(1, LIMITS["depots"])] = 1,
    trips: Annotated[Count, between(1, MAX_TRIPS)] = 1,
    rules: Sequence[Rule] = (),
    seed: Count = 0,
) -> Shift:
    """Lockers at random in a square around the depot, with 20 parcels each by default.

    A parcel's further lockers are anywhere, or among the five nearest to its first. With one
    seed, the levels of flexibility differ in nothing else.

    Each of the `depots` has its own vans, which make up to `trips` and reload at any depot.
    `rules` names further fields to fill in, such as `"break"`: docs/formats.md lists them. None of
    these three changes the lockers' places and compartments, or which of them parcels accept.
    """
    rng, count = np.random.default_rng(seed), 20 * lockers if parcels is None else parcels
    points = rng.uniform(0, region_km, (lockers, 2)).round(3)
    free = np.rint(rng.triangular(0.1, 0.5, 0.75, (lockers, 3)) * COMPARTMENTS).astype(int).tolist()
    sizes = rng.choice(len(SIZES), count, p=SIZE_SHARES).tolist()
    penalties = rng.geometric(0.1, count).tolist()
    choices = _choices(points, count, alternatives, rng).tolist()
    names = [f"L{number:0{len(str(lockers))}}" for number in range(1, lockers + 1)]
    accepted, digits = NUM_ACCEPTED[flexibility], len(str(count))
    cells = dict(zip(SIZES, CELLS, strict=True))
    shift = Shift(
        name=f"{alternatives}-{lockers}-{count}-{flexibility}-{seed}",
        sizes=SIZES,
        depot=Depot(x=region_km / 2, y=region_km / 2),
        lockers=[
            Locker(name, dict(zip(SIZES, room, strict=True)), x=x, y=y)
            for name, room, (x, y) in zip(names, free, points.tolist(), strict=True)
        ],
        vans=[Van("van", cells, fixed_cost=60, cost_per_minute=1, shift_minutes=480)],
        parcels=[
            Parcel(
                f"P{index + 1:0{digits}}",
                SIZES[sizes[index]],
                [names[locker] for locker in choices[index][: accepted[index % 3]]],
                penalties[index],
            )
            for index in range(count)
        ],
        unload_minutes=1,
        speed_kmh=40,
    )
    if depots == trips == 1 and not rules:
        return shift
    return with_rules(shift, region_km, depots, trips, rules, seed)


def _choices(points: Floats, count: int, alternatives: str, rng: np.random.Generator) -> Ints:
    """Three different lockers for each parcel, or as many as there are."""
    first = rng.integers(len(points), size=count)
    num_others = len(points) - 1
    if alternatives == "neighbouring":
        num_others = min(num_others, NUM_NEIGHBOURS)
    second = rng.integers(max(num_others, 1), size=count)
    third = rng.integers(max(num_others - 1, 1), size=count)
    others = np.column_stack([second, third + (third >= second)])[:, :num_others]
    if alternatives == "scattered":
        return np.column_stack([first, others + (others >= first[:, None])])
    nearest = np.empty((len(points), num_others), dtype=np.int64)
    for index, point in enumerate(points):
        apart = np.hypot(*(points - point).T)
        apart[index] = np.inf
        nearest[index] = np.argsort(apart, kind="stable")[:num_others]
    return np.column_stack([first, nearest[first[:, None], others]])
