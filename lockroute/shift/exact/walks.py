"""The cheapest route on a shift too large to list them: ng-routes (Baldacci et al., 2011).

A *walk* may come back to a locker once it has been out of that locker's neighbourhood. Each stop
unloads at least one parcel, and walks grow in order of load. They drive by shortest paths, which
covers the stops that a route makes only on its way. Watching the time is dear, so only a thorough
search does it, and only for a kind of van whose cheapest walk has been late.
"""

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.labels import FULL, Labels, Network, extend, new_labels, new_pool, trace
from lockroute.shift.exact.prices import Column, Gains, Prices, van_cost, van_gains
from lockroute.shift.exact.relaxed import Relaxed

_MAX_LABELS = 3_000_000  # At 24 bytes each.
_MAX_CELLS = 1_000_000  # Of load and site.
_MAX_STEPS = 1_500_000  # Of site, memory and next site.
_MAX_MARKS = 500_000  # Of site, memory and ticks.
_MAX_REMEMBERED = 7
_MAX_TICKS = 256
_NUM_COLUMNS = 100


def walks_of(relaxed: Relaxed, budget: Budget) -> "Walks | None":
    """None if the shift is too large, or time runs out."""
    if relaxed.num_sites * relaxed.fleet.room.max() > _MAX_CELLS:
        return None
    minutes = relaxed.arrays.travel.copy()
    for via in range(1, relaxed.num_sites):
        if budget.is_spent():
            return None
        np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
    return Walks(relaxed, minutes)


