"""An upper bound on the worth that any set of trips delivers, which is a sum over the trips.

It is a Lagrangian relaxation of the loading. Each group of parcels has a *price*. What a parcel
is worth above that counts as delivered in any case. The rest it earns in every locker that takes
it, so trips no longer compete for parcels. Any prices give a true bound. The dual values of a
loading give one that is tight for its trips, and close for trips that differ a little.

Worth is net of choice costs, and includes the bonus for promised shares, which are relaxed too.
Weight and dates are left out, and a visit collects all of its returns, which only raises the bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import entry, inlined, kernel
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.credits import full_credits, with_credits
from lockroute.shift.changes.trips import Trip
from lockroute.shift.tsp.packing import Sites, joined

_NUM_MEMOS = 32


class Offers(NamedTuple):
    """What the parcels of each size would earn at each site, the most first."""

    earnings: Floats
    starts: Ints
    """Site `i` has size `k` from `starts[i * num_sizes + k]` on."""
    visit_room: Ints
    van_room: Ints
    site_earnings: Floats
    site_counts: Ints
    """With `site_earnings`: what each site takes if its van has room for all."""
    memos: Floats
    """For each site, a hash table of cell prices, each followed by what the site then earns."""
    counts: Ints
    """Scratch space, as are the next two."""
    room: Ints
    cell_price: Floats


class Ceiling(NamedTuple):
    """Trips deliver at most `granted` plus the sum of their `earnings`."""

    granted: float
    offers: Offers
    returns: Floats
    """Their worth at each site."""

    def earnings(self, trips: Sequence[Trip]) -> Floats:
        result = np.empty(len(trips))
        vans = np.array([trip.van for trip in trips], np.int64)
        rooms = np.array([trip.room for trip in trips], np.int64)
        sites = joined([trip.cycle for trip in trips])
        _earn(self.offers, sites, vans, rooms, result)
        if len(trips) and self.returns.any():
            result += np.add.reduceat(self.returns[sites], np.flatnonzero(sites == 0))
        return result


class Ceilings:
    """Makes the ceilings of one shift."""

    def __init__(self, arrays: ShiftArrays) -> None:
        self._arrays, self._room = arrays, np.ascontiguousarray(arrays.most_room)
        groups, sites, sizes = arrays.option_group, arrays.option_visit, arrays.option_size
        counts = np.minimum(arrays.group_count[groups], self._room[sites, sizes])
        counts[arrays.option_is_return] = 0
        within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        self._option = np.repeat(np.arange(len(groups)), counts)
        self._parcel = arrays.group_start[groups[self._option]] + within
        self._node = np.repeat(sites * arrays.num_sizes + sizes, counts)
        self._starts = np.searchsorted(self._node, np.arange(arrays.visit_room.size + 1))
        self._is_flexible = np.bincount(groups, minlength=len(arrays.group_size)) > 1
        returns = np.bincount(arrays.parcel_group, arrays.worth)[groups] * arrays.option_is_return
        self._returns = np.bincount(sites, returns, arrays.num_visits).astype(float)

    def at(self, prices: Floats | float, credits: Floats) -> Ceiling:
        """A group with one locker is never counted twice, so it always gets the highest price.

        `credits` are the multipliers of the promised shares: from 0 to `share_bonus`.
        """
        arrays = self._arrays
        worth, costs = with_credits(arrays, credits)
        paid = np.minimum(worth, np.where(self._is_flexible, prices, np.inf)[arrays.parcel_group])
        granted = (worth - paid).sum() + (arrays.share_bonus - credits) @ arrays.promised
        earnings = paid[self._parcel] - costs[self._option]
        offers = Offers(
            earnings=earnings[np.lexsort((-earnings, self._node))],
            starts=self._starts,
            visit_room=self._room,
            van_room=np.ascontiguousarray(arrays.van_room),
            site_earnings=np.full(arrays.num_visits, np.nan),
            site_counts=np.zeros(arrays.visit_room.shape, np.int64),
            memos=np.zeros((arrays.num_visits, _NUM_MEMOS, arrays.num_sizes + 1)),
            counts=np.zeros(arrays.visit_room.shape, np.int64),
            room=np.zeros(arrays.num_sizes, np.int64),
            cell_price=np.zeros(arrays.num_sizes),
        )
        return Ceiling(float(granted), offers, self._returns)

    def at_full_worth(self) -> Ceiling:
        """Each trip has the pick of all parcels: the paper's profitability bound."""
        return self.at(math.inf, full_credits(self._arrays))


