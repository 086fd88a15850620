"""The best plan known during a proof, and what it takes for a bound to meet it."""

import math
from collections.abc import Sequence

import numpy as np

from lockroute.core.budget import Budget
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.exact import perfected
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, objective, timetable, unloaded

_TOLERANCE = 1e-9  # With fractional costs, a bound within this share of the cost is a proof.


class Incumbent:
    """`value` is the objective of `solution`, of which `bonuses` are for required parcels left."""

    def __init__(self, arrays: ShiftArrays, solution: Solution) -> None:
        amounts = arrays.worth, arrays.vans.fixed_cost, arrays.vans.cost_per_minute, arrays.travel
        self.is_whole = all(np.array_equal(each, each.round()) for each in amounts)
        self.arrays, self.solution, self.value, self.bonuses = arrays, solution, math.inf, 0.0
        self.offer(solution)

    @property
    def cutoff(self) -> float:
        """A bound of this much leaves no room for a better plan."""
        if self.is_whole:
            return self.value - max(0.0, 1 - self._margin)
        return self.value - _TOLERANCE * (self.value - self.bonuses)

    def offer(self, solution: Solution) -> None:
        arrays = self.arrays
        if (value := objective(arrays, solution)) < self.value:
            is_missing = arrays.is_waiting(solution.placed) & arrays.is_required
            self.solution, self.value = solution, value
            self.bonuses = arrays.required_bonus * int(is_missing.sum())

    def try_tours(self, tours: Sequence[Tour], budget: Budget) -> bool:
        """Loads them exactly, and says whether that showed the best that they can do."""
        if not all(timetable(self.arrays, tour).is_on_time for tour in tours):
            return False
        solution = perfected(self.arrays, unloaded(self.arrays, tours), budget)
        self.offer(solution)
        return solution.is_loading_optimal

    def plain_bound(self, bound: float, cost: float) -> float:
        """A bound on the objective, as one on the cost of the plans that miss no more parcels.

        `cost` is the incumbent's own, which a proof gives back to the last digit.
        """
        if bound >= self.cutoff:
            return cost
        if bound <= self.bonuses:
            return 0.0
        bound = math.ceil(bound - self._margin) if self.is_whole else bound
        return float(min(max(0.0, bound - self.bonuses), cost))

    @property
    def _margin(self) -> float:
        return 1e-6 + 1e-12 * self.value
