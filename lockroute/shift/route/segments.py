"""The timing of a run of stops in four numbers, so that any edit is judged in constant time.

Segments concatenate, as in Savelsbergh (1992) and Vidal, Crainic, Gendreau and Prins (2013). Hours
are hard limits here, so a segment knows only its worst lateness, and needs no time warp.
"""

import math
from typing import NamedTuple

from lockroute.core.kernel import inlined
from lockroute.core.types import Floats, Record

# Sums of minutes or km may pass a limit by this much. The checker allows ten times more.
SLACK = 1e-7


class Segment(NamedTuple):
    work: float
    """Its minutes without any waiting."""
    earliest_end: float
    latest_start: float
    lateness: float
    """Of its latest stop, at best. If negative, any stop may take that much longer."""


@inlined
def joined(first: Segment, leg: float, second: Segment) -> Segment:
    arrival = first.earliest_end + leg
    return Segment(
        first.work + leg + second.work,
        max(arrival + second.work, second.earliest_end),
        min(first.latest_start, second.latest_start - leg - first.work),
        max(max(first.lateness, second.lateness), arrival - second.latest_start),
    )


@inlined
def stay_within(minutes: float, opens: float, closes: float) -> Segment:
    return Segment(minutes, opens + minutes, closes - minutes, opens + minutes - closes)


@inlined
def stay(minutes: float) -> Segment:
    """At a place that never closes."""
    return Segment(minutes, -math.inf, math.inf, -math.inf)


@inlined
def departure(van: Record, ready: float) -> Segment:
    """The first segment of a route, whose first parcels are `ready` then."""
    dawn = max(van.available_from, ready)
    return Segment(0.0, dawn, van.latest_start, dawn - van.available_until)


@inlined
def availability(van: Record) -> Segment:
    """The last segment of a route."""
    return stay_within(0.0, van.available_from, van.available_until)


@inlined
def reloading(minutes: float, ready: float) -> Segment:
    return Segment(minutes, ready, math.inf, -math.inf)


@inlined
def duty(segment: Segment) -> float:
    """Its minutes with the waiting that even the latest start leaves."""
    return max(segment.work, segment.earliest_end - segment.latest_start)


@inlined
def overrun(segment: Segment, longest_duty: float) -> float:
    """By how much it is late or too long. If negative, the minutes to spare at every stop."""
    return max(segment.lateness, duty(segment) - longest_duty)


@inlined
def stored(rows: Floats, row: int) -> Segment:
    return Segment(rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3])


@inlined
def store(rows: Floats, row: int, segment: Segment) -> None:
    rows[row, 0], rows[row, 1] = segment.work, segment.earliest_end
    rows[row, 2], rows[row, 3] = segment.latest_start, segment.lateness
