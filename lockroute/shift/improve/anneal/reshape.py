"""Changes to whole trips that removing and inserting single visits would hardly ever find."""

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import kernel
from lockroute.shift.improve.anneal.search import Search, add_nearby, some_visit
from lockroute.shift.improve.anneal.trip_moves import tidy
from lockroute.shift.route.edits import rearrange, refresh, settle, touch
from lockroute.shift.route.state import NOWHERE, State

_CROSS_NEIGHBOURS = 12


@kernel
def cross(state: State, search: Search) -> None:
    """Makes the seed and a neighbour consecutive, by exchanging their trips' ends (2-opt*).

    Within one trip, by reversing what lies between them (2-opt).
    """
    seed, stops, former = search.move.seed, state.stops, state.former_stops
    rank = below(search.stream, min(search.neighbours.shape[1], _CROSS_NEIGHBOURS))
    near = some_visit(state, search, search.neighbours[search.traits[seed].locker, rank])
    one, two = state.visits[seed], state.visits[near]
    a, b, i, j = one.trip, two.trip, one.position + 1, two.position
    length_a, length_b = state.trips[a].length, state.trips[b].length
    if a == NOWHERE or b == NOWHERE or (a != b and length_a + length_b > stops.shape[1]):
        return
    touch(state, a)
    touch(state, b)
    add_nearby(search, b)
    search.move.is_reshaped = True
    new_length = length_a
    if a == b:
        first, last = min(i, j + 1), max(i - 1, j)
        for position in range(first, last + 1):
            stops[a, position] = former[a, first + last - position]
    elif uniform(search.stream) < 0.5:  # Each head gets the other's tail.
        for step in range(length_b - j):
            stops[a, i + step] = former[b, j + step]
        for step in range(length_a - i):
            stops[b, j + step] = former[a, i + step]
        new_length = i + length_b - j
    else:  # The heads make one trip, and the tails the other.
        for step in range(j + 1):
            stops[a, i + step] = former[b, j - step]
        for step in range(length_a - i):
            stops[b, step] = former[a, length_a - 1 - step]
        for step in range(length_b - j - 1):
            stops[b, length_a - i + step] = former[b, j + 1 + step]
        new_length = i + j + 1
    refresh(state, a, new_length)
    refresh(state, b, length_a + length_b - new_length)
    routes = state.trips[a].route, state.trips[b].route
    for index in routes:
        tidy(state, search, index)


@kernel
def change_van(state: State, search: Search, index: int) -> None:
    """Gives a route a van of another type: a spare one, or else a nearby route's in exchange."""
    route, near = state.routes[index], search.nearby[below(search.stream, search.move.num_nearby)]
    former, wanted, other = (
        route.van,
        below(search.stream, len(state.vans)),
        state.trips[near].route,
    )
    is_exchange = state.num_free[wanted] <= 0 or uniform(search.stream) < 0.3
    if is_exchange:
        wanted = state.routes[other].van
        if other <= state.rules.num_named or state.routes[other].num_trips == 0:
            return
    if wanted == former or index <= state.rules.num_named or route.num_trips == 0:
        return
    if is_exchange:
        _give_van(state, search, other, former)
    _give_van(state, search, index, wanted)
    search.move.is_reshaped = True


@kernel
def _give_van(state: State, search: Search, index: int, van_type: int) -> None:
    rearrange(state, index)
    settle(state, index, van_type)
    tidy(state, search, index)