@entry
def _earn(offers: Offers, packed: Sites, vans: Ints, rooms: Ints, result: Floats) -> None:
    """The van's limits are relaxed in turn, at prices that leave about a vanful worth taking."""
    num_sizes, end = len(offers.room), 0
    for index in range(len(result)):
        van, room, start = vans[index], rooms[index], end + 1
        end = start
        while end < len(packed) and packed[end]:  # Up to the next trip's depot.
            end += 1
        for size in range(num_sizes):
            offers.cell_price[size] = 0.0
        total = 0.0
        for slot in range(start, end):
            site = packed[slot]
            if math.isnan(offers.site_earnings[site]):
                offers.site_earnings[site] = _fill(offers, site, offers.site_counts)
            total += offers.site_earnings[site]
            for size in range(num_sizes):
                offers.counts[site, size] = offers.site_counts[site, size]

        for level in range(num_sizes - 1, -1, -1):
            limit = offers.van_room[van, level] if level else room
            offers.cell_price[level] = _shed(offers, packed, start, end, level, limit)
        priced = price = mixed = 0.0
        for level in range(num_sizes):
            rise = max(0.0, offers.cell_price[level] - price)
            priced += rise * (offers.van_room[van, level] if level else room)
            offers.cell_price[level] = price = price + rise
            mixed = 3.7 * mixed + price
        if price > 0:
            memo = int(math.log(mixed) * 1021) % _NUM_MEMOS
            for slot in range(start, end):
                priced += _remembered_fill(offers, packed[slot], memo)
            total = min(total, priced)
        result[index] = total


@inlined
def _shed(offers: Offers, packed: Sites, start: int, end: int, level: int, limit: int) -> float:
    """Drops the cheapest of size `level` and larger down to a limit. Gives the last one's price."""
    num_sizes, excess = len(offers.room), -limit
    for slot in range(start, end):
        for size in range(level, num_sizes):
            excess += offers.counts[packed[slot], size]
    price = following = 0.0
    while excess > 0:
        price, following = following, math.inf
        for slot in range(start, end):
            site = packed[slot]
            for size in range(level, num_sizes):
                count, before = (
                    offers.counts[site, size],
                    offers.starts[site * num_sizes + size] - 1,
                )
                while count and excess and offers.earnings[before + count] <= price:
                    count, excess = count - 1, excess - 1
                if count:
                    following = min(following, offers.earnings[before + count])
                offers.counts[site, size] = count
    return price


@inlined
def _remembered_fill(offers: Offers, site: int, memo: int) -> float:
    """As `_fill`. The same few cell prices recur from trip to trip."""
    num_sizes, is_known = len(offers.room), True
    for size in range(num_sizes):
        is_known &= offers.memos[site, memo, size] == offers.cell_price[size]
        offers.memos[site, memo, size] = offers.cell_price[size]
    if not is_known:
        offers.memos[site, memo, num_sizes] = _fill(offers, site, offers.counts)
    return float(offers.memos[site, memo, num_sizes])


@kernel
def _fill(offers: Offers, site: int, counts: Ints) -> float:
    """The most that a site earns after paying for cells. Its limits nest, so greed is exact."""
    num_sizes, total = len(offers.room), 0.0
    for size in range(num_sizes):
        counts[site, size], offers.room[size] = 0, offers.visit_room[site, size]
    while True:
        most, chosen = 0.0, -1
        for size in range(num_sizes):
            if offers.room[size] == 0:
                break
            node = site * num_sizes + size
            offer = offers.starts[node] + counts[site, size]
            if offer < offers.starts[node + 1]:
                net = offers.earnings[offer] - offers.cell_price[size]
                if net > most:
                    most, chosen = net, size
        if chosen < 0:
            return total
        total += most
        counts[site, chosen] += 1
        for size in range(chosen + 1):
            offers.room[size] -= 1
