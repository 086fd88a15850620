"""Iterated local search for tours that are too long to solve exactly.

Two moves are tried around each node whose roads have changed: neighbouring stretches trade
places, which keeps every direction, or one is reversed and its roads are priced the other way.
A kick reorders three short stretches, which neither move can undo in one step.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lockroute.core.draws import Stream, below
from lockroute.core.kernel import entry, inlined, kernel
from lockroute.core.types import Floats

NUM_NEAREST = 8
_LONGEST_KICK = 12

# The rows of `work`. Row `_NEAREST + k` has each node's k-th nearest successor.
BEST, _TOUR, _KEPT, _PLACE, _SPARE, _STACK, _IS_STACKED, _NEAREST = range(8)


# Unsigned, which spares each look-up the test for an index from the end.
Work = NDArray[np.uint16]


def new_works(count: int, num_nodes: int) -> Work:
    """One `work` for each of `count` searches. Column `num_nodes` of the stack holds its height."""
    return np.zeros((count, _NEAREST + NUM_NEAREST, num_nodes + 1), np.uint16)


@entry
def search(minutes: Floats, work: Work, stream: Stream, kicks: int, is_new: bool) -> None:
    """Improves `work[BEST]` for a finite matrix of over `NUM_NEAREST` nodes. Can be resumed."""
    size = len(minutes)
    if is_new:
        _list_nearest(minutes, work)
        _start(minutes, work)
        _descend(minutes, work)
        _copy(work, _TOUR, BEST)
        _copy(work, _TOUR, _KEPT)
    best, kept = _length(minutes, work, BEST), _length(minutes, work, _KEPT)
    for _ in range(kicks):
        _kick(work, stream)
        _descend(minutes, work)
        length = _length(minutes, work, _TOUR)
        if length < best:
            best = length
            _copy(work, _TOUR, BEST)
        if length <= kept or length < best * (1 + 1 / size):  # Up to one average road too long.
            kept = length
            _copy(work, _TOUR, _KEPT)
        else:
            _copy(work, _KEPT, _TOUR)
            for position in range(size):
                work[_PLACE, work[_TOUR, position]] = position


@inlined
def _list_nearest(minutes: Floats, work: Work) -> None:
    for node in range(len(minutes)):
        count = 0
        for other in range(len(minutes)):
            if other == node:
                continue
            slot = count
            while slot and minutes[node, work[_NEAREST + slot - 1, node]] > minutes[node, other]:
                if slot < NUM_NEAREST:
                    work[_NEAREST + slot, node] = work[_NEAREST + slot - 1, node]
                slot -= 1
            if slot < NUM_NEAREST:
                work[_NEAREST + slot, node] = other
            count += count < NUM_NEAREST


@inlined
def _start(minutes: Floats, work: Work) -> None:
    """Always drives to the nearest node that is not yet on the tour, and so not yet stacked."""
    here = 0
    for position in range(len(minutes)):
        work[_TOUR, position], work[_PLACE, here] = here, position
        _stack(work, here)
        least, origin = math.inf, here
        for other in range(len(minutes)):
            if minutes[origin, other] < least and not work[_IS_STACKED, other]:
                least, here = minutes[origin, other], other


@kernel
def _descend(minutes: Floats, work: Work) -> None:
    height = len(minutes)
    while work[_STACK, height]:
        work[_STACK, height] -= 1
        node = work[_STACK, work[_STACK, height]]
        work[_IS_STACKED, node] = False
        _improve_after(minutes, work, node)


@inlined
def _improve_after(minutes: Floats, work: Work, node: int) -> None:
    """Makes the first move that pays and gives `node` a nearer successor.

    Places count along the tour from `node`. The new successor is at `middle`.
    """
    size, origin = len(minutes), work[_PLACE, node]
    first = _at(work, origin + 1)
    for rank in range(NUM_NEAREST):
        target = work[_NEAREST + rank, node]
        gain = minutes[node, first] - minutes[node, target]
        if gain <= 0:
            return
        middle = _after(work, origin, target)
        before, beyond = _at(work, origin + middle - 1), _at(work, origin + middle + 1)
        removed = minutes[node, first] + minutes[target, beyond]
        added = minutes[node, target] + minutes[first, beyond]
        if added < removed:
            for place in range(origin + 1, origin + middle):
                here, there = _at(work, place), _at(work, place + 1)
                removed += minutes[here, there]
                added += minutes[there, here]
            if _pays(removed, added):
                _reverse(work, origin + 1, origin + middle + 1)
                return
        for second_rank in range(NUM_NEAREST):
            rejoin = work[_NEAREST + second_rank, before]
            if gain + minutes[before, target] <= minutes[before, rejoin]:
                break
            end = size if rejoin == node else _after(work, origin, rejoin)
            last = _at(work, origin + end - 1)
            removed = minutes[node, first] + minutes[before, target] + minutes[last, rejoin]
            added = minutes[node, target] + minutes[before, rejoin] + minutes[last, first]
            if end > middle and _pays(removed, added):
                _trade(work, origin + 1, origin + middle, origin + end)
                return


@inlined
def _pays(removed: float, added: float) -> bool:
    """By more than rounding could explain, so that a descent always ends."""
    return added < removed * (1 - 1e-12)


@inlined
def _kick(work: Work, stream: Stream) -> None:
    """Turns stretches A B C into C B A."""
    size = work.shape[1] - 1
    longest = min(_LONGEST_KICK, (size - 1) // 3)
    start = below(stream, size)
    a, b, c = 1 + below(stream, longest), 1 + below(stream, longest), 1 + below(stream, longest)
    _trade(work, start, start + a + b, start + a + b + c)
    _trade(work, start + c, start + c + a, start + c + a + b)


@kernel
def _trade(work: Work, start: int, middle: int, end: int) -> None:
    for place in range(start, end):
        shifted = place - middle if place >= middle else place - start + end - middle
        work[_SPARE, shifted] = _at(work, place)
    _stack(work, _at(work, middle - 1))
    _stack(work, _at(work, middle))
    _rewrite(work, start, end)


@inlined
def _reverse(work: Work, start: int, end: int) -> None:
    for place in range(start, end):
        work[_SPARE, end - 1 - place] = _at(work, place)
    _rewrite(work, start, end)


@kernel
def _rewrite(work: Work, start: int, end: int) -> None:
    """Replaces a stretch with the spare row, and stacks the nodes around its ends."""
    size = work.shape[1] - 1
    for side in range(2):
        _stack(work, _at(work, start - side if start else size - side))
        _stack(work, _at(work, end - side))
    for place in range(start, end):
        position, node = _wrapped(work, place), work[_SPARE, place - start]
        work[_TOUR, position], work[_PLACE, node] = node, position


@inlined
def _stack(work: Work, node: int) -> None:
    if not work[_IS_STACKED, node]:
        height = work.shape[1] - 1
        work[_IS_STACKED, node] = True
        work[_STACK, work[_STACK, height]] = node
        work[_STACK, height] += 1


@inlined
def _wrapped(work: Work, place: int) -> int:
    """The position of a place that is less than two rounds along the tour."""
    size: int = work.shape[1] - 1
    return place - size if place >= size else place


@inlined
def _at(work: Work, place: int) -> int:
    return int(work[_TOUR, _wrapped(work, place)])


@inlined
def _after(work: Work, origin: int, node: int) -> int:
    return _wrapped(work, work[_PLACE, node] - origin + work.shape[1] - 1)


@kernel
def _copy(work: Work, source: int, target: int) -> None:
    for position in range(work.shape[1]):
        work[target, position] = work[source, position]


@kernel
def _length(minutes: Floats, work: Work, row: int) -> float:
    total, here = 0.0, work[row, len(minutes) - 1]
    for position in range(len(minutes)):
        total += minutes[here, work[row, position]]
        here = work[row, position]
    return total
