"""What further visits would add to a tour, on each of its legs, for code in Python."""

import math
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import inlined, large_entry
from lockroute.core.records import record, records
from lockroute.core.types import Floats, Ints, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.cost import running_cost
from lockroute.shift.route.schedule import Scheduler, most_work, new_scheduler, step_within
from lockroute.shift.route.segments import (
    SLACK,
    Segment,
    availability,
    departure,
    joined,
    overrun,
    stay_within,
    store,
    stored,
)
from lockroute.shift.route.timetable import TIMES, TOTALS, Network, network_of, time_tour
from lockroute.shift.route.tour import Tour


class Insertions(NamedTuple):
    """By leg and candidate. The other stops keep their spans, and the break its leg."""

    detour: Floats
    """In minutes of the matrix."""
    cost: Floats
    """Without any waiting or unloading."""
    spare: Floats
    """The minutes left for unloading there. Negative if the visit would break any rule."""


def insertions(
    arrays: ShiftArrays, tour: Tour, counts: Floats, candidates: Ints, dates: Floats | None = None
) -> Insertions:
    """The tour's own visits handle their `counts` by their `dates`."""
    steps = np.array([*tour.steps, 0], np.int64)
    found = Insertions(*np.empty((3, len(steps), len(candidates))))
    scratch = record(TOTALS), records(TIMES, len(steps)), np.empty((len(steps), 4))
    given = tour.van, steps, counts, np.array(candidates, np.int64)
    _try_all(network_of(arrays, dates), new_scheduler(len(steps)), *given, *scratch, found)
    return found


@large_entry
def _try_all(
    network: Network,
    scheduler: Scheduler,
    van_type: int,
    steps: Ints,
    counts: Floats,
    candidates: Ints,
    tour: Record,
    times: Records,
    tails: Floats,
    found: Insertions,
) -> None:
    van = network.vans[van_type]
    time_tour(network, scheduler, van_type, steps, counts, tour, times)
    tail, leg = availability(van), 0.0
    for index in range(len(steps) - 1, -1, -1):
        step = scheduler.steps[index]
        tail = joined(step_within(step, network.spans, step.span), leg, tail)
        leg = step.leg + van.break_minutes * step.is_after_break
        store(tails, index, tail)

    head, here = departure(van, tour.ready), van.start
    for index in range(len(steps)):
        step, there, tail = scheduler.steps[index], times[index].place, stored(tails, index)
        rest = van.break_minutes * step.is_after_break
        for slot, visit in enumerate(candidates):
            place, minutes, km = network.visit_place[visit], network.stop_minutes[visit], 0.0
            to = van.time_factor * min(network.travel[here, place], network.no_road)
            onward = van.time_factor * min(network.travel[place, there], network.no_road)
            if len(network.km):
                km = network.km[here, place] + network.km[place, there] - network.km[here, there]
            driving, spare = to + onward - step.leg, -math.inf
            if (
                not network.is_barred[network.visit_zone[visit], van_type]
                and tour.excess_km + km <= SLACK
            ):
                spare = _spare(network, head, to, visit, onward + rest, tail, van)
            found.detour[index, slot] = driving / van.time_factor
            found.cost[index, slot] = running_cost(van, driving, km, driving + minutes)
            found.spare[index, slot] = (
                min(spare, most_work(van) - tour.work - driving - minutes) + SLACK / 2
            )
        head, here = (
            joined(head, step.leg + rest, step_within(step, network.spans, step.span)),
            there,
        )


@inlined
def _spare(
    network: Network,
    head: Segment,
    to: float,
    visit: int,
    onward: float,
    tail: Segment,
    van: Record,
) -> float:
    """In the span that leaves most."""
    most = -math.inf
    for span in range(network.num_spans[visit]):
        opens, closes = network.spans[visit, span, 0], network.spans[visit, span, 1]
        done = joined(head, to, stay_within(network.stop_minutes[visit], opens, closes))
        if overrun(joined(done, onward, tail), van.shift_minutes) <= SLACK / 2:
            most = max(most, min(closes, tail.latest_start - onward) - done.earliest_end)
    return most
