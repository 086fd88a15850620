"""The loading problem, (18)-(26) of Orenstein, Raviv and Sadan (2019), as a MIP.

A visit lies on one trip, so the paper's y follow from its z and are left out, with (22) and
(24). The z of a group's parcels are summed into one integer for each option. A loading that
leaves nothing behind is optimal as it stands, and most others are proven by the LP alone.

Required parcels, promised shares and cost are optimised lexicographically, one stage for each:
weights that ranked them in one objective would be too far apart for a solver's tolerances.

When each van leaves is chosen too. So are its spans and the leg of its break, unless a loading is
only being perfected: choosing those takes a solver seconds where the rest takes hundredths.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lockroute.core.budget import Budget
from lockroute.core.milp import Answer, Model, solve_lp, solve_mip
from lockroute.core.milp.model import Matrices, scale_for
from lockroute.core.types import Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.date_rows import Dates
from lockroute.shift.loading.goals import Goal, few_left, high_choices, small_shortfall
from lockroute.shift.loading.time_rows import Clock, limit_stretches, needs_clock, stretches
from lockroute.shift.loading.van_load import VanLoad, limit_vans
from lockroute.shift.route.timetable import timetables
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import (
    Solution,
    loaded_totals,
    locker_loads,
    objective,
    option_costs,
    shortfall,
    trips_of,
    unloaded,
    usable_options,
    visit_counts,
    visit_dates,
)

_MAX_NODES = 2_000  # Ends a proof that has no deadline, at the same point in every run.
_STAGE_SHARE = 0.5  # Of the time left, for a stage that is not the last.
_ROUNDING = 1e-13  # Relative to a sum of costs.
_INTEGRALITY = 1e-6  # A count this near to a whole number is that number.

# Takes the best loading known, and gives answers at growing expense for as long as it is asked.
Solver = Callable[["LoadingModel", Solution, Budget], Iterable[Answer]]


def best_loading(arrays: ShiftArrays, tours: Sequence[Tour], budget: Budget) -> Solution:
    """Solves the MIP for tours that are valid when empty."""
    model = LoadingModel(arrays, tours)
    return model.optimised(model.goals, unloaded(arrays, tours), _by_mip, budget)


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
    return model.optimised(model.goals, solution, _by_lp_first, budget)


def with_higher_choices(
    arrays: ShiftArrays, solution: Solution, budget: Budget, *, keep_timetables: bool = True
) -> Solution:
    """Of the loadings that are no worse, that with the most first choices, then second, and so on.

    `arrays` are ranked. No more are left of the parcels and returns that have no penalty. With
    `keep_timetables`, spans and the legs of breaks stay, as in `perfected`.
    """
    if budget.is_spent():
        return solution
    model = LoadingModel(arrays, solution.tours)
    if keep_timetables:
        model.keep_timetables(solution)
    options, placed = model.options, model.placed
    for goal in *model.goals, few_left(model, arrays, options, placed, arrays.worth == 0):
        model.hold(goal, solution)
    ranks = np.unique(arrays.option_rank[options]).tolist()
    goals = [high_choices(arrays, options, placed, rank) for rank in ranks]
    found = model.optimised(goals, solution, _by_lp_first, budget)
    return replace(found, is_loading_optimal=solution.is_loading_optimal)


def _is_complete(arrays: ShiftArrays, solution: Solution) -> bool:
    """Whether all that could go does, as promised, and no parcel costs anything where it is."""
    options = usable_options(arrays, trips_of(arrays, solution.tours))
    is_short = arrays.delivered(solution.placed) < arrays.group_count
    is_paid = arrays.vans.cost_per_paid_minute[[tour.van for tour in solution.tours]].any()
    return not (
        (option_costs(arrays, solution.tours) * solution.placed).any()
        or shortfall(arrays, solution.placed)
        or (is_paid and (arrays.unload_minutes or arrays.has_dates))
        or is_short[arrays.option_group[options]].any()
    )


def _by_mip(model: "LoadingModel", _: Solution, budget: Budget) -> Iterator[Answer]:
    yield solve_mip(model, budget)


def _by_lp_first(model: "LoadingModel", known: Solution, budget: Budget) -> Iterator[Answer]:
    """Dates make the LP weak, so they are fixed at first. That improves, but proves nothing."""
    if restricted := model.with_dates_of(known):
        yield Answer(values=solve_lp(restricted, budget).values)
    yield (relaxed := solve_lp(model, budget))
    if relaxed.values is not None:
        yield solve_mip(model, budget, max_nodes=_MAX_NODES)


def _without_bonuses(arrays: ShiftArrays) -> ShiftArrays:
    """A required parcel keeps just enough of its bonus to come first in its group."""
    if not arrays.required_bonus and not arrays.share_bonus:
        return arrays
    penalties = arrays.worth - arrays.required_bonus * arrays.is_required
    lead = penalties[~arrays.is_required].max(initial=0.0)
    worth = penalties + lead * arrays.is_required
    return replace(arrays, worth=worth, required_bonus=0.0, share_bonus=0.0)


class LoadingModel(Model):
    """`goals` rank loadings as `objective` does. The last is cost, which the variables carry."""

    def __init__(self, arrays: ShiftArrays, tours: Sequence[Tour]) -> None:
        super().__init__()
        self.arrays, self.tours, self.trips = arrays, tours, trips_of(arrays, tours)
        self._empty, times = timetables(arrays, tours)
        self._times = np.split(times, np.cumsum([len(x.steps) + 1 for x in tours], dtype=int))[:-1]
        self._dates = Dates(arrays, tours, self._times) if arrays.has_dates else None
        self._clocks: dict[int, Clock] = {}
        self._held: list[tuple[Goal, float]] = []
        self._fixed: dict[int, bool] = {}

        options = usable_options(arrays, self.trips)
        self.options = options = (
            options[self._dates.are_possible(options)] if self._dates else options
        )
        self.visits = arrays.option_visit[options]
        self._option_tour = self.trips.tour[self.trips.of_visit[self.visits]]
        plain = _without_bonuses(arrays)
        self.placed = add_parcels(self, plain, options, option_costs(arrays, tours)[options])
        self._limit_lockers()
        limit_vans(self, arrays, tours, self.trips, options, self.placed)
        if arrays.unload_minutes:
            self._limit_shifts()
        for index in range(len(tours)):
            self._limit_hours(index)

        self.goals: list[Goal] = []
        if arrays.required_bonus:
            self.goals.append(few_left(self, arrays, options, self.placed, arrays.is_required))
        if arrays.share_bonus:
            self.goals.append(small_shortfall(self, arrays, options, self.placed))
        self._aim = self._low_cost(plain)
        self.goals.append(self._aim)

    def keep_timetables(self, solution: Solution) -> None:
        counts = visit_counts(self.arrays, solution.placed)
        dates = visit_dates(self.arrays, solution.placed)
        for index, clock in self._clocks.items():
            (found,), times = timetables(self.arrays, [self.tours[index]], counts, dates)
            clock.keep(times.span, found.break_before)

    def with_dates_of(self, solution: Solution) -> "LoadingModel | None":
        """A view in which trips wait and visits end just as that loading needs, if dates bind."""
        view = copy(self)
        view._fixed = self._dates.stairs_of(solution.placed) if self._dates else {}
        return view if view._fixed else None

    def hold(self, goal: Goal, solution: Solution) -> None:
        """From now on, a loading must do as well in this goal as that one."""
        value = goal.value(solution)
        limit = value + _ROUNDING * abs(goal.constant)
        self.add_terms(self.add_rows(upper=limit - goal.constant), goal.variables, goal.weights)
        self._held.append((goal, limit))

    def optimised(
        self, goals: Sequence[Goal], known: Solution, solver: Solver, budget: Budget
    ) -> Solution:
        """The best loading in one goal after another. It is optimal if each stage is proven."""
        is_optimal = True
        for goal in goals:
            part = budget if goal is goals[-1] else budget.part(_STAGE_SHARE)
            known = self._minimised(goal, known, solver, part)
            is_optimal &= known.is_loading_optimal
            self.hold(goal, known)
        return replace(known, is_loading_optimal=is_optimal)

    def matrices(self) -> Matrices:
        """With the objective of the present stage."""
        matrices = super().matrices()
        fixed = list(self._fixed)
        matrices.lower[fixed] = matrices.upper[fixed] = list(self._fixed.values())
        cost = np.zeros(self.num_variables)
        cost[self._aim.variables] = self._aim.weights
        scale = scale_for(np.abs(cost).max(initial=0.0))
        return matrices._replace(cost=cost * scale, scale=scale)

    def _minimised(self, goal: Goal, known: Solution, solver: Solver, budget: Budget) -> Solution:
        """A proof is a bound that the loading's own value meets, not the solver's figure for it."""
        self._aim, value = goal, goal.value(known)
        if value <= goal.least:
            return replace(known, is_loading_optimal=True)
        for answer in solver(self, known, budget):
            found = self._loading(answer)
            if found and (new := goal.value(found)) < value:
                known, value = found, new
            bound = answer.bound
            if answer.is_optimal and answer.values is not None:  # Less CBC's noise of 1e-12.
                bound = (answer.values[goal.variables].round(9) * goal.weights).sum()
            if abs(goal.constant + bound - value) <= goal.tolerance:
                return replace(known, is_loading_optimal=True)
        return replace(known, is_loading_optimal=False)

    def _loading(self, answer: Answer) -> Solution | None:
        """Rounded down. None unless it keeps to every limit without the solver's tolerances."""
        if answer.values is None:
            return None
        found = unloaded(self.arrays, self.tours)
        found.placed[self.options] = np.floor(answer.values[self.placed] + _INTEGRALITY)
        is_valid = (
            (locker_loads(self.arrays, found.placed) <= self.arrays.visit_room).all()
            and loaded_totals(self.arrays, found).is_valid.all()
            and all(map(VanLoad(self.arrays, found.placed).fits, self.tours))
            and all(goal.value(found) <= limit for goal, limit in self._held)
        )
        return found if is_valid else None

    def _low_cost(self, plain: ShiftArrays) -> Goal:
        costs = np.hstack(self._variables)[0]
        timed = self._empty[list(self._clocks)]
        rates = np.array([clock.van.cost_per_paid_minute for clock in self._clocks.values()])
        most = float(plain.worth.sum()) + math.fsum(self._empty.cost)
        return Goal(
            partial(objective, plain),
            np.flatnonzero(costs),
            costs[costs != 0],
            constant=most - rates @ timed.duty,
            tolerance=_ROUNDING * most + rates @ (1e-6 + 1e-9 * timed.duty),
        )

    def _limit_lockers(self) -> None:
        """(20), for all visits to a locker together.

        A visit with returns takes what it lacks once they are out, which is nested like a load.
        """
        arrays, sizes = self.arrays, self.arrays.option_size[self.options]
        lockers = self.add_rows(upper=arrays.visit_room[: arrays.num_lockers + 1])
        rows, is_return = lockers[arrays.visit_locker], arrays.option_is_return[self.options]
        if is_return.any():
            visits = np.unique(self.visits[is_return])
            lack = self.add_variables(np.zeros(rows[visits].shape), upper=np.inf, integer=False)
            self.add_terms(rows[visits], lack)
            nesting = self.add_rows(upper=np.zeros(lack[:, 1:].shape))
            self.add_terms(nesting, lack[:, 1:])
            self.add_terms(nesting, lack[:, :-1], -1)
            rows[visits] = self.add_rows(upper=np.zeros(lack.shape))
            self.add_terms(rows[visits], lack, -1)
        for own, weight in (~is_return, 1), (is_return, -1):
            add_nested(self, rows[self.visits[own]], self.placed[own], sizes[own], weight)

    def _limit_shifts(self) -> None:
        """(21), for each route."""
        rows = self.add_rows(upper=self._empty.room.clip(0, len(self.arrays.worth)))
        self.add_terms(rows[self._option_tour], self.placed)

    def _limit_hours(self, index: int) -> None:
        """Opening hours, breaks, paid time and dates, if a tour's loading can affect them."""
        arrays, tour, times = self.arrays, self.tours[index], self._times[index]
        options, placed = (x[self._option_tour == index] for x in (self.options, self.placed))
        dates = self._dates if self._dates and self._dates.may_bind(options) else None
        has_clock = dates or (arrays.unload_minutes and needs_clock(arrays, tour))
        if not has_clock and not (arrays.unload_minutes and arrays.has_hours):
            return
        counts = self._counts(tour)
        if arrays.unload_minutes:
            limit_stretches(self, stretches(arrays, tour, times), counts)
        if has_clock:
            last_ready = arrays.group_ready[arrays.option_group[options]].max(initial=0.0)
            self._clocks[index] = Clock(self, arrays, tour, times, counts, last_ready)
        if dates:
            dates.wait_until_ready(self._clocks[index], options, placed)
            dates.end_when_due(self._clocks[index], options, placed)

    def _counts(self, tour: Tour) -> Ints:
        """A variable for the parcels and returns handled at each step, and at the end."""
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


def add_nested(model: Model, rows: Ints, variables: Ints, sizes: Ints, weight: int = 1) -> None:
    """Counts each variable in its own rows (one for each size) up to its parcels' size."""
    for level in range(rows.shape[1]):
        model.add_terms(rows[sizes >= level, level], variables[sizes >= level], weight)
