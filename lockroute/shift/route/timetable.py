"""The times and costs of whole tours, for code in Python. Many at once are far quicker."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import inlined, kernel, large_entry
from lockroute.core.records import Index, Real, layout, record, records
from lockroute.core.types import Bools, Floats, Ints, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.cost import route_cost
from lockroute.shift.route.schedule import (
    Scheduler,
    best_schedule,
    most_work,
    new_scheduler,
    parcels_in,
)
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.tour import Tour

TOTALS = layout(
    cost=Real,
    driving=Real,
    km=Real,  # 0 unless a van has a rule about km.
    work=Real,  # Driving, stops, unloading and reloads.
    ready=Real,  # The parcels of its first trip.
    start=Real,
    duty=Real,
    lateness=Real,  # Summed over its steps, and the minutes by which it is too long.
    excess_km=Real,
    is_valid=np.bool_,
    room=Index,  # For how many parcels in all the shift has time.
    break_before=Index,  # The step whose leg has the break, or -1.
    break_start=Real,
)
TIMES = layout(
    leg=Real, stay=Real, arrival=Real, departure=Real, place=Index, span=Index, is_late=np.bool_
)

MANY_PARCELS = 2**30


class Network(NamedTuple):
    """What timing needs of `ShiftArrays`, under the same names."""

    travel: Floats
    km: Floats
    reload_minutes: Floats
    visit_place: Ints
    stop_minutes: Floats
    spans: Floats
    num_spans: Ints
    visit_zone: Ints
    is_barred: Bools
    vans: Records
    reload_depots: Ints
    unload_minutes: float
    no_road: float
    dates: Floats
    """See `visit_dates`. Empty for none."""


def network_of(arrays: ShiftArrays, dates: Floats | None = None) -> Network:
    if "_network" not in vars(arrays):
        parts = (np.ascontiguousarray(getattr(arrays, name)) for name in Network._fields[:-3])
        rest = float(arrays.unload_minutes), no_road(arrays), np.zeros((0, 2))
        vars(arrays)["_network"] = Network._make((*parts, *rest))
    network: Network = vars(arrays)["_network"]
    return network if dates is None else network._replace(dates=dates)


def no_road(arrays: ShiftArrays) -> float:
    """Longer than any shift: it lets a search pass through routes that lack a road."""
    return float(2 * (arrays.vans.shift_minutes / arrays.vans.time_factor).max(initial=0) + 1)


def totals(
    arrays: ShiftArrays,
    tours: Sequence[Tour],
    counts: Ints | Floats | None = None,
    dates: Floats | None = None,
) -> Records:
    """The `TOTALS` of each tour, if each visit handles its `counts` by its `dates`, or nothing."""
    return timetables(arrays, tours, counts, dates)[0]


def timetables(
    arrays: ShiftArrays,
    tours: Sequence[Tour],
    counts: Ints | Floats | None = None,
    dates: Floats | None = None,
) -> tuple[Records, Records]:
    """Also the `TIMES` of each step and of each tour's end, one tour after the other."""
    steps = np.fromiter(chain.from_iterable([(*tour.steps, 0) for tour in tours]), np.int64)
    vans = np.array([tour.van for tour in tours], np.int64)
    return packed_timetables(arrays, vans, steps, counts, dates)


def timetable_as_stated(
    arrays: ShiftArrays,
    tour: Tour,
    counts: Floats,
    dates: Floats | None,
    start: float,
    break_before: int,
) -> tuple[Record, Records]:
    """For a valid route whose start, and the step after its break or -1, are not to be chosen."""
    steps, found, times = (
        np.array([*tour.steps, 0]),
        record(TOTALS),
        records(TIMES, len(tour.steps) + 1),
    )
    given = tour.van, steps, counts, start, break_before
    _time_as_stated(network_of(arrays, dates), new_scheduler(len(steps)), *given, found, times)
    return found, times


def packed_timetables(
    arrays: ShiftArrays,
    vans: Ints,
    steps: Ints,
    counts: Ints | Floats | None = None,
    dates: Floats | None = None,
) -> tuple[Records, Records]:
    """As `timetables`, for the steps of all tours in one array, with a 0 after each tour."""
    ends = np.flatnonzero(steps == 0)
    longest = int(np.diff(ends, prepend=-1).max(initial=0)) if len(ends) > 1 else len(steps)
    loads = (
        np.zeros(arrays.num_visits)
        if counts is None
        else np.asarray(counts, dtype=float, order="C")
    )
    found, times = records(TOTALS, len(vans)), records(TIMES, len(steps))
    _time_all(network_of(arrays, dates), new_scheduler(longest), vans, steps, loads, found, times)
    return found, times


