"""A network of lockers, the journeys that couriers make between them, and the parcels to send."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from lockroute.core.fields import (
    Amount,
    Checked,
    Count,
    Faults,
    Ids,
    Positive,
    PositiveCount,
    is_list,
)
from lockroute.core.instance import Instance, RecordIds
from lockroute.core.sites import Site
from lockroute.core.travel import straight_km
from lockroute.core.types import Floats
from lockroute.crowd.records import Destination, Origin

MINUTES_PER_DAY = 24 * 60
LIMITS = {"points": 500, "journeys": 200_000, "flows": 250_000}
MAX_JOURNEY_POINTS = 60  # A set of stops is held in the bits of one integer.


@dataclass(frozen=True, slots=True)
class Point(Site):
    """A locker with `capacity` compartments of one size (None: unlimited). `x`, `y` are km."""

    capacity: Count | None = None


@dataclass(frozen=True, slots=True)
class Journey(Checked):
    """The points that a courier passes, in order, and how many couriers do so in a day."""

    points: Ids
    per_day: Amount


@dataclass(frozen=True, slots=True)
class Flow(Checked):
    """Parcels from one point to another. Files call the ends `from` and `to`."""

    origin: Origin
    destination: Destination
    per_day: Amount


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Network(Instance):
    """A validated, immutable instance. Records may also be given as dicts.

    A courier earns `handling_reward` for each parcel carried (one number, or a matrix from point
    to point) and `stop_reward` for each stop. A stop takes `stop_minutes`, and `handling_minutes`
    for each parcel taken out or put in. Recipients collect after `collection_hours` on average.
    `travel_minutes` has None for no road. Without it, times are the straight line times
    `detour_factor`, at `speed_kmh`.

    Raises InputError with every fault found.
    """

    points: Sequence[Point]
    journeys: Sequence[Journey]
    flows: Sequence[Flow] = ()
    handling_reward: float | Sequence[Sequence[float]]
    delay_cost_per_day: float
    stop_reward: float = 0.0
    courier_capacity: int | None = None
    stop_minutes: float = 0.0
    handling_minutes: float = 0.0
    collection_hours: float = 12.0
    travel_minutes: Sequence[Sequence[float | None]] | Floats | None = None
    speed_kmh: float = 30.0
    detour_factor: float = 1.3
    name: str | None = None

    _settings: ClassVar = {
        "delay_cost_per_day": Amount,
        "stop_reward": Amount,
        "courier_capacity": PositiveCount | None,
        "stop_minutes": Amount,
        "handling_minutes": Amount,
        "collection_hours": Amount,
        "speed_kmh": Positive,
        "detour_factor": Positive,
        "name": str | None,
    }
    _lists: ClassVar = {
        "points": (Point, LIMITS["points"]),
        "journeys": (Journey, LIMITS["journeys"]),
        "flows": (Flow, LIMITS["flows"]),
    }

    def _cross_check(self, ids: RecordIds, faults: Faults) -> None:
        if not (points := ids["points"]):
            faults.add("points", "there must be at least one")
            return
        vars(self)["handling_reward"] = _checked_reward(self.handling_reward, len(points), faults)
        self._check_travel(self.points, points, faults)
        index = {name: row for row, name in enumerate(points)}
        for journey in self.journeys:
            _check_journey(journey, index, self.travel_minutes, faults)
        for flow in self.flows:
            for end in dict.fromkeys([flow.origin, flow.destination]):
                if end not in index:
                    where = f"flow from {flow.origin!r} to {flow.destination!r}"
                    faults.add(where, f"unknown point {end!r}")

    @property
    def sites(self) -> Sequence[Point]:
        """In the order of the rows of `travel`."""
        return self.points

    @cached_property
    def index(self) -> dict[str, int]:
        """Each point's row in the matrices."""
        return {point.id: row for row, point in enumerate(self.points)}

    @cached_property
    def travel(self) -> Floats:
        """Minutes between points, as given or estimated. Infinite where there is no road."""
        if self.travel_minutes is not None:
            return np.asarray(self.travel_minutes)
        minutes = straight_km(self.points) * self.detour_factor * 60 / self.speed_kmh
        minutes.setflags(write=False)
        return minutes

    @cached_property
    def rewards(self) -> Floats:
        """The reward for carrying one parcel, from point to point."""
        return np.broadcast_to(np.array(self.handling_reward, dtype=float), self.travel.shape)


def _checked_reward(given: Any, size: int, faults: Faults) -> Any:
    """A number, or a matrix with a row and a column for each point. None if it has faults."""
    where = "handling_reward"
    if not is_list(given):
        return faults.value(Amount, given, where)
    rows = given.tolist() if isinstance(given, np.ndarray) else given
    matrix = faults.value(tuple[tuple[Amount, ...], ...], rows, where)
    if matrix is not None and {len(matrix), *map(len, matrix)} != {size}:
        faults.add(where, f"should have {size} rows of {size} entries, in the order of the points")
        return None
    return matrix


def _check_journey(
    journey: Journey, index: dict[str | None, int], minutes: Any, faults: Faults
) -> None:
    found = [f"unknown point {point!r}" for point in journey.points if point not in index]
    if not 1 <= len(journey.points) <= MAX_JOURNEY_POINTS:
        found.append(f"has {len(journey.points)} points, but may have 1 to {MAX_JOURNEY_POINTS}")
    if not found and minutes is not None:
        legs = pairwise(journey.points)
        gaps = ((a, b) for a, b in legs if a != b and minutes[index[a], index[b]] == math.inf)
        found += [f"there is no road from {a!r} to {b!r}" for a, b in gaps]
    for fault in found:
        faults.add(f"journey {list(journey.points[:8])}", fault)
