"""The rows of the loading MIP that keep a route on time, one function for each rule."""

from typing import NamedTuple

import numpy as np

from lockroute.core.milp import Model
from lockroute.core.types import Floats, Ints, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.tour import Tour


class Stretches(NamedTuple):
    """From step `first` to step `last` of a tour, there is time to unload only `most` parcels."""

    first: Ints
    last: Ints
    most: Floats


def stretches(arrays: ShiftArrays, tour: Tour, times: Records) -> Stretches:
    """`times` are those of the empty tour. Each locker counts as open between its spans too.

    Without spans, a break or a choice of departure, a tour is on time if and only if, for every
    two stops, starting the first when it opens and never waiting again ends the second before it
    closes. The van's day is a stop at each end.
    """
    earliest, latest = start_windows(arrays, tour, times)
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(earliest), prepend=-np.inf))
    lasts = np.flatnonzero(np.diff(np.minimum.accumulate(latest[::-1])[::-1], append=np.inf))
    first, last = (each.ravel() for each in np.meshgrid(firsts, lasts))
    first, last = first[first <= last], last[first <= last]
    spare = latest[last] - earliest[first] + SLACK
    return Stretches(first, last, np.floor(spare / arrays.unload_minutes).clip(min=0))


def start_windows(arrays: ShiftArrays, tour: Tour, times: Records) -> tuple[Floats, Floats]:
    """For each step, between which times a van that never waits must leave to find it open."""
    van, visits = arrays.vans[tour.van], _visits(tour)
    done = np.cumsum(times.leg + times.stay)
    earliest = np.maximum(arrays.opens[visits] - done + times.stay, van.available_from)
    return earliest, np.minimum(arrays.closes[visits] - done, van.available_until - done[-1])


def limit_stretches(model: Model, limits: Stretches, counts: Ints) -> None:
    """One variable for each step counts the parcels so far, so that a row has two terms."""
    so_far = model.add_variables(np.zeros(len(counts)), upper=np.inf, integer=False)
    sums = model.add_rows(lower=np.zeros(len(counts)), upper=0)
    model.add_terms(sums, [so_far, counts], [[-1], [1]])
    model.add_terms(sums[1:], so_far[:-1])
    rows, is_later = model.add_rows(upper=limits.most), limits.first > 0
    model.add_terms(rows, so_far[limits.last])
    model.add_terms(rows[is_later], so_far[limits.first[is_later] - 1], -1)


def needs_clock(arrays: ShiftArrays, tour: Tour) -> bool:
    """Whether `stretches` and the length of the shift leave something to decide."""
    van, visits = arrays.vans[tour.van], tour.visits
    may_wait = arrays.opens[visits].max(initial=0) > van.available_from
    is_free = van.available_until - van.available_from > van.shift_minutes
    has_choices = van.break_until < van.shift_minutes or (arrays.num_spans[visits] > 1).any()
    return bool(has_choices or van.cost_per_paid_minute or (may_wait and is_free))


