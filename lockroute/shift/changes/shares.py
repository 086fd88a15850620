"""What each locker can expect before there are routes: a guess that constructions steer by."""

from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.credits import full_credits, with_credits
from lockroute.shift.solution import nested

_NEXT_CHOICE = 0.25  # A locker's share of a parcel, relative to that of the choice before it.
_LAST_RANK = 8  # Those after it count alike.


class Shares(NamedTuple):
    """By site."""

    load: Floats
    """Nested: its parcels or its returns, whichever take more cells."""
    kg: Floats
    """Likewise."""
    handled: Floats
    """Both together."""
    worth: Floats


def fair_shares(arrays: ShiftArrays) -> Shares:
    """Splits each parcel over its lockers, and scales that down to their room."""
    groups, sites, is_return = arrays.option_group, arrays.option_visit, arrays.option_is_return
    share = _NEXT_CHOICE ** np.minimum(arrays.option_rank, _LAST_RANK)
    share /= np.bincount(groups, share)[groups]
    counts = share * arrays.group_count[groups]
    offered, room = _by_size(arrays, counts * ~is_return), arrays.most_room
    load = np.zeros((arrays.num_visits, arrays.num_sizes + 1))
    for size in reversed(range(arrays.num_sizes)):
        load[:, size] = np.minimum(load[:, size + 1] + offered[:, size], room[:, size])
    collected = nested(_by_size(arrays, counts * is_return))

    def summed(values: Floats) -> Floats:
        """For each site, over the parcels that fit and over the returns."""
        parcels, returns = (
            np.bincount(sites, values * each, arrays.num_visits) for each in (~is_return, is_return)
        )
        return np.array([parcels * load[:, 0] / np.maximum(offered.sum(axis=1), 1e-9), returns])

    worth, costs = with_credits(arrays, full_credits(arrays))
    net = share * np.bincount(arrays.parcel_group, worth)[groups] - counts * costs
    return Shares(
        load=np.maximum(load[:, :-1], collected),
        kg=summed(counts * arrays.group_kg[groups]).max(axis=0),
        handled=load[:, 0] + collected[:, 0],
        worth=summed(net.clip(min=0)).sum(axis=0),
    )


def _by_size(arrays: ShiftArrays, counts: Floats) -> Floats:
    cells = arrays.option_visit * arrays.num_sizes + arrays.option_size
    sums = np.bincount(cells, counts, arrays.visit_room.size).astype(float)
    return sums.reshape(-1, arrays.num_sizes)
