"""Finds the best of many changes to a plan while loading few of them.

Changes are loaded in the order of a lower bound on their cost, until that bound reaches the best
cost found. The fast engine's answer can depend on what it loaded before. So each choice has a new
engine, and pruning cuts only the tail of the list: all that is loaded gets the very answer that
it would get without pruning, and what is not loaded could not have won.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from itertools import islice
from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.ceiling import Ceiling, Ceilings
from lockroute.shift.changes.prices import entry_prices, exit_prices
from lockroute.shift.changes.trips import Trip
from lockroute.shift.loading.engines import Load, Loaders, LoadingEngine
from lockroute.shift.solution import Solution, objective, unloaded

_CHANGES_BETWEEN_CHECKS = 32
_TRIPS_BETWEEN_CHECKS = 2_000
_MOST_SHORTLISTS = 8  # Tried for a gain, where the parcels' rules make bounds a poor guide.


class Draft(NamedTuple):
    """Loaded trips, each under a number that it keeps while its lockers change."""

    trips: Mapping[int, Trip]
    placed: Ints
    cost: float
    """The objective: with the bonuses for required parcels and shares that it misses."""

    def solution(self, names: Mapping[int, str | None] | None = None) -> Solution:
        names = names or {}
        tours = [x.tour(names.get(number)) for number, x in self.trips.items()]
        return Solution(tours, self.placed)

    @property
    def free_number(self) -> int:
        return next(each for each in range(len(self.trips) + 1) if each not in self.trips)


Edits = tuple[tuple[int, Trip | None], ...]
"""New trips, or none, under some numbers."""
Entries = tuple[tuple[int, int], ...]
"""Each site that moves, with the number of the route that it enters. Only a `Judge` reads it."""
Change = tuple[Edits, Entries]
Judge = Callable[[Entries], tuple[float, float]]
"""A cost that the change must stay below, and a handicap (0 or more) against other changes."""


def change(*edits: tuple[int, Trip | None]) -> Change:
    """For a choice without a judge."""
    return edits, ()


def _impartial(_: Entries) -> tuple[float, float]:
    return math.inf, 0.0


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
        self._loaders = Loaders(arrays, budget)
        self.at_stake = float(arrays.worth.sum() + arrays.share_bonus * arrays.promised.sum())
        """The objective if no van leaves."""
        self._has_load_costs = arrays.has_prices or arrays.vans.cost_per_paid_minute.any()
        self._has_parcel_rules = arrays.has_parcel_rules
        self.considered = 0

    def draft(self, trips: Mapping[int, Trip], placed: Ints | None = None) -> Draft:
        """Loads trips, starting from `placed`. Falls back on the fast engine when time is up."""
        placed = unloaded(self.arrays).placed if placed is None else placed
        for engine in self._engine, "fast":
            if draft := self._load(self._loaders.new(engine), trips, placed):
                return draft
        raise AssertionError("a trip is late")

    def ceilings_near(self, draft: Draft) -> list[Ceiling]:
        readings = (entry_prices, exit_prices) if self._has_parcel_rules else (entry_prices,)
        loading = self.arrays, draft.trips.values(), draft.placed
        return [self.ceilings.at(*prices(*loading)) for prices in readings]

    def improved(self, draft: Draft, changes: Iterable[Change]) -> Draft | None:
        """After the best change, if that lowers the cost."""
        return self.best(draft, changes, draft.cost)

    def best(
        self,
        draft: Draft,
        changes: Iterable[Change],
        limit: float = math.inf,
        judge: Judge = _impartial,
    ) -> Draft | None:
        """After the best allowed change under `limit`, or the best so far if time ends."""
        listed, rest = list[Change](), iter(changes)
        while batch := list(islice(rest, _CHANGES_BETWEEN_CHECKS)):
            listed += batch
            if self.budget.is_spent():
                return None
        if not listed or (bounds := self._bounds(draft, listed)) is None:
            return None
        noise = 1e-12 * (self.at_stake + draft.cost)  # Well above the rounding of a cost or bound.
        best, load = None, self._loaders.new(self._engine)
        ranked = _ranked(listed, bounds, judge, noise)
        longest = self._shortlist * (_MOST_SHORTLISTS if self._has_parcel_rules else 1)
        for count, (bound, index, own_limit, handicap) in enumerate(islice(ranked, longest)):
            if count >= self._shortlist and best and best.cost < draft.cost:
                break
            if self._prune and bound >= limit - noise:
                break
            if self.budget.is_spent():
                return best
            trips = {**draft.trips, **dict(listed[index][0])}
            found = self._load(load, {k: x for k, x in trips.items() if x}, draft.placed)
            if found and found.cost + 2 * noise < min(own_limit, limit - handicap):
                best, limit = found, found.cost + handicap
        self.considered += len(listed)
        return best

    def _bounds(self, draft: Draft, changes: list[Change]) -> Floats | None:
        """No loading after a change costs less. None if time ends first."""
        found = [self._bounds_by(each, draft, changes) for each in self.ceilings_near(draft)]
        known = [bounds for bounds in found if bounds is not None]
        return np.max(known, axis=0) if known else None

    def _bounds_by(self, ceiling: Ceiling, draft: Draft, changes: list[Change]) -> Floats | None:
        edits = [edit for each, _ in changes for edit in each]
        numbers, new = [number for number, _ in edits], [trip for _, trip in edits]
        trips, losses = [*draft.trips.values(), *filter(None, new)], []
        for first in range(0, len(trips), _TRIPS_BETWEEN_CHECKS):
            if self.budget.is_spent():
                return None
            batch = trips[first : first + _TRIPS_BETWEEN_CHECKS]
            losses.append(np.array([trip.cost for trip in batch]) - ceiling.earnings(batch))
        held, offered = np.split(np.concatenate([[], *losses]), [len(draft.trips)])
        by_number = np.zeros(max([*draft.trips, *numbers], default=0) + 1)
        by_number[list(draft.trips)] = held
        rises = -by_number[numbers]
        rises[np.fromiter(map(bool, new), bool)] += offered
        owner = np.repeat(np.arange(len(changes)), [len(each) for each, _ in changes])
        now = self.at_stake - ceiling.granted + math.fsum(held)
        return np.asarray(np.bincount(owner, rises, len(changes)) + now)

    def _load(self, load: Load, trips: Mapping[int, Trip], placed: Ints) -> Draft | None:
        solution = load(Solution([x.tour() for x in trips.values()], placed))
        if solution is None:
            return None
        if self._has_load_costs:  # A trip then costs more than it does when empty.
            return Draft(trips, solution.placed, objective(self.arrays, solution))
        waiting = float(self.arrays.worth[self.arrays.is_waiting(solution.placed)].sum())
        return Draft(trips, solution.placed, math.fsum(x.cost for x in trips.values()) + waiting)


def _ranked(
    changes: list[Change], bounds: Floats, judge: Judge, noise: float
) -> Iterator[tuple[float, int, float, float]]:
    """The handicapped bound, index, limit and handicap of each allowed change, the lowest first.

    A handicap can only move a change back, so those far down the list need never be judged.
    """
    judged: list[tuple[float, int, float, float]] = []
    for index in bounds.argsort().tolist():
        bound = bounds.item(index)
        while judged and judged[0][0] < bound:
            yield heappop(judged)
        limit, handicap = judge(changes[index][1])
        if bound < limit - noise:
            heappush(judged, (bound + handicap, index, limit, handicap))
    yield from sorted(judged)
