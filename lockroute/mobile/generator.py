"""Random districts that resemble the example of Wang, Bi and Chen (2020)."""

import math
from typing import Annotated

import numpy as np

from lockroute.core.arguments import between, checked_options
from lockroute.core.fields import Amount, Count, Positive, PositiveCount
from lockroute.core.sites import Depot
from lockroute.mobile.instance import MAX_POINTS, District, Fleet, Point

# The example has 31 points in a square of about 1,100 m.
_SIDE_PER_ROOT_POINT = 200.0
_SHIFT_MINUTES = 720
# The example's own speed, which a larger square raises so that its corners stay within reach.
_SPEED = 36.5
_MOST_MINUTES_TO_A_CORNER = 60


@checked_options
def generate(
    *,
    points: Annotated[Count, between(1, MAX_POINTS)] = 31,
    region_metres: Positive | None = None,
    walk_limit: Amount = 400.0,
    lockers: PositiveCount | None = None,
    seed: Count = 0,
) -> District:
    """Points at random in a square around the depot, with 25 parcels each on average.

    By default the square grows with the number of points, and `lockers` are as many as needed.
    With that, every district has a plan.
    """
    rng = np.random.default_rng(seed)
    side = region_metres or round(_SIDE_PER_ROOT_POINT * points**0.5)
    places = rng.uniform(0, side, (points, 2)).round(1).tolist()
    demands = np.ceil(rng.gamma(1.5, 16.5, points)).astype(int).tolist()
    opens = 10 * rng.integers(2, 40, points)
    closes = np.minimum(opens + 10 * rng.integers(6, 36, points), _SHIFT_MINUTES - 30)
    windows = zip(opens.tolist(), closes.tolist(), strict=True)
    return District(
        name=f"mobile-{points}-{seed}",
        depot=Depot(x=side / 2, y=side / 2),
        points=[
            Point(f"P{number:0{len(str(points))}}", demand, window, x=x, y=y)
            for number, (demand, window, (x, y)) in enumerate(
                zip(demands, windows, places, strict=True), 1
            )
        ],
        fleet=Fleet(
            capacity=64,
            count=lockers,
            fixed_cost=16.5,
            cost_per_minute=0.345,
            shift_minutes=_SHIFT_MINUTES,
        ),
        walk_limit=walk_limit,
        speed=max(_SPEED, math.ceil(side / math.sqrt(2) / _MOST_MINUTES_TO_A_CORNER)),
        unload_minutes=1,
        starts_at=8 * 60,
    )
