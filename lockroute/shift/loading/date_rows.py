"""The rows of the loading MIP for parcels' `ready` and `due` times.

A trip has a binary for each time that it may wait for, and a visit for each that it may end by.
They form a staircase, as in the incremental model of a step function, and a parcel needs its stair.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lockroute.core.milp import Model
from lockroute.core.types import Bools, Floats, Ints, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.time_rows import Clock, start_windows
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.tour import Tour


class _Staircase(NamedTuple):
    stairs: Ints
    options: Ints
    stair_of: Ints
    """For each of the options, an index into `stairs`."""


class Dates:
    """Bounds on when each visit's trip leaves and when the visit ends, whatever the loading.

    They rule some options out, and show that the dates of others can never bind.
    """

    def __init__(
        self, arrays: ShiftArrays, tours: Sequence[Tour], times: Sequence[Records]
    ) -> None:
        """`times` are those of each empty tour."""
        self._arrays = arrays
        self._leaves, self._ends = np.zeros((2, arrays.num_visits, 2))  # Earliest and latest.
        self._reload = np.zeros(arrays.num_visits, np.int64)  # Its step, or -1 on a first trip.
        self._staircases: list[_Staircase] = []
        for tour, own in zip(tours, times, strict=True):
            earliest, latest = start_windows(arrays, tour, own)
            earliest = np.maximum.accumulate([arrays.vans.available_from[tour.van], *earliest])
            latest = np.minimum.accumulate([*latest[::-1], np.inf])[::-1]
            done = np.column_stack([earliest, latest])
            done[1:] += np.cumsum(own.leg + own.stay)[:, None]
            steps = np.array(tour.steps, np.int64)
            reloads = np.maximum.accumulate(np.where(steps < 0, np.arange(len(steps)), -1))
            self._reload[tour.visits] = reloads[steps > 0]
            self._leaves[tour.visits] = done[reloads[steps > 0] + 1]
            self._ends[tour.visits] = done[1:-1][steps > 0]

    def are_possible(self, options: Ints) -> Bools:
        visits, ready, due = self._of(options)
        leaves, ends = self._leaves[visits], self._ends[visits]
        return (ready <= leaves[:, 1] + 2 * SLACK) & (due >= ends[:, 0] - 2 * SLACK)

    def may_bind(self, options: Ints) -> bool:
        visits, ready, due = self._of(options)
        return bool(((ready > self._leaves[visits, 0]) | (due < self._ends[visits, 1])).any())

    def wait_until_ready(self, clock: Clock, options: Ints, placed: Ints) -> None:
        """`options` are those of the clock's tour."""
        (visits, ready, _), dawn = self._of(options), clock.van.available_from
        earliest = self._leaves[visits, 0]
        for step in np.unique(self._reload[visits[ready > earliest]]):
            own = (self._reload[visits] == step) & (ready > earliest)
            first = earliest[own][0]
            row = clock.model.add_rows(lower=first - dawn)
            clock.model.add_terms(row, clock.before[step + 1])
            self._add_stairs(clock.model, row, ready[own] - first, options[own], placed[own])

    def end_when_due(self, clock: Clock, options: Ints, placed: Ints) -> None:
        """`options` are those of the clock's tour."""
        (visits, _, due), dawn = self._of(options), clock.van.available_from
        latest = np.minimum(self._ends[visits, 1], dawn + clock.horizon)
        for step in np.flatnonzero(np.isin(clock.visits, visits[due < latest])):
            own = (visits == clock.visits[step]) & (due < latest)
            last = latest[own][0]
            row = clock.model.add_rows(lower=dawn - last - SLACK)
            clock.model.add_terms(row, clock.done[step], -1)
            self._add_stairs(clock.model, row, last - due[own], options[own], placed[own])

    def stairs_of(self, placed: Ints) -> dict[int, bool]:
        """For each binary, whether a loading needs it."""
        needed: dict[int, bool] = {}
        for stairs, options, stair_of in self._staircases:
            top = stair_of[placed[options] > 0].max(initial=-1)
            needed |= {stair: index <= top for index, stair in enumerate(stairs.tolist())}
        return needed

    def _add_stairs(
        self, model: Model, row: Ints, minutes: Floats, options: Ints, placed: Ints
    ) -> None:
        """Tightens a row by the most `minutes` of the options that are used."""
        heights, stair_of = np.unique(minutes, return_inverse=True)
        stairs = model.add_variables(np.zeros(len(heights)))
        model.add_terms(row, stairs, -np.diff(heights, prepend=0.0))
        in_order = model.add_rows(upper=np.zeros(len(stairs) - 1))
        model.add_terms(in_order, [stairs[1:], stairs[:-1]], [[1], [-1]])
        groups, firsts, row_of = np.unique(
            self._arrays.option_group[options], return_index=True, return_inverse=True
        )
        needs = model.add_rows(upper=np.zeros(len(groups)))
        model.add_terms(needs[row_of], placed)
        model.add_terms(needs, stairs[stair_of[firsts]], -self._arrays.group_count[groups])
        self._staircases.append(_Staircase(stairs, options, stair_of))

    def _of(self, options: Ints) -> tuple[Ints, Floats, Floats]:
        """The visit of each option, and when its parcels are ready and due."""
        arrays, groups = self._arrays, self._arrays.option_group[options]
        return arrays.option_visit[options], arrays.group_ready[groups], arrays.group_due[groups]
