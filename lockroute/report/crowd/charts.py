"""Lays out the parcels' days and the lockers' occupancy on one axis of minutes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from lockroute.core.text import MINUTES_A_DAY

_MAX_TICKS = 9
_STEPS = 5, 10, 15, 30, 60, 120, 180, 240, 360, 720


@dataclass(frozen=True)
class Axis:
    """From the round time before `first` to the one after `last`."""

    first: float
    last: float

    @property
    def ticks(self) -> range:
        least = (self.last - self.first) / _MAX_TICKS
        whole_days = MINUTES_A_DAY * math.ceil(least / MINUTES_A_DAY)
        step = next((step for step in _STEPS if step >= least), whole_days)
        return range(step * int(self.first // step), step * int(self.last // step + 1), step)

    def share(self, minute: float) -> float:
        """Of the axis, in per cent."""
        ticks = self.ticks
        return round(100 * (minute - ticks.start) / (ticks.stop - ticks.start), 2)


class Occupancy(NamedTuple):
    """The parcels in one place's lockers. `capacity` None means no limit."""

    name: str
    capacity: int | None
    num_transfers: int
    stays: Sequence[tuple[float, float]]

    @property
    def steps(self) -> list[tuple[float, int]]:
        """Each minute at which the count changes, and the count from then on."""
        changes = Counter(start for start, _ in self.stays)
        changes.subtract(end for _, end in self.stays)
        minutes = sorted(changes)
        return list(zip(minutes, accumulate(changes[x] for x in minutes), strict=True))

    @property
    def peak(self) -> int:
        return max((count for _, count in self.steps), default=0)

    def outline(self, axis: Axis) -> str:
        """SVG path data, in a box 100 wide with minus the count as the height."""
        return "M0 0" + "".join(f"H{axis.share(x):g}V{-count}" for x, count in self.steps) + "H100"
