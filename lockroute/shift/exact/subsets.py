"""Every route of a small shift: the shortest tour of each set of lockers (Held and Karp, 1962).

A set is a bit mask, with site `s` at bit `s - 1`. Its shortest tour is both the cheapest and the
one with most time to unload, so no other order need be looked at.
"""

from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.master import Column
from lockroute.shift.exact.prices import Gains, Prices, base, gains, van_costs
from lockroute.shift.exact.relaxed import Relaxed

MAX_LOCKERS = 20
_MAX_ROUTES = 1 << 22
_MASKS_PER_CALL = 1 << 14
_NUM_COLUMNS = 40


class RouteList(NamedTuple):
    """Pairs of a kind of van and a set that it has the time for."""

    kind: Ints
    mask: Ints
    driving: Floats
    room: Ints
    """How many parcels the van has both cells and time for."""

    def at(self, rows: Ints | slice) -> "RouteList":
        return RouteList(self.kind[rows], self.mask[rows], self.driving[rows], self.room[rows])


def can_be_listed(relaxed: Relaxed) -> bool:
    num_lockers = relaxed.num_sites - 1
    return num_lockers <= MAX_LOCKERS and len(relaxed.fleet) << num_lockers <= _MAX_ROUTES


def all_routes(relaxed: Relaxed, budget: Budget) -> RouteList | None:
    """None if time runs out."""
    arrays, fleet = relaxed.arrays, relaxed.fleet
    paths, driving = _tables(arrays.travel)
    travel, stopping, parts = arrays.travel.copy(), sums_by_set(arrays.stop_minutes[1:]), []
    for first in range(1, len(driving), _MASKS_PER_CALL):
        if budget.is_spent():
            return None
        masks = np.arange(first, min(first + _MASKS_PER_CALL, len(driving)))
        _shortest_tours(travel, paths, driving, first, first + len(masks))
        spare = fleet.minutes[:, None] - driving[masks] - stopping[masks]
        kinds, rows = np.nonzero(spare >= arrays.unload_minutes)
        room = fleet.room[kinds, 0]
        if arrays.unload_minutes:
            room = np.minimum(room, spare[kinds, rows] / arrays.unload_minutes).astype(np.int64)
        parts.append((kinds, masks[rows], driving[masks[rows]], room))
    return RouteList(*map(np.concatenate, zip(*parts, strict=True)))


def sites_of(mask: int) -> Ints:
    return 1 + np.flatnonzero(mask >> np.arange(MAX_LOCKERS) & 1)


def sums_by_set(values: Floats) -> Floats:
    sums = np.zeros(1 << len(values))
    for bit, value in enumerate(values):
        np.add(sums[: 1 << bit], value, out=sums[1 << bit : 2 << bit])
    return sums


def shortest_order(travel: Floats, mask: int, budget: Budget) -> tuple[int, ...] | None:
    """Worked out anew on the set's own sites, so that the large table need not be kept."""
    sites = np.append(0, sites_of(mask))
    travel = travel[sites[:, None], sites]
    paths, driving = _tables(travel)
    for first in range(1, len(driving), _MASKS_PER_CALL):
        if budget.is_spent():
            return None
        _shortest_tours(travel, paths, driving, first, min(first + _MASKS_PER_CALL, len(driving)))
    order, left, there = [], len(driving) - 1, 0
    while left:
        candidates = sites_of(left)
        there = int(candidates[(paths[left, candidates - 1] + travel[candidates, there]).argmin()])
        order.append(int(sites[there]))
        left ^= 1 << there - 1
    return tuple(reversed(order))


def priced_costs(
    relaxed: Relaxed, routes: RouteList, prices: Prices, budget: Budget
) -> Floats | None:
    """Each route's cost, less the most that a load can gain on it. None if time runs out."""
    assert not prices.minute  # `room` keeps to the time.
    taken, fixed = gains(relaxed, prices), van_costs(relaxed, prices)
    costs = np.empty(len(routes.mask))
    stride = 1 + 500 * _MASKS_PER_CALL // (len(taken.site) + 100)
    for first in range(0, len(costs), stride):
        if budget.is_spent():
            return None
        rows = slice(first, first + stride)
        kind, mask, driving, room = routes.at(rows)
        costs[rows] = fixed[kind] + relaxed.fleet.cost_per_minute[kind] * driving
        _subtract_gains(taken, mask, room, costs[rows])
    return costs


class PricedRoutes(NamedTuple):
    routes: RouteList
    costs: Floats
    base: float

    def charged(self, tolls: Floats, rents: Floats) -> Floats:
        costs = sums_by_set(tolls)[self.routes.mask]
        costs += self.costs
        return np.asarray(costs + rents[self.routes.kind] if rents.any() else costs)

    def cheapest(
        self, num_vans: int, tolls: Floats, rents: Floats, budget: Budget, /
    ) -> tuple[float, list[Column]] | None:
        if budget.is_spent():
            return None
        costs, (kind, mask, *_) = self.charged(tolls, rents), self.routes
        # The best of each stretch differ more than the best of all, and are quicker to find.
        stride = len(costs) // _NUM_COLUMNS + 1
        rows = [at + costs[at : at + stride].argmin() for at in range(0, len(costs), stride)]
        columns = [Column(kind[row], sites_of(mask[row]), self.costs[row]) for row in rows]
        return num_vans * float(costs[rows].min(initial=np.inf)), columns


def priced_routes(
    relaxed: Relaxed, routes: RouteList, prices: Prices, budget: Budget
) -> PricedRoutes | None:
    prices = prices._replace(minute=0.0)
    costs = priced_costs(relaxed, routes, prices, budget)
    return None if costs is None else PricedRoutes(routes, costs, base(relaxed, prices))


def _tables(travel: Floats) -> tuple[Floats, Floats]:
    num_lockers = len(travel) - 1
    return np.empty((1 << num_lockers, num_lockers)), np.zeros(1 << num_lockers)


@entry
def _shortest_tours(travel: Floats, paths: Floats, driving: Floats, first: int, end: int) -> None:
    """`paths[mask, bit]` is the shortest way from the depot through a set, ending at that bit."""
    num_lockers = len(travel) - 1
    for mask in range(first, end):
        driving[mask] = np.inf
        for last in range(num_lockers):
            before, best = mask ^ (1 << last), np.inf
            if before == 0:
                best = travel[0, last + 1]
            elif before < mask:
                for other in range(num_lockers):
                    best = min(best, paths[before, other] + travel[other + 1, last + 1])
            paths[mask, last] = best
            driving[mask] = min(driving[mask], best + travel[last + 1, 0])


@entry
def _subtract_gains(taken: Gains, masks: Ints, rooms: Ints, costs: Floats) -> None:
    for row in range(len(masks)):
        room, gained = rooms[row], 0.0
        for offer in range(len(taken.site)):
            count = min(room, taken.parcels[offer] * (masks[row] >> taken.site[offer] - 1 & 1))
            gained += count * taken.each[offer]
            room -= count
            if room == 0:
                break
        costs[row] -= gained
