"""From trips between any two places to journeys past lockers."""

from collections import Counter

import numpy as np

from lockroute.core.types import Floats
from lockroute.crowd.online.instance import MAX_JOURNEY_POINTS


def points_passed(
    points: Floats, starts: Floats, ends: Floats, reach: float
) -> Counter[tuple[int, ...]]:
    """How many trips pass each sequence of two or more points. All are rows of x and y.

    A trip is a straight line, and passes the points within `reach` of it.
    """
    sequences: Counter[tuple[int, ...]] = Counter()
    for start, end in zip(starts, ends, strict=True):
        course, offsets = end - start, points - start
        along = offsets @ course / (course @ course or 1.0)
        aside = np.hypot(*(offsets - along.clip(0, 1)[:, None] * course).T)
        near = np.flatnonzero(aside <= reach)
        near = near[np.argsort(aside[near], kind="stable")[:MAX_JOURNEY_POINTS]]
        if len(near) > 1 and course.any():
            sequences[tuple(near[np.argsort(along[near], kind="stable")].tolist())] += 1
    return sequences
