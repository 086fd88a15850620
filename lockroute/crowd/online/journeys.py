"""From trips between any two places to journeys past lockers."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from lockroute.core.arguments import checked_options
from lockroute.core.fields import (
    Faults,
    Latitude,
    Longitude,
    Number,
    Positive,
)
from lockroute.core.travel import EARTH_RADIUS_KM, degrees, planar
from lockroute.core.types import Floats
from lockroute.crowd.online.instance import MAX_JOURNEY_POINTS, Journey, Point

_IN_DEGREES = list[tuple[Latitude, Longitude, Latitude, Longitude]]
_IN_KM = list[tuple[Number, Number, Number, Number]]


@checked_options
def estimate_journeys(
    points: Sequence[Point],
    trips: Iterable[Sequence[float]],
    *,
    days: Positive = 1.0,
    share: Positive = 1.0,
    reach_km: Positive = 0.3,
) -> tuple[Journey, ...]:
    """The journeys and their rates in a log of trips, the most frequent first.

    Args:
        points: The lockers, all with `lat` and `lon`, or else all with `x` and `y`.
        trips: Four coordinates each, of the same kind: where it starts, and where it ends.
        days: The time that the log covers.
        share: How many couriers there are for each logged trip.
        reach_km: A trip passes the points this near to the straight line between its ends.
    """
    faults = Faults()
    points = faults.records(Point, points, "points")
    in_degrees = degrees(points) if points else None
    places = planar(points) if in_degrees is None and points else in_degrees
    if places is None:
        faults.add("points", "should all have lat and lon, or all x and y")
    trips = faults.value(_IN_KM if in_degrees is None else _IN_DEGREES, trips, "trips")
    faults.raise_any()
    assert places is not None
    ends = np.array(trips, dtype=float).reshape(-1, 2, 2)
    if in_degrees is not None:
        places, ends = _flattened(places, places[0]), _flattened(ends, places[0])
    passed = points_passed(places, ends[:, 0], ends[:, 1], reach_km)
    return tuple(
        Journey(tuple(points[row].id for row in rows), share * count / days)
        for rows, count in passed.most_common()
    )


def _flattened(positions: Floats, centre: Floats) -> Floats:
    """Latitudes and longitudes as km north and east of `centre`. Good within a city."""
    offsets = np.radians((positions - centre + 180) % 360 - 180)
    return np.asarray(EARTH_RADIUS_KM * offsets * [1, np.cos(np.radians(centre[0]))])


def points_passed(
    points: Floats, starts: Floats, ends: Floats, reach: float
) -> Counter[tuple[int, ...]]:
    """How many trips pass each sequence of two or more points. All are rows of x and y.

    A trip is a straight line, and passes the points within `reach` of it.
    """
    sequences: Counter[tuple[int, ...]] = Counter()
    trips, counts = np.unique(np.hstack([starts, ends]), axis=0, return_counts=True)
    for (start, end), count in zip(trips.reshape(-1, 2, 2), counts.tolist(), strict=True):
        course, offsets = end - start, points - start
        along = offsets @ course / (course @ course or 1.0)
        aside = np.hypot(*(offsets - along.clip(0, 1)[:, None] * course).T)
        near = np.flatnonzero(aside <= reach)
        near = near[np.argsort(aside[near], kind="stable")[:MAX_JOURNEY_POINTS]]
        if len(near) > 1 and course.any():
            sequences[tuple(near[np.argsort(along[near], kind="stable")].tolist())] += count
    return sequences