@large_entry
def _time_all(
    network: Network,
    scheduler: Scheduler,
    vans: Ints,
    steps: Ints,
    counts: Floats,
    found: Records,
    times: Records,
) -> None:
    first = 0
    for index in range(len(vans)):
        van, tour = vans[index], found[index]
        first += time_tour(network, scheduler, van, steps[first:], counts, tour, times[first:])


@large_entry
def _time_as_stated(
    network: Network,
    scheduler: Scheduler,
    van: int,
    steps: Ints,
    counts: Floats,
    start: float,
    break_before: int,
    tour: Record,
    times: Records,
) -> None:
    for index in range(time_tour(network, scheduler, van, steps, counts, tour, times)):
        scheduler.steps[index].is_after_break = index == break_before
    tour.start = start
    _follow(network, scheduler, network.vans[van], tour, times)


@kernel
def time_tour(
    network: Network,
    scheduler: Scheduler,
    van_type: int,
    steps: Ints,
    counts: Floats,
    tour: Record,
    times: Records,
) -> int:
    """Sets the `TOTALS` and `TIMES` of the steps through the first 0, and returns their number."""
    van = network.vans[van_type]
    here, size, standing, unloading, num_trips = van.start, 0, 0.0, 0.0, 1
    tour.driving, tour.km, tour.ready, is_barred, loading = 0.0, 0.0, 0.0, False, -1
    while size == 0 or steps[size - 1]:
        step, visit = scheduler.steps[size], max(steps[size], 0)
        there, minutes, step.ready, step.due = van.end, 0.0, 0.0, math.inf
        if visit:
            there, minutes = network.visit_place[visit], network.stop_minutes[visit]
            is_barred |= network.is_barred[network.visit_zone[visit], van_type]
            if len(network.dates):
                ready, step.due = network.dates[visit, 0], network.dates[visit, 1]
                if loading < 0:
                    tour.ready = max(tour.ready, ready)
                else:
                    scheduler.steps[loading].ready = max(scheduler.steps[loading].ready, ready)
        elif steps[size]:
            there, num_trips, loading = ~steps[size], num_trips + 1, size
            minutes = network.reload_minutes[there]
            is_barred |= num_trips > van.trips or not may_reload(network.reload_depots, van, there)
        step.leg = van.time_factor * min(network.travel[here, there], network.no_road)
        step.visit, step.num_spans = visit, network.num_spans[visit]
        step.stay = minutes + network.unload_minutes * counts[visit]
        standing, unloading = standing + minutes, unloading + step.stay - minutes
        tour.driving += step.leg
        tour.km += network.km[here, there] if len(network.km) else 0.0
        times[size].place, here, size = there, there, size + 1
    schedule = best_schedule(scheduler, size, van, tour.ready, network.spans)
    tour.start, tour.duty, tour.lateness = schedule.start, schedule.duty, max(schedule.overrun, 0.0)
    _follow(network, scheduler, van, tour, times[:size])
    tour.work, tour.excess_km = tour.driving + standing + unloading, tour.km - van.max_km
    tour.cost = route_cost(van, tour.driving, tour.km, tour.duty)
    tour.is_valid = max(schedule.overrun, tour.excess_km) <= SLACK and not is_barred
    spare = most_work(van) + SLACK - tour.driving - standing
    tour.room = parcels_in(spare, network.unload_minutes, MANY_PARCELS)
    return size


@inlined
def may_reload(reload_depots: Ints, van: Record, depot: int) -> bool:
    slot = van.first_reload
    while slot < van.end_reload and reload_depots[slot] != depot:
        slot += 1
    return bool(slot < van.end_reload)


@inlined
def _follow(
    network: Network, scheduler: Scheduler, van: Record, tour: Record, times: Records
) -> None:
    """Each step as early as it can be. A late one sets the clock back, so as to count once."""
    clock, tour.break_before = tour.start, -1
    for index in range(len(times)):
        step = scheduler.steps[index]
        arrival = clock + step.leg
        if step.is_after_break:
            tour.break_before, tour.break_start = index, max(clock, tour.start + van.break_from)
            arrival = max(arrival, tour.break_start) + van.break_minutes
        clock, late = math.inf, math.inf
        for span in range(step.num_spans):
            done = max(max(arrival, network.spans[step.visit, span, 0]) + step.stay, step.ready)
            over = done - min(network.spans[step.visit, span, 1], step.due)
            over = over if over > 2 * SLACK else 0.0
            if over < late or (over == late and done < clock):
                clock, late, times[index].span = done - over, over, span
        row, tour.lateness = times[index], tour.lateness + late
        row.leg, row.stay, row.arrival, row.departure = step.leg, step.stay, arrival, clock
        row.is_late = late > 0 or step.leg >= van.time_factor * network.no_road
