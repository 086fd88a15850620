"""The two ways in which the paper's methods can load the routes that they try."""

from collections.abc import Callable
from typing import Literal

from lockroute.core.budget import Budget
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.loader import Loader
from lockroute.shift.solution import Solution

LoadingEngine = Literal["fast", "mip"]

# Takes tours that are on time when empty, and a loading of other tours to start from.
Load = Callable[[Solution], Solution | None]


def new_engine(name: LoadingEngine, arrays: ShiftArrays, budget: Budget) -> Load:
    """An engine without a past. Its answers depend on the questions put to it so far, in order."""
    if name == "fast":
        return Loader(arrays).top_up

    from lockroute.shift.loading.exact import best_loading

    def load(start: Solution) -> Solution | None:
        solution = best_loading(arrays, start.tours, budget)
        return solution if solution.is_loading_optimal else None  # Else the budget has ended.

    return load
