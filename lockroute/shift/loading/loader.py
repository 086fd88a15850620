"""The incremental loading, for methods written in Python."""

from collections.abc import Sequence

import numpy as np

from lockroute.core.records import Row
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.loading.snapshots import restore, to_snapshot
from lockroute.shift.route.state import new_state
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution, unloaded


class Loader:
    """Loads one set of tours after another, each starting from the loading of the last."""

    def __init__(self, arrays: ShiftArrays) -> None:
        self.state = new_state(arrays)
        self._everywhere = np.arange(1, len(self.state.trips), dtype=Row)
        self._placed, self._named = unloaded(arrays).placed, arrays.named

    def load(self, tours: Sequence[Tour]) -> Solution | None:
        """None if a tour breaks a rule even when empty. Tours must keep to the van counts."""
        return self.top_up(Solution(tours, self._placed))

    def top_up(self, solution: Solution) -> Solution | None:
        """As `load`, starting from a loading that keeps to the lockers' room."""
        snapshot = to_snapshot(self.state, solution, self._named)
        if not restore(self.state, snapshot, self._everywhere):
            return None
        self._placed = snapshot.placed.astype(np.int64)
        return Solution(solution.tours, self._placed, solution.is_loading_optimal)

    def mended(self, solution: Solution) -> Solution:
        """As `top_up`, for tours that are known to be valid when empty."""
        result = self.top_up(solution)
        assert result is not None
        return result


def loaded(arrays: ShiftArrays, solution: Solution) -> Solution:
    return Loader(arrays).mended(solution)