class Clock:
    """When a van leaves and when it is done with each step, as variables. Its duty is paid.

    No parcel that it may carry is ready later than `last_ready`.
    """

    def __init__(
        self,
        model: Model,
        arrays: ShiftArrays,
        tour: Tour,
        times: Records,
        counts: Ints,
        last_ready: float,
    ) -> None:
        self.model, self.arrays, self.van, self.visits = (
            model,
            arrays,
            arrays.vans[tour.van],
            _visits(tour),
        )
        self.stays, self.counts, van = times.stay, counts, self.van
        # Times count from the earliest start. The horizon keeps an endless day out of the rows.
        work = (times.leg + times.stay).sum() + arrays.unload_minutes * len(arrays.worth)
        last_wait = max(last_ready, arrays.spans[self.visits, :, 0].max())
        wait = max(0.0, last_wait - van.available_from)
        rest = van.break_from + van.break_minutes if van.break_until < van.shift_minutes else 0.0
        self.horizon = min(van.available_until - van.available_from, wait + work + rest) + SLACK
        wages = np.zeros(len(counts) + 1)
        wages[[0, -1]] = -van.cost_per_paid_minute, van.cost_per_paid_minute
        clock = model.add_variables(wages, upper=self.horizon, integer=False)
        self.start, self.before, self.done = clock[0], clock[:-1], clock[1:]

        self.legs = self._begins_after(times.leg)
        model.add_terms(self.legs, self.before, -1)
        self._limit_duty(van.shift_minutes)
        self._keep_to_spans()
        self.on_leg = self._take_break(van) if van.break_until < van.shift_minutes else None

    def _begins_after(self, minutes: Floats | float) -> Ints:
        """A row for each step: its work begins no sooner than this."""
        rows = self.model.add_rows(lower=minutes + self.stays)
        self.model.add_terms(rows, [self.done, self.counts], [[1.0], [-self.arrays.unload_minutes]])
        return rows

    def _limit_duty(self, minutes: float) -> Ints:
        row = self.model.add_rows(upper=min(minutes + SLACK, self.horizon))
        self.model.add_terms(row, [self.done[-1], self.start], [1, -1])
        return row

    def keep(self, spans: Ints, break_before: int) -> None:
        """Rules out all spans and legs for the break but those of one timetable."""
        others = [self.chosen[self.spans != spans[self.steps]]]
        if self.on_leg is not None:
            is_kept = np.arange(len(spans)) == break_before
            others.append(self.on_leg[~is_kept])
            self.model.add_terms(self.model.add_rows(lower=is_kept.sum()), self.on_leg)
        self.model.add_terms(self.model.add_rows(upper=0), np.concatenate(others))

    def _keep_to_spans(self) -> None:
        """A step with one span has a variable that is fixed, which the solver takes out."""
        model, num_spans = self.model, self.arrays.num_spans[self.visits]
        steps, spans = np.nonzero(np.arange(num_spans.max()) < num_spans[:, None])
        hours = self.arrays.spans[self.visits[steps], spans] - self.van.available_from
        opens, closes = hours.clip(-1, self.horizon + 1).T
        chosen = model.add_variables(np.zeros(len(steps)), lower=num_spans[steps] == 1)
        model.add_terms(model.add_rows(lower=np.ones(len(num_spans)), upper=1)[steps], chosen)
        model.add_terms(self._begins_after(0.0)[steps], chosen, -opens)
        rows = model.add_rows(upper=np.full(len(num_spans), SLACK))
        model.add_terms(rows, self.done)
        model.add_terms(rows[steps], chosen, -closes)
        self.chosen, self.steps, self.spans = chosen, steps, spans

    def _take_break(self, van: Record) -> Ints:
        model, size = self.model, len(self.done)
        on_leg = model.add_variables(np.zeros(size))
        rests = model.add_variables([0.0])  # Their sum, which a solver can branch on.
        once = model.add_rows(lower=0, upper=0)
        model.add_terms(once, on_leg)
        model.add_terms(once, rests, -1)
        longer = min(van.shift_minutes, max(self.horizon, van.break_until)) - van.break_until
        model.add_terms(self._limit_duty(van.break_until), rests, -longer)
        model.add_terms(self.legs, on_leg, -van.break_minutes)
        not_early = self._begins_after(0.0)
        model.add_terms(not_early, self.start, -1)
        model.add_terms(not_early, on_leg, -van.break_from - van.break_minutes)
        not_late = model.add_rows(upper=np.full(size, van.break_until + SLACK + self.horizon))
        model.add_terms(not_late, self.before)
        model.add_terms(not_late, self.start, -1)
        model.add_terms(not_late, on_leg, self.horizon)
        return on_leg


def _visits(tour: Tour) -> Ints:
    """For each step and the end, with 0 for a depot."""
    return np.array([*tour.steps, 0]).clip(min=0)
