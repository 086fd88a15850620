"""Takes visits off their trips, into the pool.

Mostly strings of stops from neighbouring trips, as in Christiaens and Vanden Berghe (2020).
"""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.improve.anneal.reshape import change_van, cross
from lockroute.shift.improve.anneal.search import (
    Search,
    add_host,
    add_nearby,
    add_to_pool,
    note_trip,
    some_visit,
)
from lockroute.shift.improve.anneal.trip_moves import change_trips, tidy
from lockroute.shift.loading.waves import NUM_HOLDS, hold_trip
from lockroute.shift.route.edits import refresh, touch
from lockroute.shift.route.state import NOWHERE, State

# The chances of the rarer moves, summed up.
_OPEN_TRIP, _CLOSE_TRIP, _SKIP_VISIT, _CROSS, _CHANGE_TRIPS = 0.01, 0.02, 0.05, 0.1, 0.2
_CHANGE_VAN, _OTHER_WAVE = 0.1, 0.04
_CLOSE_ROUTE = 0.1  # The chance that a van's other trips close with the seed's.
_NUM_NEAR_TRIPS = 7


@inlined
def ruin(state: State, search: Search) -> bool:
    """Applies one move around the seed. False if the pool is to stay unvisited."""
    dials, move, tally, stream = search.dials, search.move, state.tally, search.stream
    if move.number == 1 or (tally.num_routes == 0 and uniform(stream) < 0.5):
        _pool_unvisited(state, search)
        return True
    _find_nearby(state, search)
    seed, draw, mean_removed = state.visits[move.seed], uniform(stream), dials.mean_removed
    index = state.trips[seed.trip].route
    may_change_trips = index != NOWHERE and state.rules.has_reloads
    if state.rules.has_dates and index != NOWHERE and uniform(stream) < _OTHER_WAVE:
        move.is_by_parcel = False
        if hold_trip(state, seed.trip, below(stream, NUM_HOLDS)) and uniform(stream) < 0.5:
            return False
    if draw < _OPEN_TRIP or tally.num_routes < dials.fewest_routes:
        move.forced_load = 1 - uniform(stream) ** 2
    elif index != NOWHERE and draw < _CLOSE_TRIP:
        _close(state, search, seed.trip)
        move.may_open = uniform(stream) < 0.3
        if uniform(stream) < 0.5:
            return uniform(stream) < 0.8
    elif index != NOWHERE and draw < _SKIP_VISIT:
        trip = seed.trip
        cut(state, search, trip, seed.position, seed.position + 1, (0, 0))
        move.skipped, search.marks[trip].cut_in = move.seed, 0
        if uniform(stream) < 0.3:
            return False
    elif draw < _CROSS:
        cross(state, search)
        mean_removed /= 2
    elif may_change_trips and draw < _CHANGE_TRIPS and not change_trips(state, search):
        return False
    if index != NOWHERE and len(state.vans) > 1 and uniform(stream) < _CHANGE_VAN:
        change_van(state, search, index)
    _remove_strings(state, search, mean_removed)
    far = _any_visit(state, search)  # A parcel's other lockers may be anywhere.
    if state.visits[far].trip == NOWHERE and search.traits[far].pooled_in != move.number:
        add_to_pool(state, search, far)
    return True


@inlined
def _any_visit(state: State, search: Search) -> int:
    return some_visit(state, search, 1 + below(search.stream, state.rules.num_lockers))


@inlined
def _pool_unvisited(state: State, search: Search) -> None:
    """All lockers that a parcel waits for, to go into vans that are not overfilled."""
    search.move.is_eager, search.move.overflow_rate = True, math.inf
    for index in range(1, state.rules.num_lockers + 1):
        note_trip(state, search, state.visits[index].trip)
        if state.visits[index].trip == NOWHERE and state.visits[index].num_waiting:
            add_to_pool(state, search, index)


@inlined
def _find_nearby(state: State, search: Search) -> None:
    """The trips that stop near the seed, and any other, which may pass it without stopping."""
    move, num_trips = search.move, state.tally.num_trips
    for locker in search.neighbours[search.traits[move.seed].locker]:
        note_trip(state, search, state.visits[some_visit(state, search, locker)].trip)
        if move.num_nearby >= min(_NUM_NEAR_TRIPS, num_trips):
            break
    if move.num_nearby < num_trips:
        note_trip(state, search, state.visits[_any_visit(state, search)].trip)
    if state.rules.num_named:  # An earlier van may be taken back into use.
        index = 1 + below(search.stream, state.rules.num_named)
        add_host(search, index)
        add_nearby(search, state.lineups[index, 0] if state.routes[index].num_trips else NOWHERE)


@kernel
def _remove_strings(state: State, search: Search, mean_removed: float) -> None:
    """One string from each of a few trips around the seed, and some unvisited lockers there."""
    move, stream, centre = search.move, search.stream, search.traits[search.move.seed].locker
    mean_length = state.rules.num_lockers / max(1, state.tally.num_trips)
    longest = min(search.dials.longest_string, max(mean_length, 1.0), mean_removed)
    num_strings = int(1 + uniform(stream) * (4 * mean_removed / (1 + longest) - 1))
    curiosity = uniform(stream) ** 2
    for locker in search.neighbours[centre]:
        if num_strings <= 0 or move.num_pooled > 4 * mean_removed:
            break
        near = move.seed if locker == centre else some_visit(state, search, locker)
        visit = state.visits[near]
        if visit.trip == NOWHERE:
            is_pooled = search.traits[near].pooled_in == move.number
            if not is_pooled and (near == move.seed or uniform(stream) < curiosity):
                add_to_pool(state, search, near)
        elif search.marks[visit.trip].cut_in != move.number:
            length = state.trips[visit.trip].length
            removed, spared = int(1 + uniform(stream) * min(length, longest)), 0
            if 1 < removed < length and uniform(stream) < 0.5:
                spared = 1 + below(stream, length - removed)
            span = removed + spared
            lowest = max(0, visit.position - span + 1)
            first = lowest + below(stream, min(visit.position, length - span) - lowest + 1)
            gap = first + 1 + below(stream, removed - 1)
            cut(state, search, visit.trip, first, first + span, (gap, gap + spared))
            num_strings -= 1


@inlined
def _close(state: State, search: Search, trip: int) -> None:
    index = state.trips[trip].route
    cut(state, search, trip, 0, state.trips[trip].length, (0, 0))
    if state.routes[index].num_trips and uniform(search.stream) < _CLOSE_ROUTE:
        while state.routes[index].num_trips:
            last = state.lineups[index, state.routes[index].num_trips - 1]
            cut(state, search, last, 0, state.trips[last].length, (0, 0))


@kernel
def cut(
    state: State, search: Search, index: int, first: int, end: int, spared: tuple[int, int]
) -> None:
    """Pools a trip's stops at the positions `first:end`, except those in the range `spared`."""
    length = 0
    touch(state, index)
    add_nearby(search, index)
    add_host(search, state.trips[index].route)
    search.marks[index].cut_in = search.move.number
    for position in range(state.trips[index].length):
        visit = state.stops[index, position]
        if first <= position < end and not spared[0] <= position < spared[1]:
            add_to_pool(state, search, visit)
        else:
            state.stops[index, length] = visit
            length += 1
    refresh(state, index, length)
    tidy(state, search, state.trips[index].route)
