"""Changes to whole routes that removing and inserting single lockers would hardly ever find."""

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import kernel
from lockroute.shift.improve.anneal.search import Search, add_nearby
from lockroute.shift.loading.edits import refresh, touch
from lockroute.shift.loading.state import NOWHERE, State

_CROSS_NEIGHBOURS = 12


@kernel
def cross(state: State, search: Search) -> None:
    """Makes the seed and a neighbour consecutive, by exchanging their routes' ends (2-opt*).

    Within one route, by reversing what lies between them (2-opt).
    """
    seed, stops, former = search.move.seed, state.stops, state.former_stops
    rank = below(search.stream, min(search.neighbours.shape[1], _CROSS_NEIGHBOURS))
    one, two = state.sites[seed], state.sites[search.neighbours[seed, rank]]
    a, b, i, j = one.route, two.route, one.position + 1, two.position
    if a == NOWHERE or b == NOWHERE:
        return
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
    if uniform(search.stream) < 0.5:  # Each head gets the other's tail.
        for step in range(length_b - j):
            stops[a, i + step] = former[b, j + step]
        for step in range(length_a - i):
            stops[b, j + step] = former[a, i + step]
        new_length = i + length_b - j
    else:  # The heads make one route, and the tails the other.
        for step in range(j + 1):
            stops[a, i + step] = former[b, j - step]
        for step in range(length_a - i):
            stops[b, step] = former[a, length_a - 1 - step]
        for step in range(length_b - j - 1):
            stops[b, length_a - i + step] = former[b, j + 1 + step]
        new_length = i + j + 1
    refresh(state, a, state.routes[a].van, new_length)
    refresh(state, b, state.routes[b].van, length_a + length_b - new_length)


@kernel
def change_van(state: State, search: Search, index: int) -> None:
    """Gives a route a van of another type: a spare one, or else a nearby route's in exchange."""
    route, other = state.routes[index], search.nearby[below(search.stream, search.move.num_nearby)]
    former, wanted = route.van, below(search.stream, len(state.vans))
    is_exchange = state.vans[wanted].num_free <= 0 or uniform(search.stream) < 0.3
    if is_exchange:
        wanted = state.routes[other].van
        if other <= state.rules.num_named or state.routes[other].length == 0:
            return
    if wanted == former or index <= state.rules.num_named or route.length == 0:
        return
    if is_exchange:
        touch(state, other)
        refresh(state, other, former, state.routes[other].length)
    touch(state, index)
    refresh(state, index, wanted, route.length)
    search.move.is_reshaped = True
