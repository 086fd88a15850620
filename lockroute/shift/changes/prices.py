"""Reads dual values off a loading: what a free slot would be worth to each group of parcels."""

from collections.abc import Collection

import numpy as np

from lockroute.core.types import Bools, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.trips import Trip
from lockroute.shift.solution import visit_loads

_MOST_ROUNDS = 12  # Prices need not have settled to give a true bound.


def group_prices(arrays: ShiftArrays, ranks: Ints, trips: Collection[Trip], placed: Ints) -> Ints:
    """The rank of the best waiting parcel that could take each group's place, through a chain.

    A group bids its price at all of its lockers. The bid falls on the full locker, or else the
    full van, that keeps it out, and raises the price of every group that is loaded there.
    """
    num_sizes, sizes = arrays.num_sizes, np.arange(arrays.num_sizes)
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
    site_level = _full_level(loads >= arrays.visit_room)
    site_base = num_sizes * np.arange(arrays.num_visits)[:, None]
    van_base = num_sizes * (arrays.num_visits + trip_of)[:, None]
    obstacle = np.where(
        site_level >= 0,
        site_base + np.maximum(site_level, van_level),
        np.where(van_level >= 0, van_base + van_level, -1),
    )
    nodes, groups = arrays.option_visit * num_sizes + arrays.option_size, arrays.option_group
    is_bid = obstacle.ravel()[nodes] >= 0
    bidders, bid_on = groups[is_bid], obstacle.ravel()[nodes[is_bid]]
    loaded, in_site = groups[placed > 0], nodes[placed > 0]
    in_van = (van_base + sizes).ravel()[in_site]

    first_waiting = arrays.group_start[:-1] + arrays.delivered(placed)
    prices = np.where(
        first_waiting < arrays.group_start[1:], ranks.take(first_waiting, mode="clip"), 0
    )
    highest = ranks[first_waiting[loaded] - 1]  # Above this, a loaded parcel would rather wait.
    bids = np.zeros((arrays.num_visits + len(van_room), num_sizes), np.int64)
    for _ in range(_MOST_ROUNDS):
        before = prices.sum()
        np.maximum.at(bids.ravel(), bid_on, prices[bidders])
        rents = np.maximum.accumulate(bids, axis=1).ravel()
        np.maximum.at(
            prices, loaded, np.minimum(np.maximum(rents[in_site], rents[in_van]), highest)
        )
        if prices.sum() == before:
            break
    return prices


def _full_level(is_full: Bools) -> Ints:
    """For each size, the largest up to it at which there is no room, or -1."""
    return np.maximum.accumulate(np.where(is_full, np.arange(is_full.shape[1]), -1), axis=1)
