"""Inserts the pooled lockers one by one, each where it seems cheapest, if it seems to pay.

Costs here are guesses that steer: a van may be overfilled at a price, since flexible parcels can
often make way. What the routes really cost is known once they are loaded.
"""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.improve.anneal.places import best_place, best_van
from lockroute.shift.improve.anneal.search import Search, add_nearby
from lockroute.shift.loading.chains import room_for
from lockroute.shift.loading.edits import insert, place, touch
from lockroute.shift.loading.state import NONE, NOWHERE, State


@inlined
def recreate(state: State, search: Search) -> None:
    move, forced = search.move, NOWHERE
    _sort_pool(state, search)
    for slot in range(move.num_pooled):
        new, is_unvisited = search.pool[slot].site, search.pool[slot].former_route == NOWHERE
        site, worth = state.sites[new], search.traits[new].captive_worth
        if new == move.skipped:
            continue
        if is_unvisited:
            _claim(state, site)
            worth = _worth(state, site, move.flexible_share)
        rate = move.overflow_rate  # Never more than if its own parcels stayed behind.
        if site.load[0] and rate * site.load[0] > worth:
            rate = min(rate, max(site.worth, 0.0) / site.load[0])

        only = site.pin if site.pin or move.forced_load == 0 else forced
        cost, index, position, van = math.inf, NOWHERE, 0, NONE
        if only != NOWHERE or move.forced_load == 0:
            cost, index, position = best_place(state, search, new, rate, only)
        if only == NOWHERE and move.may_open:
            alone, van = best_van(state, search, new, rate)
            if alone < cost:
                cost, index, position = alone, NOWHERE, 0
        if cost == math.inf:
            continue
        is_wanted = site.pin or move.forced_load or move.is_eager
        is_wanted = is_wanted or (is_unvisited and new == move.seed) or cost < move.thrift * worth
        if not is_wanted and cost >= move.thrift * site.worth:  # As below, but quick to know.
            continue
        if not is_wanted and cost >= move.thrift * _worth(state, site, move.flexible_share):
            continue

        if index == NOWHERE:
            index = forced = _spare_route(state)
            add_nearby(search, index)
        else:
            van = state.routes[index].van
        route = state.routes[index]
        touch(state, index)
        insert(state, index, van, position, new)
        if index == forced and route.load[0] >= move.forced_load * route.room[0]:
            move.forced_load = 0.0


@inlined
def _sort_pool(state: State, search: Search) -> None:
    """At random, or fullest, farthest or nearest first, in the proportions 4 : 4 : 2 : 1.

    With opening hours also by the shortest hours, earliest opening or latest closing, 2 each.
    """
    pool, order = search.pool, below(search.stream, 17 if state.rules.has_hours else 11)
    if search.move.number == 1:  # The construction: far lockers found the routes.
        order = 8
    for slot in range(search.move.num_pooled):
        site, former_route = pool[slot].site, pool[slot].former_route
        key = uniform(search.stream)
        if order >= 11:
            opens, closes = (
                state.sites[site].opens,
                min(state.sites[site].closes, state.rules.no_road),
            )
            key = 1e-6 * key + (closes - opens if order < 13 else opens if order < 15 else -closes)
        elif order >= 8:
            key = search.traits[site].round_trip * (1 if order == 10 else -1) * (1 + 1e-3 * key)
        elif order >= 4:
            key -= state.sites[site].load[0]
        while slot and pool[slot - 1].key > key:
            pool[slot] = pool[slot - 1]
            slot -= 1
        pool[slot].key, pool[slot].site, pool[slot].former_route = key, site, former_route


@inlined
def _claim(state: State, site: Record) -> None:
    """Fills an unvisited locker with parcels that wait, or whose locker is off its route."""
    for option in range(site.end_option - 1, site.first_option - 1, -1):
        group = state.groups[state.options[option].group]
        room = room_for(site, state.options[option].size)
        if room <= 0:
            continue
        for choice in range(group.first_choice, group.end_choice):
            other = state.choices[choice].option
            if state.placed[other] and state.sites[state.options[other].site].route == NOWHERE:
                place(state, other, -state.placed[other])
        if group.next < group.end:
            place(state, option, min(room, group.end - group.next))
    state.tally.work += site.end_option - site.first_option


@kernel
def _worth(state: State, site: Record, flexible_share: float) -> float:
    """The worth of a locker's parcels. Those with another visited locker count in part."""
    total = 0.0
    for option in range(site.first_option, site.end_option):
        if state.placed[option]:
            group, share = state.groups[state.options[option].group], 1.0
            for choice in range(group.first_choice, group.end_choice):
                if state.sites[state.options[state.choices[choice].option].site].route != NOWHERE:
                    share = flexible_share
            delivered = state.parcels[group.first].rest
            delivered -= state.parcels[group.next].rest if group.next < group.end else 0.0
            total += share * delivered * state.placed[option] / (group.next - group.first)
    state.tally.work += site.end_option - site.first_option
    return total


@inlined
def _spare_route(state: State) -> int:
    """A route with no stops and no name: one that this change has emptied, if there is one."""
    for slot in range(state.tally.num_touched):
        index: int = state.touched[slot]
        if index > state.rules.num_named and state.routes[index].length == 0:
            return index
    spare: int = state.rules.num_named + 1
    while state.routes[spare].length:
        spare += 1
    return spare
