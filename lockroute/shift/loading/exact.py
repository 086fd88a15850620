"""The loading problem, (18)-(26) of Orenstein, Raviv and Sadan (2019), as a MIP.

A locker lies on one route, so the paper's y follow from its z and are left out, with (22) and
(24). The z of a group's parcels are summed into one integer for each option. A loading that
leaves nothing behind is optimal as it stands, and most others are proven by the LP alone.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lockroute.core.budget import Budget
from lockroute.core.milp import Answer, Model, solve_lp, solve_mip
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import SLACK_MINUTES, ShiftArrays
from lockroute.shift.solution import Solution, Tour, loading_cost, move_costs, unloaded

_MAX_NODES = 2_000  # Ends a proof that has no deadline, at the same point in every run.


def best_loading(arrays: ShiftArrays, tours: Sequence[Tour], budget: Budget) -> Solution:
    """Solves the MIP for tours that are on time when empty."""
    model = LoadingModel(arrays, tours)
    return model.better(unloaded(arrays, tours), solve_mip(model, budget))


def perfected(arrays: ShiftArrays, solution: Solution, budget: Budget) -> Solution:
    """Proves a loading optimal, or replaces it with one that is, if the budget allows."""
    if solution.is_loading_optimal or _is_complete(arrays, solution):
        return replace(solution, is_loading_optimal=True)
    if budget.is_spent():
        return solution
    model = LoadingModel(arrays, solution.tours)
    relaxed = solve_lp(model, budget)
    if relaxed.values is None:
        return solution
    if np.allclose(relaxed.values, relaxed.values.round(), rtol=0, atol=1e-6):
        return model.better(solution, relaxed)
    total = float(arrays.worth.sum())
    if loading_cost(arrays, solution) - total <= relaxed.bound + 1e-13 * total:
        return replace(solution, is_loading_optimal=True)
    return model.better(solution, solve_mip(model, budget, max_nodes=_MAX_NODES))


def _is_complete(arrays: ShiftArrays, solution: Solution) -> bool:
    is_visited = np.isin(arrays.option_site, [site for x in solution.tours for site in x.sites])
    is_short = arrays.delivered(solution.placed) < arrays.group_count
    has_moved = (move_costs(arrays, solution.tours) * solution.placed).any()
    return not (has_moved or is_short[arrays.option_group[is_visited]].any())


class LoadingModel(Model):
    """Minimises minus the worth delivered."""

    def __init__(self, arrays: ShiftArrays, tours: Sequence[Tour]) -> None:
        super().__init__()
        self.arrays = arrays
        tour_of = np.full(arrays.num_sites, -1)
        for index, tour in enumerate(tours):
            tour_of[list(tour.sites)] = index
        self.options = np.flatnonzero(tour_of[arrays.option_site] >= 0)
        self.sites = arrays.option_site[self.options]
        self.placed = add_parcels(
            self, arrays, self.options, move_costs(arrays, tours)[self.options]
        )

        van_room = arrays.van_room[[tour.van for tour in tours]]
        for index, tour in enumerate(tours):
            van_room[index, 0] = min(van_room[index, 0], self._limit_time(tour))  # (21)
        sizes = arrays.option_size[self.options]
        for room, holder in (van_room, tour_of[self.sites]), (arrays.site_room, self.sites):
            add_nested(self, self.add_rows(upper=room)[holder], self.placed, sizes)  # (19), (20)

    def better(self, known: Solution, answer: Answer) -> Solution:
        """The answer's loading if it beats the known one."""
        if answer.values is None:
            return known
        placed = np.zeros_like(known.placed)
        placed[self.options] = answer.values[self.placed].round()
        if loading_cost(self.arrays, Solution(known.tours, placed)) >= loading_cost(
            self.arrays, known
        ):
            placed = known.placed
        return Solution(known.tours, placed, answer.is_optimal)

    def _limit_time(self, tour: Tour) -> float:
        """Adds what opening hours allow, and returns how many parcels the shift has time for.

        A tour is on time if and only if, for every two stops, starting the first when it opens
        and never waiting again ends the second before it closes. The depot is a stop at each end.
        """
        arrays = self.arrays
        if not arrays.unload_minutes:
            return np.inf
        path = np.array([0, *tour.sites, 0])
        done = np.cumsum(
            np.append(0, arrays.travel[path[:-1], path[1:]]) + arrays.stop_minutes[path]
        )
        earliest = arrays.opens[path] - (done - arrays.stop_minutes[path])
        latest = np.append(arrays.closes[path[:-1]], arrays.shift_minutes[tour.van]) - done
        if arrays.has_hours:
            self._limit_stretches(path, earliest, latest)
        return float(np.floor((latest[-1] + SLACK_MINUTES) / arrays.unload_minutes))

    def _limit_stretches(self, path: Ints, earliest: Floats, latest: Floats) -> None:
        """One variable for each stop counts the parcels so far, so that a row has two terms."""
        so_far = self.add_variables(np.zeros(len(path)), upper=np.inf, integer=False)
        sums = self.add_rows(lower=np.zeros(len(path)), upper=0)
        self.add_terms(sums, so_far, -1)
        self.add_terms(sums[1:], so_far[:-1])
        for row, site in zip(sums[1:-1], path[1:-1], strict=True):
            self.add_terms(row, self.placed[slice(*np.searchsorted(self.sites, [site, site + 1]))])

        firsts = np.flatnonzero(earliest >= np.maximum.accumulate(earliest))
        lasts = np.flatnonzero(latest <= np.minimum.accumulate(latest[::-1])[::-1])
        first, last = (each.ravel() for each in np.meshgrid(firsts, lasts))
        first, last = first[first <= last], last[first <= last]
        spare = latest[last] - earliest[first] + SLACK_MINUTES
        rows = self.add_rows(upper=np.floor(spare / self.arrays.unload_minutes))
        self.add_terms(rows, so_far[last])
        self.add_terms(rows[first > 0], so_far[first[first > 0] - 1], -1)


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
