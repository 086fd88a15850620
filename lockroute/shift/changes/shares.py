"""What each locker can expect before there are routes: a guess that constructions steer by."""

from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats
from lockroute.shift.arrays import ShiftArrays


class Shares(NamedTuple):
    load: Floats
    """Nested, by site."""
    worth: Floats


def fair_shares(arrays: ShiftArrays) -> Shares:
    """Splits each parcel evenly over its lockers, and scales that down to their room."""
    groups, num_sizes = arrays.option_group, arrays.num_sizes
    share = 1 / np.bincount(groups)[groups]
    cells = arrays.option_visit * num_sizes + arrays.option_size
    offered = np.bincount(cells, share * arrays.group_count[groups], arrays.visit_room.size)
    offered = offered.reshape(-1, num_sizes)
    load = np.zeros((arrays.num_visits, num_sizes + 1))
    for size in reversed(range(num_sizes)):
        load[:, size] = np.minimum(load[:, size + 1] + offered[:, size], arrays.visit_room[:, size])
    group_worth = np.bincount(arrays.parcel_group, arrays.worth)
    worth = np.bincount(arrays.option_visit, share * group_worth[groups], arrays.num_visits)
    return Shares(load[:, :-1], worth * load[:, 0] / np.maximum(offered.sum(axis=1), 1e-9))
