"""The engines that order a set of sites.

A tour depends on the set and the matrix alone: not on the seed, nor on what was solved before.
That is why a cache can never change the course of a search.
"""

import math
import random
import threading
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lockroute.core.budget import Budget
from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints
from lockroute.shift.tsp.exact import held_karp
from lockroute.shift.tsp.search import BEST, new_works, search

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


def shortest_cycles(
    travel: Floats,
    sets: ArrayLike,
    budget: Budget,
    engine: TspEngine = "compiled",
    *,
    is_thorough: bool = False,
) -> Ints:
    """Sets of one size, each as a short round trip from its first site, with few missing roads.

    When the budget ends, the orders are the best so far.
    """
    sites = np.array(sets, np.int64)
    count, size = sites.shape
    if size < 3:
        return sites
    matrices, tours = np.empty((count, size, size)), np.empty_like(sites)
    _extract(travel, sites, matrices)
    _ENGINES[engine](matrices, tours, budget, is_thorough)
    orders = np.empty_like(sites)
    _read_out(sites, tours, orders)
    return orders


@entry
def _extract(travel: Floats, sets: Ints, matrices: Floats) -> None:
    """The matrix of each set, in which a missing road is longer than any tour without one."""
    count, size = sets.shape
    for index in range(count):
        sites, minutes, longest = sets[index], matrices[index], 0.0
        for row in range(size):
            for column in range(size):
                road = 0.0 if row == column else travel[sites[row], sites[column]]
                minutes[row, column] = road
                if longest < road < math.inf:
                    longest = road
        for row in range(size):
            for column in range(size):
                minutes[row, column] = min(minutes[row, column], longest * size + 1)


@entry
def _read_out(sets: Ints, tours: Ints, orders: Ints) -> None:
    """The sites along each tour, from node 0 on."""
    count, size = sets.shape
    for index in range(count):
        first = 0
        while tours[index, first]:
            first += 1
        for place in range(size):
            orders[index, place] = sets[index, tours[index, (first + place) % size]]


@entry
def _is_lopsided(minutes: Floats) -> bool:
    """Whether the two directions of a road differ by more than a tenth, on average."""
    difference = total = 0.0
    for row in range(len(minutes)):
        for column in range(row):
            difference += abs(minutes[row, column] - minutes[column, row])
            total += minutes[row, column]
    return difference > total / 10


def _compiled(matrices: Floats, tours: Ints, budget: Budget, is_thorough: bool) -> None:
    count, size = tours.shape
    if size <= (_EXACT_IF_THOROUGH if is_thorough else _EXACT):
        best, members = np.empty((1 << size - 1, size - 1)), np.empty(size, np.uint8)
        for minutes, tour in zip(matrices, tours, strict=True):
            held_karp(minutes, best, members, tour)
        return
    usual = size * (_KICKS_PER_NODE_IF_THOROUGH if is_thorough else _KICKS_PER_NODE)
    works, streams = new_works(count, size), np.zeros((count, 1), np.uint64)
    for minutes, work, stream in zip(matrices, works, streams, strict=True):
        kicks = min(usual * (_MORE_IF_LOPSIDED if _is_lopsided(minutes) else 1), _MOST_KICKS)
        for done in range(0, kicks, _KICKS_BETWEEN_CHECKS):
            if done and budget.is_spent():
                break
            search(minutes, work, stream, min(kicks - done, _KICKS_BETWEEN_CHECKS), done == 0)
    tours[:] = works[:, BEST, :size]


def _python_tsp(matrices: Floats, tours: Ints, budget: Budget, _: bool) -> None:
    tours[:] = [_python_tour(minutes, budget) for minutes in matrices]


def _python_tour(minutes: Floats, budget: Budget) -> list[int]:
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


# Each takes a stack of matrices, and writes a tour for each.
_ENGINES: dict[str, Callable[[Floats, Ints, Budget, bool], None]] = {
    "compiled": _compiled,
    "python-tsp": _python_tsp,
}
