"""Lists the ways to pick disjoint routes whose reduced costs add up to less than a limit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.kernel import entry
from lockroute.core.records import layout, records
from lockroute.core.types import Floats, Ints, Records
from lockroute.shift.exact.subsets import RouteList
from lockroute.shift.exact.tours import sums_by_set

_BATCH = 50_000
_STEPS_PER_CALL = 3_000_000
_CHOICE = layout(mask=np.int64, excess=np.float64, kind=np.int64, route=np.int64)
_FRAME = layout(used=np.int64, excess=np.float64, num_routes=np.int64, next=np.int64, end=np.int64)
_SKIP = -1  # The kind of the choice to leave a locker unvisited.


class Batch(NamedTuple):
    routes: Ints
    """A row of route indices for each way."""
    excess: Floats


class _Search(NamedTuple):
    """Depth first. Each level settles the lowest locker that is still free."""

    choices: Records
    """By lowest locker, then by excess."""
    starts: Ints
    tolls_by_set: Floats
    spare: Ints
    """Vans by kind. The last entry is for `_SKIP`."""
    frames: Records
    picked: Ints
    limit: float
    found: Batch


def partitions(
    routes: RouteList, excess: Floats, tolls: Floats, num_routes: int, limit: float, budget: Budget
) -> Iterator[Batch]:
    """Yields after each slice of work, often with nothing. The list is whole unless time runs out.

    A route adds its `excess`, and a locker left unvisited its toll. Neither may be negative.
    """
    num_lockers, counts = len(tolls), routes.relaxed.fleet.count
    masks, excess = np.append(routes.mask, 1 << np.arange(num_lockers)), np.append(excess, tolls)
    kinds = np.append(routes.kind, np.full(num_lockers, _SKIP))
    order = np.lexsort((excess, masks & -masks))
    search = _Search(
        choices=records(
            _CHOICE,
            len(order),
            mask=masks[order],
            excess=excess[order],
            kind=kinds[order],
            route=order,
        ),
        starts=np.searchsorted((masks & -masks)[order], 1 << np.arange(num_lockers + 1)),
        tolls_by_set=sums_by_set(tolls),
        spare=np.append(counts, num_lockers),
        frames=records(_FRAME, num_lockers + 1),
        picked=np.zeros(num_routes, dtype=np.int64),
        limit=limit,
        found=Batch(np.empty((_BATCH, num_routes), dtype=np.int64), np.empty(_BATCH)),
    )
    search.frames[0].end = search.starts[1]
    depth = size = 0
    while depth >= 0 and not budget.is_spent():
        depth, size = _advance(search, depth, size)
        ready = size if size == _BATCH or depth < 0 else 0
        yield Batch(search.found.routes[:ready].copy(), search.found.excess[:ready].copy())
        size -= ready


@entry
def _advance(search: _Search, depth: int, size: int) -> tuple[int, int]:
    """Goes on from `depth`, which is negative at the end, with `size` ways found so far."""
    everything = len(search.tolls_by_set) - 1
    for _ in range(_STEPS_PER_CALL):
        frame = search.frames[depth]
        if frame.next == frame.end or (
            frame.excess + search.choices[frame.next].excess >= search.limit
        ):
            depth -= 1
            if depth < 0:
                break
            search.spare[search.choices[search.frames[depth].next - 1].kind] += 1
            continue
        choice = search.choices[frame.next]
        frame.next += 1
        if choice.mask & frame.used or search.spare[choice.kind] == 0:
            continue
        used, excess = frame.used | choice.mask, frame.excess + choice.excess
        num_routes = frame.num_routes + (choice.kind != _SKIP)
        search.picked[frame.num_routes] = choice.route
        if num_routes == len(search.picked):
            search.found.excess[size] = excess + search.tolls_by_set[everything ^ used]
            for position in range(num_routes):
                search.found.routes[size, position] = search.picked[position]
            size += search.found.excess[size] < search.limit
            if size == _BATCH:
                break
        elif used != everything:
            search.spare[choice.kind] -= 1
            depth, lowest = depth + 1, 0
            while used >> lowest & 1:
                lowest += 1
            frame = search.frames[depth]
            frame.used, frame.excess, frame.num_routes = used, excess, num_routes
            frame.next, frame.end = search.starts[lowest], search.starts[lowest + 1]
    return depth, size
