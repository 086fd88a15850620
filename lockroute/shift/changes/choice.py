"""Finds the best of many changes to a plan while loading few of them.

Changes are loaded in the order of a lower bound on their cost, until that bound reaches the best
cost found. The fast engine's answer can depend on what it loaded before. So each choice has a new
engine, and pruning cuts only the tail of the list: all that is loaded gets the very answer that
it would get without pruning, and what is not loaded could not have won.
"""

import math
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.ceiling import Ceilings
from lockroute.shift.changes.prices import group_prices
from lockroute.shift.changes.trips import Trip
from lockroute.shift.loading.engines import Load, LoadingEngine, new_engine
from lockroute.shift.solution import Solution, Tour, unloaded

_CHANGES_BETWEEN_CHECKS = 32
_TRIPS_BETWEEN_CHECKS = 2_000


class Draft(NamedTuple):
    """Loaded trips, each under a number that it keeps while its lockers change."""

    trips: Mapping[int, Trip]
    placed: Ints
    cost: float
    """The objective: with the bonus of each required parcel that waits."""

    def solution(self, names: Mapping[int, str | None] | None = None) -> Solution:
        names = names or {}
        tours = [Tour(x.van, x.sites, names.get(number)) for number, x in self.trips.items()]
        return Solution(tours, self.placed)

    @property
    def free_number(self) -> int:
        return next(each for each in range(len(self.trips) + 1) if each not in self.trips)


class Change(NamedTuple):
    """New trips, or none, under some numbers."""

    edits: tuple[tuple[int, Trip | None], ...]
    limit: float = math.inf
    """It is allowed only if it leads to a cost below this."""
    handicap: float = 0.0
    """Added to its cost when it is compared with others."""


class Chooser:
    """Loads trips and compares changes, for one run. `considered` counts the changes."""

    def __init__(
        self,
        arrays: ShiftArrays,
        engine: LoadingEngine,
        budget: Budget,
        *,
        shortlist: int = 1,
        prune: bool = True,
    ) -> None:
        self.arrays, self.budget, self.ceilings = arrays, budget, Ceilings(arrays)
        self._engine, self._shortlist, self._prune = engine, shortlist, prune
        self._worth = float(arrays.worth.sum())
        self.considered = 0

    def draft(self, trips: Mapping[int, Trip], placed: Ints | None = None) -> Draft:
        """Loads trips, starting from `placed`. Falls back on the fast engine when time is up."""
        placed = unloaded(self.arrays).placed if placed is None else placed
        for engine in self._engine, "fast":
            if draft := self._load(new_engine(engine, self.arrays, self.budget), trips, placed):
                return draft
        raise AssertionError("a trip is late")

    def prices(self, draft: Draft) -> Ints:
        return group_prices(self.arrays, self.ceilings.ranks, draft.trips.values(), draft.placed)

    def improved(self, draft: Draft, changes: Iterable[Change]) -> Draft | None:
        """After the best change, if that lowers the cost."""
        return self.best(draft, changes, draft.cost)

    def best(
        self, draft: Draft, changes: Iterable[Change], limit: float = math.inf
    ) -> Draft | None:
        """After the best allowed change under `limit`, or the best so far if time ends."""
        listed, rest = list[Change](), iter(changes)
        while batch := list(islice(rest, _CHANGES_BETWEEN_CHECKS)):
            listed += batch
            if self.budget.is_spent():
                return None
        if not listed or (bounds := self._bounds(draft, listed)) is None:
            return None
        noise = 1e-12 * (self._worth + draft.cost)  # Well above the rounding of a cost or bound.
        _, limits, handicaps = zip(*listed, strict=True)
        allowed = np.flatnonzero(bounds < np.array(limits) - noise)
        bounds += handicaps
        best, load = None, new_engine(self._engine, self.arrays, self.budget)
        for index in allowed[np.argsort(bounds[allowed], kind="stable")[: self._shortlist]]:
            if self._prune and bounds[index] >= limit - noise:
                break
            if self.budget.is_spent():
                return best
            change = listed[index]
            trips = {**draft.trips, **dict(change.edits)}
            found = self._load(load, {k: x for k, x in trips.items() if x}, draft.placed)
            if found and found.cost + 2 * noise < min(change.limit, limit - change.handicap):
                best, limit = found, found.cost + change.handicap
        self.considered += len(listed)
        return best

    def _bounds(self, draft: Draft, changes: list[Change]) -> Floats | None:
        """No loading after a change costs less. None if time ends first."""
        ceiling = self.ceilings.at(self.prices(draft))
        trips = [*draft.trips.values(), *(x for each in changes for _, x in each.edits if x)]
        trips = list(dict.fromkeys(trips))
        loss: dict[Trip | None, float] = {None: 0.0}
        for first in range(0, len(trips), _TRIPS_BETWEEN_CHECKS):
            if self.budget.is_spent():
                return None
            batch = trips[first : first + _TRIPS_BETWEEN_CHECKS]
            losses = np.array([trip.cost for trip in batch]) - ceiling.earnings(batch)
            loss.update(zip(batch, losses.tolist(), strict=True))
        now = self._worth - ceiling.granted + math.fsum(loss[x] for x in draft.trips.values())
        old = draft.trips.get
        rises = [sum([loss[x] - loss[old(k)] for k, x in each.edits]) for each in changes]
        return np.asarray(np.add(rises, now))

    def _load(self, load: Load, trips: Mapping[int, Trip], placed: Ints) -> Draft | None:
        solution = load(Solution([Tour(x.van, x.sites) for x in trips.values()], placed))
        if solution is None:
            return None
        waiting = float(self.arrays.worth[self.arrays.is_waiting(solution.placed)].sum())
        return Draft(trips, solution.placed, math.fsum(x.cost for x in trips.values()) + waiting)
