"""The loading problem, (18)-(26) of Orenstein, Raviv and Sadan (2019), as a MIP.

A visit lies on one trip, so the paper's y follow from its z and are left out, with (22) and
(24). The z of a group's parcels are summed into one integer for each option. A loading that
leaves nothing behind is optimal as it stands, and most others are proven by the LP alone.

When each van leaves is chosen too. So are its spans and the leg of its break, unless a loading is
only being perfected: choosing those takes a solver seconds where the rest takes hundredths.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lockroute.core.budget import Budget
from lockroute.core.milp import Answer, Model, solve_lp, solve_mip
from lockroute.core.types import Ints, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.time_rows import Clock, limit_stretches, needs_clock, stretches
from lockroute.shift.route.timetable import timetables
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import (
    Solution,
    loaded_totals,
    objective,
    option_costs,
    trips_of,
    unloaded,
    usable_options,
    visit_counts,
)

_MAX_NODES = 2_000  # Ends a proof that has no deadline, at the same point in every run.


def best_loading(arrays: ShiftArrays, tours: Sequence[Tour], budget: Budget) -> Solution:
    """Solves the MIP for tours that are valid when empty."""
    model = LoadingModel(arrays, tours)
    return model.better(unloaded(arrays, tours), solve_mip(model, budget))


def perfected(arrays: ShiftArrays, solution: Solution, budget: Budget) -> Solution:
    """Proves a loading optimal, or replaces it with one that is, if the budget allows.

    That is among the loadings with the same spans, and breaks on the same legs.
    """
    if solution.is_loading_optimal or _is_complete(arrays, solution):
        return replace(solution, is_loading_optimal=True)
    if budget.is_spent():
        return solution
    model = LoadingModel(arrays, solution.tours)
    model.keep_timetables(solution)
    relaxed = solve_lp(model, budget)
    if relaxed.values is None:
        return solution
    counts = relaxed.values[model.placed]
    if np.allclose(counts, counts.round(), rtol=0, atol=1e-6):
        solution = model.better(solution, replace(relaxed, is_optimal=False))
    if objective(arrays, solution) <= model.constant + relaxed.bound + model.rounding_error:
        return replace(solution, is_loading_optimal=True)
    return model.better(solution, solve_mip(model, budget, max_nodes=_MAX_NODES))


def _is_complete(arrays: ShiftArrays, solution: Solution) -> bool:
    """Whether all that could go does, and no parcel costs anything where it is."""
    options = usable_options(arrays, trips_of(arrays, solution.tours))
    is_short = arrays.delivered(solution.placed) < arrays.group_count
    has_moved = (option_costs(arrays, solution.tours) * solution.placed).any()
    is_paid = arrays.vans.cost_per_paid_minute[[tour.van for tour in solution.tours]].any()
    return not (
        has_moved
        or (is_paid and arrays.unload_minutes)
        or is_short[arrays.option_group[options]].any()
    )


class LoadingModel(Model):
    """Minimises the objective less `constant`: wages, less the worth delivered."""

    def __init__(self, arrays: ShiftArrays, tours: Sequence[Tour]) -> None:
        super().__init__()
        self.arrays, self.tours, self.trips = arrays, tours, trips_of(arrays, tours)
        self.vans = np.array([tour.van for tour in tours], np.int64)
        self.options = usable_options(arrays, self.trips)
        self.visits, self.sizes = (
            arrays.option_visit[self.options],
            arrays.option_size[self.options],
        )
        self.placed = add_parcels(
            self, arrays, self.options, option_costs(arrays, tours)[self.options]
        )
        empty, times = timetables(arrays, tours)
        self.constant = float(arrays.worth.sum()) + math.fsum(empty.cost)
        self.rounding_error = 1e-13 * self.constant
        self._clocks: dict[Tour, Clock] = {}
        self._limit_lockers()
        self._limit_cells()
        if arrays.unload_minutes:
            self._limit_shifts(empty)
            self._limit_hours(empty, times)

    def keep_timetables(self, solution: Solution) -> None:
        counts = visit_counts(self.arrays, solution.placed)
        for tour, clock in self._clocks.items():
            (found,), times = timetables(self.arrays, [tour], counts)
            clock.keep(times.span, found.break_before)

    def better(self, known: Solution, answer: Answer) -> Solution:
        """The answer's loading if it beats the known one, and is on time beyond any tolerance."""
        if answer.values is None:
            return known
        found = unloaded(self.arrays, known.tours)
        found.placed[self.options] = answer.values[self.placed].round()
        if not loaded_totals(self.arrays, found).is_valid.all():
            return known
        best = min(known, found, key=lambda each: objective(self.arrays, each))
        return replace(best, is_loading_optimal=answer.is_optimal)

    def _limit_lockers(self) -> None:
        """(20), for all visits to a locker together."""
        rows = self.add_rows(upper=self.arrays.visit_room[: self.arrays.num_lockers + 1])
        add_nested(self, rows[self.arrays.visit_locker[self.visits]], self.placed, self.sizes)

    def _limit_cells(self) -> None:
        """(19), for each trip."""
        rows = self.add_rows(upper=self.arrays.van_room[self.vans[self.trips.tour]])
        add_nested(self, rows[self.trips.of_visit[self.visits]], self.placed, self.sizes)

    def _limit_shifts(self, empty: Records) -> None:
        """(21), for each route."""
        rows = self.add_rows(upper=empty.room.clip(0, len(self.arrays.worth)))
        self.add_terms(rows[self.trips.tour[self.trips.of_visit[self.visits]]], self.placed)

    def _limit_hours(self, empty: Records, times: Records) -> None:
        arrays, first = self.arrays, 0
        for tour, duty in zip(self.tours, empty.duty.tolist(), strict=True):
            own, first = times[first : first + len(tour.steps) + 1], first + len(tour.steps) + 1
            has_clock = needs_clock(arrays, tour)
            if not arrays.has_hours and not has_clock:
                continue
            counts = self._counts(tour)
            limit_stretches(self, stretches(arrays, tour, own), counts)
            if has_clock:
                self._clocks[tour] = Clock(self, arrays, tour, own, counts)
                rate = float(arrays.vans.cost_per_paid_minute[tour.van])
                self.constant -= rate * duty
                self.rounding_error += rate * (1e-6 + 1e-9 * duty)

    def _counts(self, tour: Tour) -> Ints:
        """A variable for the parcels unloaded at each step, and at the end."""
        steps = np.array([*tour.steps, 0])
        counts = self.add_variables(np.zeros(len(steps)), upper=np.inf, integer=False)
        rows = self.add_rows(lower=np.zeros(len(steps)), upper=0)
        self.add_terms(rows, counts, -1)
        firsts, ends = np.searchsorted(self.visits, [steps, steps + 1])
        for row, first, end in zip(rows, firsts, ends, strict=True):
            self.add_terms(row, self.placed[first:end])
        return counts


