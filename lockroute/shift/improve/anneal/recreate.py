"""Inserts the pooled visits one by one, each where it seems cheapest, if it seems to pay.

Costs here are guesses that steer: a van may be overfilled at a price, since flexible parcels can
often make way. What the routes really cost is known once they are loaded.
"""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.improve.anneal.places import best_place, offer_trip, offer_van, weigh_depots
from lockroute.shift.improve.anneal.search import Search, add_host, add_nearby, add_to_pool
from lockroute.shift.improve.anneal.trip_moves import call_empty
from lockroute.shift.route.edits import (
    add_trip,
    has_spare_trip,
    insert,
    settle,
    spare_route,
    spare_trip,
    touch,
)
from lockroute.shift.route.load import may_carry, place, room_in, room_on_trip
from lockroute.shift.route.state import NOWHERE, State
from lockroute.shift.route.timing import stay_of

_FORCED_VAN = 0.2  # The chance that a forced trip gets a further van though another could make it.
_WAY_THROUGH = (
    0.3  # The chance that a bold move ends with a way through a depot, which may mend it.
)
_SPLIT = 0.5  # The chance that a further visit gets the parcels for which a trip has no room.


@inlined
def recreate(state: State, search: Search) -> None:
    move, forced, slot = search.move, NOWHERE, 0
    _sort_pool(state, search)
    while slot < move.num_pooled:  # Splitting a visit adds to the pool.
        new, is_unvisited = search.pool[slot].visit, search.pool[slot].former_trip == NOWHERE
        visit, worth, slot = state.visits[new], search.traits[new].captive_worth, slot + 1
        if new == move.skipped:
            continue
        if is_unvisited:
            if not visit.load[0]:
                _claim(state, visit)
            worth = _worth(state, visit, move.flexible_share)
        rate = move.overflow_rate  # Never more than if its own parcels stayed behind.
        if visit.load[0] and rate * visit.load[0] > worth:
            rate = min(rate, max(visit.worth, 0.0) / visit.load[0])

        if state.rules.has_parcel_depots:
            weigh_depots(state, search, visit)
        only = forced if move.forced_load and not visit.pin else NOWHERE
        cost, index, position = math.inf, NOWHERE, 0
        if only or visit.pin or move.forced_load == 0:
            cost, index, position = best_place(state, search, new, rate, visit.pin, only)
        if not only and _has_opening(state, search, new, rate, cost):
            cost, index, position = search.opening.cost, NOWHERE, 0
        if cost == math.inf or not _is_wanted(state, search, new, is_unvisited, cost, worth):
            continue

        if index == NOWHERE:
            index = forced = _open(state, search)
        trip = state.trips[index]
        touch(state, index)
        insert(state, index, position, new)
        settle(state, trip.route, state.routes[trip.route].van)
        if index == forced and trip.load[0] >= move.forced_load * (
            trip.load[0] + room_on_trip(state, index, 0)
        ):
            move.forced_load = 0.0
        if visit.twin != new and uniform(search.stream) < _SPLIT:
            _split(state, search, new)
    index = state.visits[move.seed].trip
    if state.rules.has_reloads and move.is_bold and index and uniform(search.stream) < _WAY_THROUGH:
        call_empty(state, search, index)


@inlined
def _has_opening(state: State, search: Search, new: int, rate: float, rival: float) -> bool:
    """Whether a further trip or van costs less than `rival`. It is then in `search.opening`."""
    rules, move, pin, opening = state.rules, search.move, state.visits[new].pin, search.opening
    opening.cost = rival
    if not has_spare_trip(state, 1):
        return False
    needs_van = move.forced_load > 0 and (
        state.tally.num_routes < search.dials.fewest_routes or uniform(search.stream) < _FORCED_VAN
    )
    wages = search.dials.least_wage * stay_of(state, state.visits[new])
    may_pay = (
        rules.has_reloads and not needs_van and rival - wages > search.traits[new].least_trip_cost
    )
    if may_pay or rules.num_named:
        offer_trip(state, search, new, rate, pin)
    if move.may_open and not pin and opening.cost - wages > search.traits[new].least_van_cost:
        offer_van(state, search, new, rate, opening.cost)
    return bool(opening.cost < rival)


@inlined
def _is_wanted(
    state: State, search: Search, new: int, is_unvisited: bool, cost: float, worth: float
) -> bool:
    move, visit = search.move, state.visits[new]
    if visit.pin or move.forced_load or move.is_eager or (is_unvisited and new == move.seed):
        return True
    if cost < move.thrift * worth and visit.twin == new:
        return True
    is_hopeful = cost < move.thrift * visit.worth  # As below, but quick to know.
    return bool(is_hopeful and cost < move.thrift * _worth(state, visit, move.flexible_share))


@kernel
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
            key -= visit.load[0]
        while slot and pool[slot - 1].key > key:
            pool[slot] = pool[slot - 1]
            slot -= 1
        pool[slot].key, pool[slot].visit, pool[slot].former_trip = key, index, former_trip


@inlined
def _claim(state: State, visit: Record) -> None:
    """Fills a visit that was not made with parcels that wait, or whose visit is off its trip."""
    for option in range(visit.end_option - 1, visit.first_option - 1, -1):
        group = state.groups[state.options[option].group]
        if room_in(visit, state.options[option].size) <= 0:
            continue
        for choice in range(group.first_choice, group.end_choice):
            other = state.choices[choice].option
            holder = state.visits[state.options[other].visit]
            if state.placed[other] and holder.trip == NOWHERE and holder.place != visit.place:
                place(state, other, -state.placed[other])
        if group.next < group.end:
            place(
                state,
                option,
                min(room_in(visit, state.options[option].size), group.end - group.next),
            )
    state.tally.work += visit.end_option - visit.first_option


@kernel
def _split(state: State, search: Search, index: int) -> None:
    """Pools a further visit to a locker, with the parcels that this one's trip cannot take."""
    visit, twin = state.visits[index], state.visits[index].twin
    while state.visits[twin].trip != NOWHERE or search.traits[twin].pooled_in == search.move.number:
        if twin == index:
            return
        twin = state.visits[twin].twin
    offset = state.visits[twin].first_option - visit.first_option
    for option in range(visit.end_option - 1, visit.first_option - 1, -1):
        amount = min(
            state.placed[option], -room_on_trip(state, visit.trip, state.options[option].size)
        )
        if not may_carry(state.trips[visit.trip], state.groups[state.options[option].group]):
            amount = state.placed[option]
        if amount > 0:
            place(state, option, -amount)
            place(state, option + offset, amount)
    state.tally.work += visit.end_option - visit.first_option
    if state.visits[twin].load[0]:
        add_to_pool(state, search, twin)


@kernel
def _worth(state: State, visit: Record, flexible_share: float) -> float:
    """The worth of a visit's parcels. Those that could go on another count in part."""
    total = 0.0
    for option in range(visit.first_option, visit.end_option):
        if state.placed[option]:
            group, share = state.groups[state.options[option].group], 1.0
            for choice in range(group.first_choice, group.end_choice):
                if state.visits[state.options[state.choices[choice].option].visit].trip != NOWHERE:
                    share = flexible_share
            delivered = state.parcels[group.first].rest
            delivered -= state.parcels[group.next].rest if group.next < group.end else 0.0
            total += share * delivered * state.placed[option] / (group.next - group.first)
    state.tally.work += visit.end_option - visit.first_option
    return total
