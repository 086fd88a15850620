"""Moves of whole trips: to another van or rank, to another depot, split in two, or joined."""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.improve.anneal.search import Search, add_host, add_nearby
from lockroute.shift.route.edits import (
    add_trip,
    has_spare_trip,
    rearrange,
    refresh,
    remove_trip,
    settle,
    spare_route,
    spare_trip,
)
from lockroute.shift.route.state import NOWHERE, State
from lockroute.shift.route.timetable import may_reload

# The chances of the moves, summed up. The rest is that of a call at a depot with nothing to load.
_MOVE, _SPLIT, _JOIN, _CHANGE_DEPOT = 0.62, 0.72, 0.79, 0.92
_SWAP = 0.6  # The chance that a moved trip takes the place of another, if it need not.
_ALONE = 0.3
_FURTHER_VAN = 0.05
_KEEP_APPROACH = 0.9  # The chance that a van still drives empty to the depot of its parcels.


@kernel
def change_trips(state: State, search: Search) -> bool:
    """One of the moves, for the trip of the seed. Says whether stops should move with it."""
    seed, draw = state.visits[search.move.seed], uniform(search.stream)
    index, trip = seed.trip, state.trips[seed.trip]
    home = trip.route
    route, van = state.routes[home], state.vans[state.routes[home].van]
    search.move.is_reshaped = True
    rearrange(state, home)
    if draw < _MOVE:
        _move(state, search, index)
    elif draw < _SPLIT and route.num_trips < van.trips and has_spare_trip(state, 1):
        _pass_on(state, index, seed.position, _add_after(state, search, home, trip.rank))
    elif draw < _JOIN and trip.rank + 1 < route.num_trips:
        following = state.lineups[home, trip.rank + 1]
        if trip.length + state.trips[following].length <= state.stops.shape[1]:
            _pass_on(state, following, 0, index)
    elif draw < _CHANGE_DEPOT and route.num_trips > 1:
        later = state.lineups[home, max(trip.rank, 1)]
        state.trips[later].depot = _any_depot(state, search, home)
    else:
        call_empty(state, search, index)
        return False
    tidy(state, search, home)
    return uniform(search.stream) >= _ALONE


@inlined
def _move(state: State, search: Search, index: int) -> None:
    """To any rank of any route, alone or in exchange for the trip there."""
    stream, home, former_rank = search.stream, state.trips[index].route, state.trips[index].rank
    other = state.trips[state.visits[1 + below(stream, len(state.visits) - 1)].trip].route
    if other == NOWHERE or uniform(stream) < 0.5:
        other = (
            search.hosts[below(stream, search.move.num_hosts)] if search.move.num_hosts else home
        )
    van_type = state.routes[other].van
    if uniform(stream) < _FURTHER_VAN and state.tally.num_routes + 1 + state.rules.num_named < len(
        state.routes
    ):
        other, van_type = spare_route(state), below(stream, len(state.vans))
    target = state.routes[other]
    if target.num_trips == 0 and state.num_free[van_type] <= 0:
        return
    remove_trip(state, index)
    rank = below(stream, target.num_trips + 1)
    is_full = target.num_trips >= state.vans[van_type].trips
    if other != home and target.num_trips and (is_full or uniform(stream) < _SWAP):
        rank = below(stream, target.num_trips)
        swapped = state.lineups[other, rank]
        remove_trip(state, swapped)
        add_trip(state, home, former_rank, swapped, state.trips[swapped].depot)
        add_nearby(search, swapped)
    add_trip(state, other, rank, index, state.trips[index].depot)
    settle(state, other, van_type)
    tidy(state, search, other)
    for rank in range(target.num_trips):
        add_nearby(search, state.lineups[other, rank])
    add_host(search, other)


@kernel
def _add_after(state: State, search: Search, index: int, rank: int) -> int:
    new = spare_trip(state)
    add_trip(state, index, rank + 1, new, _any_depot(state, search, index))
    add_nearby(search, new)
    return new


@kernel
def _pass_on(state: State, giver: int, first: int, taker: int) -> None:
    """One trip's stops from `first` on become the last of another."""
    count, length = state.trips[giver].length - first, state.trips[taker].length
    for step in range(count):
        state.stops[taker, length + step] = state.stops[giver, first + step]
    refresh(state, giver, first)
    refresh(state, taker, length + count)


@kernel
def call_empty(state: State, search: Search, index: int) -> None:
    """A trip starts from another depot, or is followed by one, by way of an empty trip."""
    home, is_before = state.trips[index].route, uniform(search.stream) < 0.5
    if state.routes[home].num_trips < state.vans[state.routes[home].van].trips and has_spare_trip(
        state, 1
    ):
        new, search.move.is_reshaped = (
            _add_after(state, search, home, state.trips[index].rank),
            True,
        )
        if is_before:
            _pass_on(state, index, 0, new)
    settle(state, home, state.routes[home].van)


@inlined
def _any_depot(state: State, search: Search, index: int) -> int:
    van = state.vans[state.routes[index].van]
    slot = van.first_reload + below(search.stream, van.end_reload - van.first_reload)
    return int(state.reload_depots[slot])


@kernel
def tidy(state: State, search: Search, index: int) -> None:
    """Settles a changed route, without its empty trips, and with reloads where its van may."""
    route = state.routes[index]
    van, num_visits = state.vans[route.van], 0
    for rank in range(route.num_trips):
        num_visits += state.trips[state.lineups[index, rank]].length
    for rank in range(route.num_trips - 1, -1, -1):
        old = state.lineups[index, rank]
        if state.trips[old].length == 0 and not (num_visits and _is_kept_empty(state, search, old)):
            remove_trip(state, old)
    for rank in range(1, route.num_trips if van.trips > 1 else 0):
        trip = state.lineups[index, rank]
        if not may_reload(state.reload_depots, van, state.trips[trip].depot):
            rearrange(state, index)
            state.trips[trip].depot = _nearest_depot(state, route.van, state.stops[trip, 0])
    settle(state, index, route.van)


@inlined
def _is_kept_empty(state: State, search: Search, index: int) -> bool:
    """An empty trip has no other use than to reach a depot, or to be a way through."""
    trip = state.trips[index]
    is_approach = state.rules.has_parcel_depots and trip.rank == 0
    was_empty = trip.touched_in != state.tally.change or trip.former_length == 0
    return (is_approach or was_empty) and uniform(search.stream) < _KEEP_APPROACH


@inlined
def _nearest_depot(state: State, van_type: int, visit: int) -> int:
    van, nearest, least = state.vans[van_type], 0, math.inf
    for depot in state.reload_depots[van.first_reload : van.end_reload]:
        if state.travel[depot, state.visits[visit].place] <= least:
            nearest, least = depot, state.travel[depot, state.visits[visit].place]
    return nearest
