"""The shortest tour of every set of lockers (Held and Karp, 1962).

A set is a bit mask, with site `s` at bit `s - 1`.
"""

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints

_MASKS_PER_CALL = 1 << 14


def sites_of(mask: int) -> Ints:
    return 1 + np.flatnonzero(mask >> np.arange(int(mask).bit_length()) & 1)


def sums_by_set(values: Floats) -> Floats:
    """Given a value, or a row of them, for each bit."""
    sums = np.zeros((1 << len(values), *values.shape[1:]))
    for bit, value in enumerate(values):
        np.add(sums[: 1 << bit], value, out=sums[1 << bit : 2 << bit])
    return sums


def shortest_tours(travel: Floats, budget: Budget) -> tuple[Floats, Floats] | None:
    """By set: the shortest way from the depot through it to each of its bits, and back again.

    None if time runs out.
    """
    num_lockers, travel = len(travel) - 1, travel.copy()
    paths, driving = np.empty((1 << num_lockers, num_lockers)), np.full(1 << num_lockers, np.inf)
    for first in range(1, len(driving), _MASKS_PER_CALL):
        if budget.is_spent():
            return None
        _fill(travel, paths, driving, first, min(first + _MASKS_PER_CALL, len(driving)))
    return paths, driving


def shortest_order(travel: Floats, mask: int, budget: Budget) -> tuple[int, ...] | None:
    """Worked out anew on the set's own sites, so that the large table need not be kept."""
    sites = np.append(0, sites_of(mask))
    travel = travel[sites[:, None], sites]
    if (tables := shortest_tours(travel, budget)) is None:
        return None
    paths, order, left, there = tables[0], [], len(tables[0]) - 1, 0
    while left:
        candidates = sites_of(left)
        there = int(candidates[(paths[left, candidates - 1] + travel[candidates, there]).argmin()])
        order.append(int(sites[there]))
        left ^= 1 << there - 1
    return tuple(reversed(order))


@entry
def _fill(travel: Floats, paths: Floats, driving: Floats, first: int, end: int) -> None:
    num_lockers = len(travel) - 1
    for mask in range(first, end):
        for last in range(num_lockers):
            before, best = mask ^ (1 << last), np.inf
            if before == 0:
                best = travel[0, last + 1]
            elif before < mask:
                for other in range(num_lockers):
                    best = min(best, paths[before, other] + travel[other + 1, last + 1])
            paths[mask, last] = best
            driving[mask] = min(driving[mask], best + travel[last + 1, 0])
