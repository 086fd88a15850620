"""Reads dual values off a loading: what a free slot would be worth to each group of parcels."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.credits import with_credits
from lockroute.shift.changes.trips import Trip
from lockroute.shift.solution import visit_loads

_MOST_ROUNDS = 12  # Prices need not have settled to give a true bound.


class Prices(NamedTuple):
    groups: Floats
    credits: Floats
    """For each promised share."""


def entry_prices(arrays: ShiftArrays, trips: Collection[Trip], placed: Ints) -> Prices:
    """The lowest that suit a loading. They are good at telling what a further locker gains."""
    credits = np.where(_surplus(arrays, placed) < 0, arrays.share_bonus, 0.0)
    return Prices(_group_prices(arrays, trips, placed, credits), credits)


def exit_prices(arrays: ShiftArrays, trips: Collection[Trip], placed: Ints) -> Prices:
    """No lower than a group's second cheapest visit. They tell what dropping a locker loses."""
    credits = np.where(_surplus(arrays, placed) <= 0, arrays.share_bonus, 0.0)
    is_made = np.isin(arrays.option_visit, [site for trip in trips for site in trip.sites])
    groups, costs = arrays.option_group[is_made], with_credits(arrays, credits)[1][is_made]
    order = np.lexsort((costs, groups))
    others = order[np.diff(groups[order], prepend=-1) == 0]
    second = np.full(len(arrays.group_size), np.inf)
    np.minimum.at(second, groups[others], costs[others])
    return Prices(np.maximum(second, _group_prices(arrays, trips, placed, credits)), credits)


def _surplus(arrays: ShiftArrays, placed: Ints) -> Floats:
    """By how many parcels each promised share is exceeded."""
    size = len(arrays.promised)
    by_rank = np.bincount(arrays.option_rank, placed * ~arrays.option_is_return, size)
    return np.asarray(by_rank[:size].cumsum() - arrays.promised)


def _group_prices(
    arrays: ShiftArrays, trips: Collection[Trip], placed: Ints, credits: Floats
) -> Floats:
    """The worth of the best waiting parcel that could take each group's place, through a chain.

    A group bids its price at all of its lockers. The bid falls on the full locker, or else the
    full van, that keeps it out, and raises the price of every group that is loaded there.
    """
    num_sizes, sizes = arrays.num_sizes, np.arange(arrays.num_sizes)
    worth, costs = with_credits(arrays, credits)
    trip_of = np.full(arrays.num_visits, len(trips))  # The last row stands for no trip.
    trip_of[[site for trip in trips for site in trip.sites]] = np.repeat(
        np.arange(len(trips)), [len(trip.sites) for trip in trips]
    )
    loads = visit_loads(arrays, placed)
    van_room = np.ones((len(trips) + 1, num_sizes), np.int64)
    van_room[:-1] = arrays.van_room[[trip.van for trip in trips]]
    van_room[:-1, 0] = [trip.room for trip in trips]
    np.subtract.at(van_room, trip_of, loads)

    # Holders are the sites, then the vans, each with a price for every size.
    van_level = _full_level(van_room <= 0)[trip_of]
    freed = visit_loads(arrays, placed, of_returns=True) if arrays.has_returns else 0
    site_level = _full_level(loads >= arrays.visit_room + freed)
    site_base = num_sizes * np.arange(arrays.num_visits)[:, None]
    van_base = num_sizes * (arrays.num_visits + trip_of)[:, None]
    obstacle = np.where(
        site_level >= 0,
        site_base + np.maximum(site_level, van_level),
        np.where(van_level >= 0, van_base + van_level, -1),
    )
    nodes, groups = arrays.option_visit * num_sizes + arrays.option_size, arrays.option_group
    is_bid = (obstacle.ravel()[nodes] >= 0) & ~arrays.option_is_return
    bidders, bid_on = groups[is_bid], obstacle.ravel()[nodes[is_bid]]
    loaded, in_site = groups[placed > 0], nodes[placed > 0]
    bid_costs, paid = costs[is_bid], costs[placed > 0]
    in_van = (van_base + sizes).ravel()[in_site]

    first_waiting = arrays.group_start[:-1] + arrays.delivered(placed)
    prices = np.where(
        first_waiting < arrays.group_start[1:], worth.take(first_waiting, mode="clip"), 0.0
    )
    highest = worth[first_waiting[loaded] - 1]  # Above this, a loaded parcel would rather wait.
    bids = np.zeros((arrays.num_visits + len(van_room), num_sizes))
    for _ in range(_MOST_ROUNDS):
        before = prices.copy()
        np.maximum.at(bids.ravel(), bid_on, prices[bidders] - bid_costs)
        rents = np.maximum.accumulate(bids, axis=1).ravel()
        np.maximum.at(
            prices, loaded, np.minimum(np.maximum(rents[in_site], rents[in_van]) + paid, highest)
        )
        if (prices == before).all():
            break
    return prices


def _full_level(is_full: Bools) -> Ints:
    """For each size, the largest up to it at which there is no room, or -1."""
    return np.maximum.accumulate(np.where(is_full, np.arange(is_full.shape[1]), -1), axis=1)
