"""When a van leaves, which opening span each stop uses, and where the break falls.

A forward pass keeps, for each stop, the *labels* that no other beats: segments from leaving up to
there, with or without the break. It is exact, and on most routes there are one to three of them.
"""

import math
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import inlined, kernel
from lockroute.core.records import Index, Real, layout, records
from lockroute.core.types import Floats, Record, Records
from lockroute.shift.route.segments import (
    SLACK,
    Segment,
    availability,
    departure,
    duty,
    joined,
    overrun,
    stay_within,
    store,
    stored,
)

STEP = layout(
    leg=Real,  # The minutes to here, at the van's pace.
    stay=Real,
    ready=Real,  # It ends no sooner: a reload waits for the next trip's parcels.
    due=Real,
    visit=Index,  # 0 for a depot.
    num_spans=Index,
    span=Index,  # This and the next are the schedule's answer.
    is_after_break=Index,
)
LABEL = layout(parent=Index, span=Index, is_rested=Index)

_MAX_LABELS = 32  # For one step. Any more would be lost, which can only make a schedule worse.


class Schedule(NamedTuple):
    start: float
    """The earliest that gives the least duty."""
    duty: float
    overrun: float


class Scheduler(NamedTuple):
    """The steps of one route after leaving, its end included, and scratch space."""

    steps: Records
    labels: Records
    segments: Floats
    """Of each label."""


def new_scheduler(num_steps: int) -> Scheduler:
    size = 1 + _MAX_LABELS * num_steps
    return Scheduler(records(STEP, num_steps), records(LABEL, size), np.zeros((size, 4)))


@inlined
def most_work(van: Record) -> float:
    """A route has either no break and ends before one is owed, or a break that takes its time."""
    rested = van.shift_minutes - van.break_minutes
    return float(max(rested, min(van.shift_minutes, van.break_until)))


@inlined
def parcels_in(minutes: float, unload_minutes: float, most: int) -> int:
    """How many parcels there is time to unload, or -1 if time is short even without any."""
    if minutes < 0:
        return -1
    return most if most * unload_minutes <= minutes else int(minutes / unload_minutes)


@kernel
def best_schedule(
    scheduler: Scheduler, num_steps: int, van: Record, ready: float, spans: Floats
) -> Schedule:
    """The least duty, leaving when `ready`. If none is on time, one that is not far from it."""
    steps, labels, segments = scheduler.steps, scheduler.labels, scheduler.segments
    store(segments, 0, departure(van, ready))
    dawn = max(van.available_from, ready)
    labels[0].is_rested, first, end = False, 0, 1
    for index in range(num_steps):
        first, end = end, _extend(scheduler, first, end, steps[index], van, dawn, spans)

    best, least_over, least_duty, earliest = first, math.inf, math.inf, math.inf
    for label in range(first, end):
        whole = joined(stored(segments, label), 0.0, availability(van))
        over = overrun(whole, _longest_duty(van, labels[label].is_rested))
        minutes, start = duty(whole), min(whole.latest_start, whole.earliest_end - whole.work)
        is_tied = minutes < least_duty + SLACK and (
            labels[label].is_rested < labels[best].is_rested
            or (labels[label].is_rested == labels[best].is_rested and start < earliest - SLACK)
        )
        is_shorter = minutes < least_duty - SLACK or is_tied
        if (over < least_over) if max(over, least_over) > SLACK else is_shorter:
            best, least_over, least_duty, earliest = label, over, minutes, start
    for index in range(num_steps - 1, -1, -1):
        parent = labels[best].parent
        steps[index].span = labels[best].span
        steps[index].is_after_break = labels[best].is_rested - labels[parent].is_rested
        best = parent
    return Schedule(max(earliest, dawn), least_duty, least_over)


@inlined
def _longest_duty(van: Record, is_rested: int) -> float:
    return float(van.shift_minutes if is_rested else min(van.shift_minutes, van.break_until))


@inlined
def _extend(
    scheduler: Scheduler,
    first: int,
    end: int,
    step: Record,
    van: Record,
    dawn: float,
    spans: Floats,
) -> int:
    """Adds the labels of a step after those at `first:end`, and returns where they end.

    If all are late, it keeps the one that is least so.
    """
    labels, segments = scheduler.labels, scheduler.segments
    new_end, least_over, last_opens = end, math.inf, spans[step.visit, step.num_spans - 1, 0]
    for parent in range(first, end):
        may_rest = van.break_until < van.shift_minutes and not labels[parent].is_rested
        if may_rest:  # A step that is always done before the break may begin need not wait for it.
            done = max(stored(segments, parent).earliest_end + step.leg, last_opens) + step.stay
            may_rest = max(done, step.ready) > dawn + van.break_from
        for rests in range(1 + may_rest):
            head, leg = stored(segments, parent), step.leg
            if rests:
                head, leg = _after_break(head, leg, van, dawn), 0.0
            is_rested = labels[parent].is_rested + rests
            for span in range(step.num_spans):
                new = joined(head, leg, step_within(step, spans, span))
                over = max(overrun(new, _longest_duty(van, is_rested)), SLACK)
                if over < least_over or new_end == end:
                    new_end, least_over = end, over
                elif over > SLACK:
                    continue
                slot = _slot_for(scheduler, end, new_end, new, is_rested)
                if slot < end + _MAX_LABELS:
                    store(segments, slot, new)
                    labels[slot].parent, labels[slot].span = parent, span
                    labels[slot].is_rested, new_end = is_rested, max(new_end, slot + 1)
    return new_end


@inlined
def step_within(step: Record, spans: Floats, span: int) -> Segment:
    opens, closes = spans[step.visit, span, 0], spans[step.visit, span, 1]
    return stay_within(step.stay, max(opens, step.ready - step.stay), min(closes, step.due))


@inlined
def _after_break(head: Segment, leg: float, van: Record, dawn: float) -> Segment:
    """Up to the end of a leg with the break on it, which may have to wait for its time."""
    work = max(head.work + leg, van.break_from) + van.break_minutes
    earliest_end = max(head.earliest_end + leg + van.break_minutes, dawn + work)
    too_late = duty(head) - van.break_until
    return Segment(work, earliest_end, head.latest_start, max(head.lateness, too_late))


@inlined
def _slot_for(scheduler: Scheduler, first: int, end: int, new: Segment, is_rested: int) -> int:
    """That of a label which the new one beats, or else a further one. None if it is beaten."""
    slot = end
    for label in range(first, end):
        if scheduler.labels[label].is_rested == is_rested:
            old = stored(scheduler.segments, label)
            if _is_no_worse(old, new):
                return first + _MAX_LABELS
            if _is_no_worse(new, old):
                slot = label
    return slot


@inlined
def _is_no_worse(one: Segment, other: Segment) -> bool:
    rounding = 1e-4 * SLACK
    is_no_longer = max(one.work - other.work, one.earliest_end - other.earliest_end) <= rounding
    return is_no_longer and one.latest_start >= other.latest_start - rounding
