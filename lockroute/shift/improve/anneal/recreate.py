"""Inserts the pooled visits one by one, each where it seems cheapest, if it seems to pay.

Costs here are guesses that steer: a van may be overfilled at a price, since flexible parcels can
often make way. What the routes really cost is known once they are loaded.
"""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.improve.anneal.places import find_place
from lockroute.shift.improve.anneal.search import Search, add_host, add_nearby, add_to_pool
from lockroute.shift.improve.anneal.trip_moves import call_empty
from lockroute.shift.route.cargo import parcels_of
from lockroute.shift.route.edits import (
    add_trip,
    insert,
    settle,
    spare_route,
    spare_trip,
    touch,
)
from lockroute.shift.route.load import handled, may_carry, place, room_in, room_on_trip
from lockroute.shift.route.prices import price_of
from lockroute.shift.route.state import NOWHERE, State

# The chance that a bold move ends with a way through a depot, which may mend it.
_WAY_THROUGH = 0.3
_UNDATE = 0.5  # The chance that a new visit goes without the parcels ready last, or due first.
_SPLIT_BY_DATE = 0.9  # The chance that a further visit gets those.
_SPLIT = 0.5  # The chance that a further visit gets the parcels for which a trip has no room.


@inlined
def recreate(state: State, search: Search) -> None:
    move, forced, slot = search.move, NOWHERE, 0
    num_given = move.num_pooled if move.number > 1 else 0
    _sort_pool(state, search)
    while slot < move.num_pooled:  # Splitting a visit adds to the pool.
        new, is_unvisited = search.pool[slot].visit, search.pool[slot].former_trip == NOWHERE
        visit, worth, slot = state.visits[new], search.traits[new].captive_worth, slot + 1
        if new == move.skipped:
            continue
        if is_unvisited and not move.is_by_parcel and not handled(visit):
            _claim(state, visit)
        if state.rules.has_dates and slot <= num_given:
            is_dated = visit.ready > 0 or visit.due < math.inf
            if is_dated and uniform(search.stream) < max(move.undating, _UNDATE * is_unvisited):
                _undate(state, search, new)
        if is_unvisited:
            worth = _worth(state, visit, move.flexible_share)
        rate = move.overflow_rate  # Never more than if its own parcels stayed behind.
        if handled(visit) and rate * handled(visit) > worth:
            rate = min(rate, max(visit.worth, 0.0) / handled(visit))

        only = forced if move.forced_load and not visit.pin else NOWHERE
        cost, index, position = find_place(state, search, new, rate, only, math.inf)
        if cost == math.inf or not _is_wanted(state, search, new, is_unvisited, cost, worth):
            continue

        put(state, search, new, index, position)
        forced = forced if index else visit.trip
        if visit.trip == forced:
            load = state.trips[forced].load[0]
            if load >= move.forced_load * (load + room_on_trip(state, forced, 0)):
                move.forced_load = 0.0
        if visit.twin != new and uniform(search.stream) < _SPLIT:
            _split(state, search, new)
    index = state.visits[move.seed].trip
    if state.rules.has_reloads and move.is_bold and index and uniform(search.stream) < _WAY_THROUGH:
        call_empty(state, search, index)


@kernel
def put(state: State, search: Search, new: int, index: int, position: int) -> None:
    """Where `find_place` said."""
    if index == NOWHERE:
        index, position = _open(state, search), 0
    touch(state, index)
    insert(state, index, position, new)
    settle(state, state.trips[index].route, state.routes[state.trips[index].route].van)


@inlined
def _is_wanted(
    state: State, search: Search, new: int, is_unvisited: bool, cost: float, worth: float
) -> bool:
    move, visit = search.move, state.visits[new]
    if visit.pin or move.forced_load or move.is_eager or (is_unvisited and new == move.seed):
        return True
    if move.is_by_parcel or (cost < move.thrift * worth and visit.twin == new):
        return True
    is_hopeful = cost < move.thrift * visit.worth  # As below, but quick to know.
    return bool(is_hopeful and cost < move.thrift * _worth(state, visit, move.flexible_share))


@inlined
def _open(state: State, search: Search) -> int:
    """Returns the new trip."""
    opening = search.opening
    index = opening.route if opening.route != NOWHERE else spare_route(state)
    if opening.rank > state.routes[index].num_trips:
        add_trip(state, index, 0, spare_trip(state), 0)
    new = spare_trip(state)
    add_trip(state, index, opening.rank, new, opening.depot)
    if opening.rank == 0 and state.routes[index].num_trips > 1:
        state.trips[state.lineups[index, 1]].depot = opening.depot
    settle(state, index, opening.van)
    add_nearby(search, new)
    add_host(search, index)
    return new


