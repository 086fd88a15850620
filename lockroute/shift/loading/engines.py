"""The two ways in which the paper's methods can load the routes that they try."""

from collections.abc import Callable
from copy import copy
from typing import Any, Literal

import numpy as np

from lockroute.core.budget import Budget
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.loader import Loader
from lockroute.shift.solution import Solution

LoadingEngine = Literal["fast", "mip"]

# Takes tours that are on time when empty, and a loading of other tours to start from.
Load = Callable[[Solution], Solution | None]


class Loaders:
    """Makes the engines of one run."""

    def __init__(self, arrays: ShiftArrays, budget: Budget) -> None:
        self._arrays, self._budget, self._unused = arrays, budget, Loader(arrays)

    def new(self, name: LoadingEngine) -> Load:
        """An engine without a past. Its answers depend on the questions put to it, in order."""
        if name == "mip":
            return self._load_exactly
        loader = copy(self._unused)  # Several times quicker than building its state anew.
        loader.state = type(loader.state)(*map(_copied, loader.state))
        return loader.top_up

    def _load_exactly(self, start: Solution) -> Solution | None:
        from lockroute.shift.loading.exact import best_loading

        solution = best_loading(self._arrays, start.tours, self._budget)
        return solution if solution.is_loading_optimal else None  # Else the budget has ended.


def _copied(part: Any) -> Any:
    """Rows go as plain bytes, where NumPy would copy them field by field."""
    if isinstance(part, np.recarray):
        return np.recarray(part.shape, part.dtype, np.frombuffer(part, np.uint8).copy().data)
    is_shared = isinstance(part, np.ndarray) and not part.flags.writeable  # The travel matrix.
    return part if is_shared else part.copy()
