"""Finds sets of lockers that a fractional solution visits more often than it enters them."""

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Bools, Floats

_LARGEST_SET = 60
_VIOLATION = 0.02


def broken_subtours(driven: Floats, budget: Budget) -> Bools:
    """Grows a set from every locker at once, each by the locker that is most tied to it.

    `driven` is by pairs of sites. Returns a row for each set, by site.
    """
    ties, visits = driven + driven.T, driven.sum(axis=0)
    seeds = np.flatnonzero(visits[1:] > _VIOLATION) + 1
    every = np.arange(len(seeds))
    joined_at = np.full((len(seeds), len(driven)), _LARGEST_SET, dtype=np.int16)
    pull = np.tile(np.append(-np.inf, np.zeros(len(driven) - 1)), (len(seeds), 1))
    entries, most_visits = np.zeros((2, len(seeds)))
    worst, worst_step = np.full(len(seeds), _VIOLATION), np.full(len(seeds), -1)
    newest = seeds
    for step in range(min(_LARGEST_SET, len(driven) - 1)):
        if budget.is_spent():
            break
        entries += visits[newest] - pull[every, newest]
        most_visits = np.maximum(most_visits, visits[newest])
        joined_at[every, newest], pull[every, newest] = step, -np.inf
        is_worse = most_visits - entries > worst + 1e-9
        worst[is_worse], worst_step[is_worse] = (most_visits - entries)[is_worse], step
        pull += ties[newest]
        newest = pull.argmax(axis=1)
    sets = (joined_at <= worst_step[:, None])[worst_step >= 0]
    distinct = {each.tobytes(): index for index, each in enumerate(sets)}
    return np.asarray(sets[list(distinct.values())])