@inlined
def _sort_pool(state: State, search: Search) -> None:
    """At random, or fullest, farthest or nearest first, in the proportions 4 : 4 : 2 : 1.

    With opening hours also by the shortest hours, earliest opening or latest closing, 2 each.
    """
    pool, order = search.pool, below(search.stream, 17 if state.rules.has_timing else 11)
    if search.move.number == 1:  # The construction: far lockers found the routes.
        order = 8
    for slot in range(search.move.num_pooled):
        index, former_trip = pool[slot].visit, pool[slot].former_trip
        visit, key = state.visits[index], uniform(search.stream)
        if order >= 11:
            opens, closes = visit.opens, min(visit.closes, visit.opens + state.rules.no_road)
            key = 1e-6 * key + (closes - opens if order < 13 else opens if order < 15 else -closes)
        elif order >= 8:
            key = search.traits[index].round_trip * (1 if order == 10 else -1) * (1 + 1e-3 * key)
        elif order >= 4:
            key -= handled(visit) + 8 * visit.kg / state.rules.usual_kg
        while slot and pool[slot - 1].key > key:
            pool[slot] = pool[slot - 1]
            slot -= 1
        pool[slot].key, pool[slot].visit, pool[slot].former_trip = key, index, former_trip


@kernel
def _claim(state: State, visit: Record) -> None:
    """Fills a visit that was not made with parcels that wait, are off their trips, or prefer it."""
    for is_return in range(state.rules.has_returns, -1, -1):
        for option in range(visit.end_option - 1, visit.first_option - 1, -1):
            group, size = state.groups[state.options[option].group], state.options[option].size
            room = group.end - group.first if is_return else room_in(visit, size)
            if group.is_return != is_return or room <= 0:
                continue
            for choice in range(group.first_choice, group.end_choice):
                other = state.choices[choice].option
                if state.placed[other]:
                    holder = state.visits[state.options[other].visit]
                    if holder.trip == NOWHERE and holder.place != visit.place:
                        place(state, other, -state.placed[other])
                    elif price_of(state, option) < price_of(state, other):
                        place(state, other, -min(room, state.placed[other]))
            if group.next < group.end:
                place(state, option, min(room, group.end - group.next))
    state.tally.work += visit.end_option - visit.first_option


@kernel
def _spare_twin(state: State, search: Search, index: int) -> int:
    """A visit to the same locker that is neither made nor pooled, or 0."""
    twin: int = state.visits[index].twin
    while twin != index:
        is_pooled = search.traits[twin].pooled_in == search.move.number
        if state.visits[twin].trip == NOWHERE and not is_pooled:
            return twin
        twin = state.visits[twin].twin
    return 0


@kernel
def _split(state: State, search: Search, index: int) -> None:
    """Pools a further visit to a locker, with the parcels that this one's trip cannot take."""
    visit, twin = state.visits[index], _spare_twin(state, search, index)
    trip, offset = state.trips[visit.trip], state.visits[twin].first_option - visit.first_option
    for option in range(
        visit.end_option - 1, visit.first_option - 1 if twin else visit.end_option, -1
    ):
        group = state.groups[state.options[option].group]
        if state.placed[option] == 0 or group.is_return:
            continue
        amount = -room_on_trip(state, visit.trip, state.options[option].size)
        amount = max(amount, parcels_of(state, trip.kg - trip.max_kg) > 0)
        amount = (
            min(amount, state.placed[option]) if may_carry(trip, group) else state.placed[option]
        )
        if amount > 0:
            place(state, option, -amount)
            place(state, option + offset, amount)
    state.tally.work += visit.end_option - visit.first_option
    if twin and state.visits[twin].load[0]:
        add_to_pool(state, search, twin)


@kernel
def _undate(state: State, search: Search, index: int) -> None:
    """The parcels that are ready last, or due first, wait or go to a further visit."""
    visit, twin = state.visits[index], _spare_twin(state, search, index)
    twin = twin if uniform(search.stream) < _SPLIT_BY_DATE else 0
    is_late = visit.ready > 0 and (visit.due == math.inf or uniform(search.stream) < 0.5)
    ready, due = (visit.ready, -math.inf) if is_late else (math.inf, visit.due)
    for option in range(visit.first_option, visit.end_option):
        group, amount = state.groups[state.options[option].group], state.placed[option]
        if amount and (group.ready >= ready or group.due <= due):
            place(state, option, -amount)
            if twin:
                place(state, option + state.visits[twin].first_option - visit.first_option, amount)
    state.tally.work += visit.end_option - visit.first_option
    if twin:
        add_to_pool(state, search, twin)


@kernel
def _worth(state: State, visit: Record, flexible_share: float) -> float:
    """The worth of a visit's parcels. Those that could go on another count in part."""
    total = 0.0
    for option in range(visit.first_option, visit.end_option):
        if state.placed[option]:
            group = state.groups[state.options[option].group]
            delivered = state.parcels[group.first].rest
            delivered -= state.parcels[group.next].rest if group.next < group.end else 0.0
            worth = delivered / (group.next - group.first)
            for choice in range(group.first_choice, group.end_choice):
                other = state.choices[choice].option
                trip = state.trips[state.visits[state.options[other].visit].trip]
                if may_carry(trip, group) and group.ready <= trip.ready:
                    worth = (
                        flexible_share * worth + price_of(state, other) - price_of(state, option)
                    )
                    break
            total += worth * state.placed[option]
    state.tally.work += visit.end_option - visit.first_option
    return total