def add_parcels(model: Model, arrays: ShiftArrays, options: Ints, cost: ArrayLike = 0.0) -> Ints:
    """Adds a count for each of `options`, with the objective (18) and the limits (23).

    Each parcel placed earns its group's lowest worth, less `cost`. Those worth more earn the
    difference through one further variable for each distinct worth.
    """
    groups = arrays.option_group[options]
    lowest = arrays.worth[arrays.group_start[1:] - 1]
    placed = model.add_variables(
        np.subtract(cost, lowest[groups]), upper=arrays.group_count[groups]
    )
    num_options = np.bincount(groups, minlength=len(lowest))

    def add_group_rows(chosen: Ints, weight: int, upper: Ints) -> Ints:
        rows = np.full(len(lowest), -1)
        rows[chosen] = model.add_rows(upper=upper)
        model.add_terms(rows[groups][rows[groups] >= 0], placed[rows[groups] >= 0], weight)
        return rows

    shared = np.flatnonzero(num_options > 1)
    add_group_rows(shared, 1, arrays.group_count[shared])

    owner = arrays.parcel_group
    is_first = (np.diff(owner, prepend=-1) != 0) | (np.diff(arrays.worth, prepend=0) != 0)
    tiers = np.flatnonzero(is_first)
    counts = np.diff(tiers, append=len(owner))
    extra, owner = arrays.worth[tiers] - lowest[owner[tiers]], owner[tiers]
    is_dearer = (extra > 0) & (num_options[owner] > 0)
    dearer = model.add_variables(-extra[is_dearer], upper=counts[is_dearer], integer=False)
    tiered = np.unique(owner[is_dearer])
    rows = add_group_rows(tiered, -1, np.zeros_like(tiered))
    model.add_terms(rows[owner[is_dearer]], dearer)
    return placed


def add_nested(model: Model, rows: Ints, variables: Ints, sizes: Ints) -> None:
    """Counts each variable in its own rows (one for each size) up to its parcels' size."""
    for level in range(rows.shape[1]):
        model.add_terms(rows[sizes >= level, level], variables[sizes >= level])
