"""Takes lockers off their routes, into the pool.

Mostly strings of stops from neighbouring routes, as in Christiaens and Vanden Berghe (2020).
"""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.improve.anneal.reshape import change_van, cross
from lockroute.shift.improve.anneal.search import Search, add_nearby, add_to_pool
from lockroute.shift.loading.edits import refresh, touch
from lockroute.shift.loading.state import NOWHERE, State

# The chances of the rarer moves, summed up.
_OPEN_ROUTE, _CLOSE_ROUTE, _SKIP_LOCKER, _CROSS = 0.01, 0.02, 0.05, 0.1
_CHANGE_VAN = 0.1
_NUM_NEAR_ROUTES = 7


@inlined
def ruin(state: State, search: Search) -> bool:
    """Applies one move around the seed. False if the pool is to stay unvisited."""
    dials, move, tally, stream = search.dials, search.move, state.tally, search.stream
    if move.number == 1 or (tally.num_routes == 0 and uniform(stream) < 0.5):
        _pool_unvisited(state, search)
        return True
    _find_nearby(state, search)
    index, draw, mean_removed = state.sites[move.seed].route, uniform(stream), dials.mean_removed
    if draw < _OPEN_ROUTE or tally.num_routes < dials.fewest_routes:
        move.forced_load = 1 - uniform(stream) ** 2
    elif index != NOWHERE and draw < _CLOSE_ROUTE:
        _cut(state, search, index, 0, state.routes[index].length, (0, 0))
        move.may_open = uniform(stream) < 0.3
        if uniform(stream) < 0.5:
            return uniform(stream) < 0.8
    elif index != NOWHERE and draw < _SKIP_LOCKER:
        position = state.sites[move.seed].position
        _cut(state, search, index, position, position + 1, (0, 0))
        move.skipped, search.marks[index].cut_in = move.seed, 0
        if uniform(stream) < 0.3:
            return False
    elif draw < _CROSS:
        cross(state, search)
        mean_removed /= 2
    if index != NOWHERE and len(state.vans) > 1 and uniform(stream) < _CHANGE_VAN:
        change_van(state, search, index)
    _remove_strings(state, search, mean_removed)
    far = 1 + below(stream, len(state.sites) - 1)  # A parcel's other lockers may be anywhere.
    if state.sites[far].route == NOWHERE and search.traits[far].pooled_in != move.number:
        add_to_pool(state, search, far)
    return True


@inlined
def _pool_unvisited(state: State, search: Search) -> None:
    """All lockers that a parcel waits for, to go into vans that are not overfilled."""
    search.move.is_eager, search.move.overflow_rate = True, math.inf
    for site in range(1, len(state.sites)):
        add_nearby(search, state.sites[site].route)
        if state.sites[site].route == NOWHERE and state.sites[site].num_waiting:
            add_to_pool(state, search, site)


@inlined
def _find_nearby(state: State, search: Search) -> None:
    """The routes that stop near the seed, and any other, which may pass it without stopping."""
    for site in search.neighbours[search.move.seed]:
        add_nearby(search, state.sites[site].route)
        if search.move.num_nearby >= min(_NUM_NEAR_ROUTES, state.tally.num_routes):
            break
    if search.move.num_nearby < state.tally.num_routes:
        add_nearby(search, state.sites[1 + below(search.stream, len(state.sites) - 1)].route)
    if state.rules.num_named:  # An earlier van may be taken back into use.
        add_nearby(search, 1 + below(search.stream, state.rules.num_named))


@kernel
def _remove_strings(state: State, search: Search, mean_removed: float) -> None:
    """One string from each of a few routes around the seed, and some unvisited lockers there."""
    move, stream = search.move, search.stream
    mean_length = (len(state.sites) - 1) / max(1, state.tally.num_routes)
    longest = min(search.dials.longest_string, mean_length, mean_removed)
    num_strings = int(1 + uniform(stream) * (4 * mean_removed / (1 + longest) - 1))
    curiosity = uniform(stream) ** 2
    for near in search.neighbours[move.seed]:
        site = state.sites[near]
        if num_strings <= 0 or move.num_pooled > 4 * mean_removed:
            break
        if site.route == NOWHERE:
            is_pooled = search.traits[near].pooled_in == move.number
            if not is_pooled and (near == move.seed or uniform(stream) < curiosity):
                add_to_pool(state, search, near)
        elif search.marks[site.route].cut_in != move.number:
            length = state.routes[site.route].length
            removed, spared = int(1 + uniform(stream) * min(length, longest)), 0
            if 1 < removed < length and uniform(stream) < 0.5:
                spared = 1 + below(stream, length - removed)
            span = removed + spared
            lowest = max(0, site.position - span + 1)
            first = lowest + below(stream, min(site.position, length - span) - lowest + 1)
            gap = first + 1 + below(stream, removed - 1)
            _cut(state, search, site.route, first, first + span, (gap, gap + spared))
            num_strings -= 1


@kernel
def _cut(
    state: State, search: Search, index: int, first: int, end: int, spared: tuple[int, int]
) -> None:
    """Pools a route's stops at the positions `first:end`, except those in the range `spared`."""
    route, length = state.routes[index], 0
    touch(state, index)
    add_nearby(search, index)
    search.marks[index].cut_in = search.move.number
    for position in range(route.length):
        site = state.stops[index, position]
        if first <= position < end and not spared[0] <= position < spared[1]:
            add_to_pool(state, search, site)
        else:
            state.stops[index, length] = site
            length += 1
    refresh(state, index, route.van, length)
