"""The engines that order a set of sites.

A tour depends on the set and the matrix alone: not on the seed, nor on what was solved before.
That is why a cache can never change the course of a search.
"""

import math
import random
import threading
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints
from lockroute.shift.tsp.exact import held_karp
from lockroute.shift.tsp.search import BEST, new_work, search

TspEngine = Literal["compiled", "python-tsp"]

# Nodes that are solved exactly, the depot included.
_EXACT = 11
_EXACT_IF_THOROUGH = 14
_EXACT_IN_PYTHON = 10

_KICKS_PER_NODE = 1
_KICKS_PER_NODE_IF_THOROUGH = 200
_MORE_IF_LOPSIDED = 3  # Reversals seldom pay there, so a descent ends sooner.
_MOST_KICKS = 20_000
_KICKS_BETWEEN_CHECKS = 500

_global_random = threading.Lock()


def shortest_cycle(
    travel: Floats,
    sites: Sequence[int],
    budget: Budget,
    engine: TspEngine = "compiled",
    *,
    is_thorough: bool = False,
) -> tuple[int, ...]:
    """`sites` in the order of a short round trip from the first, with few missing roads if any.

    When the budget ends, the order is the best so far.
    """
    if len(sites) < 3:
        return tuple(sites)
    minutes = np.empty((len(sites), len(sites)))
    _extract(travel, np.array(sites), minutes)
    order = _ENGINES[engine](minutes, budget, is_thorough)
    first = order.index(0)
    return tuple([sites[node] for node in order[first:] + order[:first]])


@entry
def _extract(travel: Floats, sites: Ints, minutes: Floats) -> None:
    """The matrix among `sites`, in which a missing road is longer than any tour without one."""
    longest = 0.0
    for row in range(len(sites)):
        for column in range(len(sites)):
            minutes[row, column] = road = (
                0.0 if row == column else travel[sites[row], sites[column]]
            )
            if longest < road < math.inf:
                longest = road
    for row in range(len(sites)):
        for column in range(len(sites)):
            minutes[row, column] = min(minutes[row, column], longest * len(sites) + 1)


@entry
def _is_lopsided(minutes: Floats) -> bool:
    """Whether the two directions of a road differ by more than a tenth, on average."""
    difference = total = 0.0
    for row in range(len(minutes)):
        for column in range(row):
            difference += abs(minutes[row, column] - minutes[column, row])
            total += minutes[row, column]
    return difference > total / 10


def _compiled(minutes: Floats, budget: Budget, is_thorough: bool) -> list[int]:
    size = len(minutes)
    if size <= (_EXACT_IF_THOROUGH if is_thorough else _EXACT):
        tour = np.empty(size, np.int64)
        held_karp(minutes, np.empty((1 << size - 1, size - 1)), np.empty(size, np.int64), tour)
    else:
        per_node = _KICKS_PER_NODE_IF_THOROUGH if is_thorough else _KICKS_PER_NODE
        per_node *= _MORE_IF_LOPSIDED if _is_lopsided(minutes) else 1
        kicks, work, stream = min(per_node * size, _MOST_KICKS), new_work(size), np.zeros(1, "u8")
        for done in range(0, kicks, _KICKS_BETWEEN_CHECKS):
            search(minutes, work, stream, min(kicks - done, _KICKS_BETWEEN_CHECKS), done == 0)
            if budget.is_spent():
                break
        tour = work[BEST, :size]
    return list(tour.tolist())


def _python_tsp(minutes: Floats, budget: Budget, _: bool) -> list[int]:
    from python_tsp.exact import solve_tsp_dynamic_programming
    from python_tsp.heuristics import solve_tsp_local_search

    order = list(range(len(minutes)))
    if budget.is_spent():
        return order
    if len(minutes) <= _EXACT_IN_PYTHON:
        return list(solve_tsp_dynamic_programming(minutes)[0])
    with _global_random:  # Its search draws from the `random` module, which is the user's.
        state = random.getstate()
        random.seed(0)
        try:
            seconds = max(budget.seconds_left, 1e-9)  # It takes zero for no limit.
            return list(solve_tsp_local_search(minutes, order, max_processing_time=seconds)[0])
        finally:
            random.setstate(state)


_ENGINES: dict[str, Callable[[Floats, Budget, bool], list[int]]] = {
    "compiled": _compiled,
    "python-tsp": _python_tsp,
}
