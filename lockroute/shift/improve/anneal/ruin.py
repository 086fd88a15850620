"""Takes lockers off their routes, into the pool.

Mostly strings of stops from neighbouring routes, as in Christiaens and Vanden Berghe (2020).
"""

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.loading.edits import refresh, touch
from lockroute.shift.loading.state import NOWHERE, State

MAX_NEARBY = 12
FEW_ROUTES = 32


@inlined
def add_nearby(search: Search, index: int) -> None:
    move = search.move
    if index != NOWHERE and search.nearby_in[index] != move.number:
        search.nearby_in[index] = move.number
        search.nearby[move.num_nearby] = index
        move.num_nearby += 1


@inlined
def add_to_pool(state: State, search: Search, site: int) -> None:
    pooled = search.pool[search.move.num_pooled]
    pooled.site, pooled.former_route = site, state.sites[site].route
    state.sites[site].route = NOWHERE
    search.move.num_pooled += 1


@kernel
def find_nearby(state: State, search: Search) -> None:
    """The routes that pass near the seed, and a few others, which may pass it without stopping."""
    for site in search.neighbours[search.move.seed]:
        add_nearby(search, state.sites[site].route)
        if search.move.num_nearby >= min(search.dials.x[0], state.tally.num_routes):
            break
    if search.move.num_nearby < state.tally.num_routes:
        for _ in range(int(search.dials.x[1])):
            add_nearby(search, state.sites[1 + below(search.stream, len(state.sites) - 1)].route)


@kernel
def remove_strings(state: State, search: Search, mean_removed: float) -> None:
    """One string from each of a few routes around the seed, and some unvisited lockers there."""
    dials, stream, tally = search.dials, search.stream, state.tally
    mean_length = (len(state.sites) - 1) / max(1, tally.num_routes)
    longest = min(dials.longest_string, mean_length, mean_removed)
    num_strings = int(1 + uniform(stream) * (4 * mean_removed / (1 + longest) - 1))
    curiosity = uniform(stream) ** 2
    first_pooled = search.move.num_pooled
    for near in search.neighbours[search.move.seed]:
        site = state.sites[near]
        if site.route == NOWHERE:
            is_pooled = False
            for slot in range(search.move.num_pooled):
                is_pooled |= search.pool[slot].site == near
            if not is_pooled and (near == search.move.seed or uniform(stream) < curiosity):
                add_to_pool(state, search, near)
                if search.move.num_pooled > 3 * mean_removed:
                    break
            continue
        is_ruined = False
        for slot in range(first_pooled, search.move.num_pooled):
            is_ruined |= search.pool[slot].former_route == site.route
        if is_ruined:
            continue
        length = state.routes[site.route].length
        removed = int(1 + uniform(stream) * min(length, longest))
        kept = 0
        if 1 < removed < length and uniform(stream) < 0.5:
            kept = 1 + below(stream, length - removed)
        span = removed + kept
        lowest = max(0, site.position - span + 1)
        first = lowest + below(stream, min(site.position, length - span) - lowest + 1)
        gap = first + 1 + below(stream, removed - 1) if kept else first
        cut(state, search, site.route, (first, gap, gap + kept, first + span))
        num_strings -= 1
        if num_strings <= 0:
            break


@kernel
def cut(state: State, search: Search, index: int, bounds: tuple[int, int, int, int]) -> None:
    """Pools the stops at positions `a:b` and `c:d` of a route."""
    a, b, c, d = bounds
    route, length = state.routes[index], 0
    touch(state, index)
    add_nearby(search, index)
    for position in range(route.length):
        site = state.stops[index, position]
        if a <= position < b or c <= position < d:
            add_to_pool(state, search, site)
        else:
            state.stops[index, length] = site
            length += 1
    refresh(state, index, route.van, length)


@kernel
def change_van(state: State, search: Search, index: int) -> None:
    """Gives a route a van of another type: a spare one, or else a nearby route's in exchange."""
    route = state.routes[index]
    former, wanted = route.van, below(search.stream, len(state.vans))
    if wanted == former:
        return
    other = search.nearby[below(search.stream, search.move.num_nearby)]
    if state.vans[wanted].num_free <= 0 or uniform(search.stream) < 0.3:
        wanted = state.routes[other].van
        if wanted == former:
            return
        touch(state, other)
        refresh(state, other, former, state.routes[other].length)
    touch(state, index)
    refresh(state, index, wanted, route.length)
    search.move.is_reshaped = True


@kernel
def cross(state: State, search: Search) -> None:
    """Makes the seed and a neighbour consecutive, by exchanging their routes' ends (2-opt*).

    Within one route, by reversing what lies between them (2-opt).
    """
    stream, stops, former = search.stream, state.stops, state.former_stops
    width = min(search.neighbours.shape[1], 12)
    one = state.sites[search.move.seed]
    two = state.sites[search.neighbours[search.move.seed, below(stream, width)]]
    if one.route == NOWHERE or two.route == NOWHERE:
        return
    a, b, i, j = one.route, two.route, one.position + 1, two.position
    touch(state, a)
    touch(state, b)
    add_nearby(search, b)
    search.move.is_reshaped = True
    length_a, length_b = state.routes[a].length, state.routes[b].length
    if a == b:
        first, last = min(i, j + 1), max(i - 1, j)
        for position in range(first, last + 1):
            stops[a, position] = former[a, first + last - position]
        refresh(state, a, state.routes[a].van, length_a)
        return
    if uniform(stream) < 0.5:  # Head of one, tail of the other.
        for step in range(length_b - j):
            stops[a, i + step] = former[b, j + step]
        for step in range(length_a - i):
            stops[b, j + step] = former[a, i + step]
        new_a = i + length_b - j
    else:  # Both heads, and both tails.
        for step in range(j + 1):
            stops[a, i + step] = former[b, j - step]
        for step in range(length_a - i):
            stops[b, step] = former[a, length_a - 1 - step]
        for step in range(length_b - j - 1):
            stops[b, length_a - i + step] = former[b, j + 1 + step]
        new_a = i + j + 1
    refresh(state, a, state.routes[a].van, new_a)
    refresh(state, b, state.routes[b].van, length_a + length_b - new_a)
