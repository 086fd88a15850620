"""Every route of a small shift, and what each costs at some prices.

The shortest tour of a set is both the cheapest and the one with most time to unload, so no other
order need be looked at.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.kernel import entry, inlined
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.prices import Column, Gains, Prices, van_cost, van_gains
from lockroute.shift.exact.relaxed import Relaxed
from lockroute.shift.exact.tours import shortest_tours, sites_of, sums_by_set

MAX_LOCKERS = 20
_MAX_ROUTES = 1 << 22
_MAX_GAINS = 4_000  # The columns of a `_Table`.
_ROUTES_PER_CALL = 1 << 16
_NUM_COLUMNS = 60


class RouteList(NamedTuple):
    """Pairs of a kind of van and a set that it has the time for, by kind."""

    relaxed: Relaxed
    kind: Ints
    mask: Ints
    driving: Floats
    room: Ints
    """How many parcels the van has both cells and time for."""

    def at(self, rows: Ints) -> "RouteList":
        """The rows must be in order."""
        return RouteList(
            self.relaxed, self.kind[rows], self.mask[rows], self.driving[rows], self.room[rows]
        )

    def costs(self, prices: Prices, budget: Budget) -> Floats | None:
        """With the load that gains most. None if time runs out."""
        costs = np.empty(len(self.mask))
        for _, table, rows in self._stretches(prices, _ROUTES_PER_CALL):
            if budget.is_spent():
                return None
            _price(table, self.mask[rows], self.driving[rows], self.room[rows], costs[rows], True)
        return costs

    def cheapest(
        self, prices: Prices, budget: Budget, _: bool, /
    ) -> tuple[Floats, list[Column]] | None:
        """The best of each stretch of the list. Those differ more than the best of all."""
        least, columns = np.inf, []
        for taken, table, rows in self._stretches(prices, 1 + len(self.mask) // _NUM_COLUMNS):
            if budget.is_spent():
                return None
            costs = np.empty(rows.stop - rows.start)
            _price(table, self.mask[rows], self.driving[rows], self.room[rows], costs, False)
            least = min(least, costs.min())
            columns.append(self._column(rows.start + int(costs.argmin()), taken))
        return np.full(len(prices.toll), least), columns

    def _stretches(self, prices: Prices, length: int) -> Iterator[tuple[Gains, "_Table", slice]]:
        starts = np.searchsorted(self.kind, np.arange(len(self.relaxed.fleet) + 1)).tolist()
        for kind, (start, end) in enumerate(pairwise(starts)):
            if start < end:
                taken = van_gains(self.relaxed, prices, kind)
                table = _table(self.relaxed, prices, kind, taken)
                for first in range(start, end, length):
                    yield taken, table, slice(first, min(first + length, end))

    def _column(self, row: int, taken: Gains) -> Column:
        offered = taken.parcels * (self.mask[row] >> taken.site - 1 & 1)
        parcels = np.diff(offered.cumsum().clip(max=self.room[row]), prepend=0)
        kind, sites, driving = int(self.kind[row]), sites_of(self.mask[row]), self.driving[row]
        return Column(kind, sites, driving, taken.offer[parcels > 0], parcels[parcels > 0])


def _can_be_listed(relaxed: Relaxed) -> bool:
    room = np.minimum(relaxed.arrays.visit_room[:, 0], relaxed.fleet.room.max())
    num_gains = np.minimum(room, np.bincount(relaxed.offer_site, minlength=len(room))).sum()
    return relaxed.num_sites - 1 <= MAX_LOCKERS and bool(num_gains <= _MAX_GAINS)


def all_routes(relaxed: Relaxed, budget: Budget) -> RouteList | None:
    """None if they are too many, or time runs out."""
    arrays, fleet = relaxed.arrays, relaxed.fleet
    if not _can_be_listed(relaxed) or (tables := shortest_tours(arrays.travel, budget)) is None:
        return None
    driving, size, parts = tables[1], 0, []
    del tables
    busy = driving + sums_by_set(arrays.stop_minutes[1:])
    for kind, shift in enumerate(fleet.minutes):
        masks = np.flatnonzero(busy <= shift - arrays.unload_minutes)
        if (size := size + len(masks)) > _MAX_ROUTES or budget.is_spent():
            return None
        room = np.full(len(masks), fleet.room[kind, 0])
        if arrays.unload_minutes:
            room = np.minimum(room, (shift - busy[masks]) / arrays.unload_minutes).astype(np.int64)
        parts.append((np.full(len(masks), kind), masks, driving[masks], room))
    return RouteList(relaxed, *map(np.concatenate, zip(*parts, strict=True)))


class _Table(NamedTuple):
    """Running totals along the gains, for every set of the low bits and then of the high ones."""

    fixed_cost: float
    cost_per_minute: float
    num_low_bits: int
    totals: Floats
    """By set and number of gains taken: the parcels, and the tolls less the gains."""
    each: Floats


def _table(relaxed: Relaxed, prices: Prices, kind: int, taken: Gains) -> _Table:
    steps = np.zeros((len(prices.toll), len(taken.site) + 1, 2))
    steps[:, 0, 1] = prices.toll
    at = taken.site - 1, np.arange(1, len(taken.site) + 1)
    steps[at] = np.column_stack([taken.parcels, -taken.parcels * taken.each])
    low, high = np.array_split(steps.cumsum(axis=1), 2)
    return _Table(
        fixed_cost=van_cost(relaxed, prices, kind),
        cost_per_minute=float(relaxed.fleet.cost_per_minute[kind]),
        num_low_bits=len(low),
        totals=np.concatenate([sums_by_set(low), sums_by_set(high)]),
        each=np.append(taken.each, 0.0),
    )


@entry
def _price(
    table: _Table, masks: Ints, driving: Floats, rooms: Ints, costs: Floats, needs_all: bool
) -> None:
    """Unless it `needs_all`, the costs above the least may be left too low, but not below it.

    A van is filled with the gains before some entry, and the rest of its room at that entry's.
    Any entry gives a bound, and the one at which the van gets full gives the cost.
    """
    totals, num_low, least, cut = table.totals, 1 << table.num_low_bits, np.inf, 0
    for row in range(len(masks)):
        low, high = masks[row] & num_low - 1, num_low + (masks[row] >> table.num_low_bits)
        transport = table.fixed_cost + table.cost_per_minute * driving[row]
        costs[row] = transport + _stops_cost(table, low, high, rooms[row], cut)
        if needs_all or costs[row] <= least:
            cut, length = 0, len(table.each)
            while length > 1:
                probe = cut + length // 2
                cut = probe if totals[low, probe, 0] + totals[high, probe, 0] <= rooms[row] else cut
                length -= length // 2
            costs[row] = transport + _stops_cost(table, low, high, rooms[row], cut)
            least = min(least, costs[row])


@inlined
def _stops_cost(table: _Table, low: int, high: int, room: int, cut: int) -> float:
    spare = room - table.totals[low, cut, 0] - table.totals[high, cut, 0]
    return float(table.totals[low, cut, 1] + table.totals[high, cut, 1] - spare * table.each[cut])
