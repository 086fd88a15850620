"""The shortest tour of a few nodes, by the dynamic programme of Held and Karp (1962)."""

import math

import numpy as np
from numpy.typing import NDArray

from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints


@entry
def held_karp(minutes: Floats, best: Floats, members: NDArray[np.uint8], tour: Ints) -> None:
    """Writes the tour, from node 0, for a finite matrix.

    `best[subset, last]` becomes the quickest way from node 0 through a subset, in which bit `i`
    stands for node `i + 1`. `members` is scratch space.
    """
    others = len(minutes) - 1
    for subset in range(1, 1 << others):
        size = 0
        for node in range(others):
            members[size] = node
            size += subset >> node & 1
            best[subset, node] = math.inf
        for slot in range(size):
            last = members[slot]
            rest = subset ^ 1 << last
            least = math.inf if rest else minutes[0, last + 1]
            for other in range(size if rest else 0):
                before = members[other]
                least = min(least, best[rest, before] + minutes[before + 1, last + 1])
            best[subset, last] = least

    subset, following = (1 << others) - 1, 0
    tour[0] = 0
    for position in range(others, 0, -1):
        least = math.inf
        for last in range(others):
            total = best[subset, last] + minutes[last + 1, following]
            if total < least:
                least, tour[position] = total, last + 1
        following = tour[position]
        subset ^= 1 << (following - 1)
