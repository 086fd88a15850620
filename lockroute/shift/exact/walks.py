"""The cheapest route on a shift too large to list them: ng-routes (Baldacci et al., 2011).

A *walk* may come back to a locker once it has been out of that locker's neighbourhood. Each stop
unloads at least one parcel, and walks grow in order of load. They drive by shortest paths, which
covers the stops that a route makes only on its way.
"""

from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.labels import Labels, Network, extend, new_labels, trace
from lockroute.shift.exact.master import Column
from lockroute.shift.exact.prices import Prices, base, gains, van_costs
from lockroute.shift.exact.relaxed import Relaxed

_MAX_STATES = 2_000_000  # Of load, site and memory, at 12 bytes each.
_MAX_STEPS = 12_000_000  # Of site, memory and next site, at 2 bytes each.
_MAX_REMEMBERED = 7
_STEPS_PER_CALL = 300_000
_NUM_COLUMNS = 100


class Roads(NamedTuple):
    """What walks share at all prices."""

    minutes: Floats
    memory_after: Ints
    labels: Labels


def roads_for_walks(relaxed: Relaxed, budget: Budget) -> Roads | None:
    """None if the shift is too large, or time runs out."""
    num_sites, num_loads = relaxed.num_sites, int(relaxed.fleet.room[:, 0].max()) + 1
    room = min(_MAX_STATES // (num_sites * num_loads), _MAX_STEPS // num_sites**2)
    if room < 2:
        return None
    minutes = relaxed.arrays.travel.copy()
    for via in range(1, num_sites):
        if budget.is_spent():
            return None
        np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
    remembered = min(_MAX_REMEMBERED, room.bit_length() - 1, num_sites - 2)
    labels = new_labels(num_loads, num_sites, 1 << remembered)
    return Roads(minutes, _memory_after(minutes, remembered), labels)


def _memory_after(minutes: Floats, remembered: int) -> Ints:
    """By site, memory and next site: the memory there, or -1 if the step is forbidden.

    Bit `b` of a memory says that the site's `b`-th nearest locker has been visited.
    """
    num_sites = len(minutes)
    apart = (minutes + minutes.T)[:, 1:].clip(max=1e300)
    np.fill_diagonal(apart[1:], np.inf)
    nearest = 1 + np.argsort(apart, kind="stable")[:, :remembered]
    bit_at = np.zeros((num_sites, num_sites), dtype=np.int16)  # Of a locker, at each site.
    bit_at[nearest, np.arange(num_sites)[:, None]] = 1 << np.arange(remembered)
    np.fill_diagonal(bit_at, -1)  # Every bit, so that it survives each `|` below.
    after = bit_at[:, None, :]
    for bit in range(remembered):
        after = np.concatenate([after, after | bit_at[nearest[:, bit], None, :]], axis=1)
    return np.ascontiguousarray(after)


class Walks:
    def __init__(self, relaxed: Relaxed, roads: Roads, prices: Prices) -> None:
        self.relaxed, self.roads, self.prices = relaxed, roads, prices
        self.base, self.van_costs = base(relaxed, prices), van_costs(relaxed, prices)
        taken, most = gains(relaxed, prices), int(relaxed.fleet.room[:, 0].max())
        sites, each = np.repeat(taken.site, taken.parcels), np.repeat(taken.each, taken.parcels)
        self.most_unloaded = np.bincount(sites, minlength=relaxed.num_sites).clip(1, most)
        self.stop_costs = np.zeros((relaxed.num_sites, self.most_unloaded.max() + 1))
        for site, costs in enumerate(self.stop_costs):
            best = each[sites == site][:most]
            costs[0] = prices.minute * relaxed.arrays.stop_minutes[site]
            costs[1 : len(best) + 1] = -best
        self.stop_costs = self.stop_costs.cumsum(axis=1)

    def cheapest(
        self, num_vans: int, tolls: Floats, rents: Floats, budget: Budget, /
    ) -> tuple[float, list[Column]] | None:
        """Disjoint routes end at different lockers, so each locker gives one walk at most."""
        fleet, labels, tolls = self.relaxed.fleet, self.roads.labels, np.append(0, tolls)
        least, columns = np.full(len(tolls), np.inf), []
        for rate in np.unique(fleet.cost_per_minute):
            kinds = np.flatnonzero(fleet.cost_per_minute == rate)
            network = self._network(rate, tolls)
            if not self._grow(network, int(fleet.room[kinds, 0].max()), budget):
                return None
            for kind in kinds.tolist():
                home = labels.home_cost[: fleet.room[kind, 0] + 1]
                loads, costs = home.argmin(axis=0), home.min(axis=0) + self.van_costs[kind]
                np.minimum(least, costs + rents[kind], out=least)
                for last in np.argsort(costs, kind="stable")[: 1 + _NUM_COLUMNS // len(fleet)]:
                    if costs[last] < np.inf:
                        sites = trace(labels, loads[last], last)
                        columns.append(Column(kind, sites, costs[last] - tolls[sites].sum()))
        return float(np.sort(least)[:num_vans].sum()), columns

    def _network(self, rate: float, tolls: Floats) -> Network:
        minutes, stop_costs = self.roads.minutes, self.stop_costs + tolls[:, None]
        is_usable = minutes <= self.relaxed.fleet.minutes.max()
        driving = np.where(is_usable, minutes, 0) * (rate + self.prices.minute)
        return Network(
            road_costs=np.where(is_usable, driving, np.inf),
            stop_costs=stop_costs,
            least_unloaded=1 + (stop_costs[:, 1:] >= 0).sum(axis=1),
            most_unloaded=self.most_unloaded,
            memory_after=self.roads.memory_after,
        )

    def _grow(self, network: Network, most: int, budget: Budget) -> bool:
        stride = max(1, _STEPS_PER_CALL // self.relaxed.num_sites**2)
        for first in range(0, most + 1, stride):
            if budget.is_spent():
                return False
            extend(self.roads.labels, network, first, min(first + stride, most + 1), most)
        return True
