"""Lays out who does what when, for `templates/timeline.html`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lockroute.report.text import MINUTES_A_DAY, TimeOfDay

_MAX_TICKS = 9
_STEPS = 1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720


class Span(NamedTuple):
    """Minutes from the start. Later spans are drawn over earlier ones."""

    kind: Literal["drive", "wait", "stop"]
    start: float
    end: float
    caption: str


class Lane(NamedTuple):
    """One vehicle's day, and how many of its slots it fills."""

    name: str
    colour: str
    spans: Sequence[Span]
    load: int
    capacity: int

    @property
    def end(self) -> float:
        return max(span.end for span in self.spans)


@dataclass(frozen=True)
class Timeline:
    lanes: Sequence[Lane]
    time: TimeOfDay

    @property
    def minutes(self) -> float:
        """The length of the axis."""
        return max([1.0, *(lane.end for lane in self.lanes)])

    @property
    def ticks(self) -> list[float]:
        """The minutes at which the clock shows a round time."""
        least, offset = self.minutes / _MAX_TICKS, self.time.starts_at or 0
        whole_days = MINUTES_A_DAY * math.ceil(least / MINUTES_A_DAY)
        step = next((step for step in _STEPS if step >= least), whole_days)
        first, last = math.ceil(offset / step), math.floor((offset + self.minutes) / step)
        return [tick * step - offset for tick in range(first, last + 1)]

    @property
    def has_waits(self) -> bool:
        return any(span.kind == "wait" for lane in self.lanes for span in lane.spans)