class Walks:
    def __init__(self, relaxed: Relaxed, minutes: Floats) -> None:
        self.relaxed, self.minutes, self.pool = relaxed, minutes, new_pool(_MAX_LABELS)
        num_sites, fleet = relaxed.num_sites, relaxed.fleet
        self.is_timed = np.zeros(len(fleet), dtype=bool)
        self.may_be_timed = np.ones(len(fleet), dtype=bool)
        self.memory_after = _memory_after(minutes, _MAX_STEPS // num_sites**2)
        self.timed_memory_after = _memory_after(minutes, _MAX_MARKS // (num_sites * _MAX_TICKS))

    def cheapest(
        self, prices: Prices, budget: Budget, is_thorough: bool, /
    ) -> tuple[Floats, list[Column]] | None:
        """Disjoint routes end at different lockers, so each locker gives one walk at most."""
        least, columns = np.full(self.relaxed.num_sites, np.inf), []
        for kind in range(len(self.relaxed.fleet)):
            if (priced := self._of_kind(kind, prices, budget)) is None:
                return None
            costs, walks = priced
            if is_thorough and self.may_be_timed[kind] and walks and self._is_late(walks[0]):
                self.is_timed[kind], self.may_be_timed[kind] = True, False
                costs, walks = self._of_kind(kind, prices, budget) or priced
            if is_thorough and self.may_be_timed[kind]:
                walks = [walk for walk in walks if not self._is_late(walk)]
            np.minimum(least, costs + van_cost(self.relaxed, prices, kind), out=least)
            columns += walks
        return np.sort(least), columns

    def _of_kind(
        self, kind: int, prices: Prices, budget: Budget
    ) -> tuple[Floats, list[Column]] | None:
        """The cheapest walk's cost by last site, and some of those walks, the cheapest first."""
        taken = van_gains(self.relaxed, prices, kind)
        labels = self._labels(kind, taken, prices.toll, budget)
        if labels is None and self.is_timed[kind]:  # Too many labels: it does without from now on.
            self.is_timed[kind] = False
            labels = self._labels(kind, taken, prices.toll, budget)
        if labels is None:
            return None
        costs, ranks = labels.home_cost, _ranks(taken)
        lasts = np.argsort(costs, kind="stable")[: 1 + _NUM_COLUMNS // len(self.is_timed)]
        lasts = lasts[costs[lasts] < np.inf]
        return costs, [self._column(kind, *trace(labels, last), taken, ranks) for last in lasts]

    def _labels(self, kind: int, taken: Gains, tolls: Floats, budget: Budget) -> Labels | None:
        """None if the pool or the budget runs out."""
        relaxed, fleet, arrays = self.relaxed, self.relaxed.fleet, self.relaxed.arrays
        shift, most = fleet.minutes[kind], int(fleet.room[kind, 0])
        # Times round down to ticks. Whole minutes lose nothing if a tick is one.
        per_minute = _MAX_TICKS / shift if self.is_timed[kind] else 0.0
        per_minute = np.floor(per_minute) or per_minute
        is_usable = self.minutes <= shift
        minutes = np.where(is_usable, self.minutes, 0)
        stop_costs, most_unloaded = _stop_costs(taken, np.append(0, tolls))
        network = Network(
            road_costs=np.where(is_usable, minutes * fleet.cost_per_minute[kind], np.inf),
            road_ticks=_ticks(minutes + arrays.stop_minutes, per_minute),
            unload_ticks=_ticks(np.arange(most + 1.0) * arrays.unload_minutes, per_minute),
            stop_costs=stop_costs,
            least_unloaded=1 + (stop_costs[:, 1:] >= 0).sum(axis=1),
            most_unloaded=most_unloaded,
            memory_after=self.timed_memory_after if self.is_timed[kind] else self.memory_after,
        )
        num_memories, cell = network.memory_after.shape[2], 1
        labels = new_labels(
            self.pool, most, relaxed.num_sites, num_memories, int(shift * per_minute)
        )
        while cell < labels.num_cells:
            if budget.is_spent() or (cell := extend(labels, network, cell)) == FULL:
                return None
        return labels

    def _column(self, kind: int, sites: Ints, counts: Ints, taken: Gains, ranks: Ints) -> Column:
        driving = self.minutes[np.append(0, sites), np.append(sites, 0)].sum()
        stops, entries = np.nonzero(sites[:, None] == taken.site)
        parcels = np.clip(counts[stops] - ranks[entries], 0, taken.parcels[entries])
        return Column(kind, sites, driving, taken.offer[entries[parcels > 0]], parcels[parcels > 0])

    def _is_late(self, column: Column) -> bool:
        arrays = self.relaxed.arrays
        work = (
            arrays.stop_minutes[column.sites].sum() + arrays.unload_minutes * column.parcels.sum()
        )
        return bool(column.driving + work > self.relaxed.fleet.minutes[column.kind])


def _ticks(minutes: Floats, per_minute: float) -> Ints:
    return (minutes * per_minute).clip(max=_MAX_TICKS + 1).astype(np.int16)


def _ranks(taken: Gains) -> Ints:
    """For each entry, how many parcels its locker takes before it."""
    order = np.argsort(taken.site, kind="stable")
    before = taken.parcels[order].cumsum() - taken.parcels[order]
    ranks: Ints = np.empty_like(before)
    ranks[order] = before - before[np.searchsorted(taken.site[order], taken.site[order])]
    return ranks


def _stop_costs(taken: Gains, tolls: Floats) -> tuple[Floats, Ints]:
    """By site and number of parcels, and the most that are worth unloading at each site."""
    order = np.argsort(taken.site, kind="stable")
    entries = np.repeat(order, taken.parcels[order])  # One for each parcel.
    sites, each = taken.site[entries], taken.each[entries]
    most = np.bincount(sites, minlength=len(tolls)).clip(min=1)
    steps = np.zeros((len(tolls), most.max() + 1))
    steps[:, 0] = tolls
    steps[sites, 1 + np.arange(len(sites)) - np.searchsorted(sites, sites)] = -each
    return steps.cumsum(axis=1), most


def _memory_after(minutes: Floats, most_memories: int) -> Ints:
    """By next site, site and memory: the memory at the next site, or -1 if it is forbidden.

    Bit `b` of a memory says that the site's `b`-th nearest locker has been visited.
    """
    num_sites = len(minutes)
    remembered = min(_MAX_REMEMBERED, max(most_memories, 2).bit_length() - 1, num_sites - 2)
    apart = (minutes + minutes.T)[:, 1:].clip(max=1e300)
    np.fill_diagonal(apart[1:], np.inf)
    nearest = 1 + np.argpartition(apart, range(max(remembered, 1)))[:, :remembered]
    bit_of = np.zeros((num_sites, num_sites), dtype=np.int8)  # At each site, for each locker.
    np.put_along_axis(bit_of, nearest, 1 << np.arange(remembered), axis=1)
    np.fill_diagonal(bit_of, -1)  # Every bit, so that it survives each `|` below.
    after = bit_of[:, :, None]
    for bit in range(remembered):
        after = np.concatenate([after, after | bit_of[:, nearest[:, bit], None]], axis=2)
    return np.ascontiguousarray(after)
