"""Inserts the pooled lockers one by one, each where it seems cheapest, if it seems to pay.

Costs here are guesses that steer: a van may be overfilled at a price, since flexible parcels can
often make way. What the routes really cost is known once they are loaded.
"""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.arrays import SLACK_MINUTES
from lockroute.shift.improve.anneal.ruin import add_nearby
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.loading.chains import room_for
from lockroute.shift.loading.edits import parcels_in, place, refresh, touch
from lockroute.shift.loading.state import NONE, NOWHERE, State


@kernel
def recreate(state: State, search: Search) -> None:
    move, forced = search.move, NOWHERE
    _sort_pool(state, search)
    for slot in range(move.num_pooled):
        new, is_unvisited = search.pool[slot].site, search.pool[slot].former_route == NOWHERE
        site, worth = state.sites[new], search.traits[new].captive_worth
        if is_unvisited:
            _claim(state, site)
        rate = move.overflow_rate  # Never more than if its own parcels stayed behind.
        if site.load[0] and rate * site.load[0] > worth:
            rate = min(rate, _worth(state, site, 1.0) / site.load[0])

        is_forcing = move.forced_load > 0
        cost, index, position, van = math.inf, NOWHERE, 0, NONE
        if not is_forcing or forced != NOWHERE:
            first = move.num_nearby - 1 if is_forcing else 0
            cost, index, position = _best_place(state, search, new, rate, first)
        if (
            move.may_open
            and forced == NOWHERE
            and state.tally.num_routes < search.dials.most_routes
        ):
            alone, van = _best_van(state, search, new, rate)
            if alone < cost:
                cost, index, position = alone, NOWHERE, 0
        is_wanted = is_forcing or move.is_eager or (is_unvisited and new == move.seed)
        if cost == math.inf or not (
            is_wanted or cost < worth or cost < _worth(state, site, move.flexible_share)
        ):
            continue

        if index == NOWHERE:
            index = _spare_route(state)
            add_nearby(search, index)
        else:
            van = state.routes[index].van
        route = state.routes[index]
        touch(state, index)
        for behind in range(route.length, position, -1):
            state.stops[index, behind] = state.stops[index, behind - 1]
        state.stops[index, position] = new
        refresh(state, index, van, route.length + 1)
        if is_forcing:
            forced = index
            if route.load[0] >= move.forced_load * route.room[0]:
                move.forced_load = 0.0


@inlined
def _sort_pool(state: State, search: Search) -> None:
    """At random, or fullest, farthest or nearest first, in the proportions 4 : 4 : 2 : 1."""
    pool, order = search.pool, below(search.stream, 11)
    for slot in range(search.move.num_pooled):
        site, former_route = pool[slot].site, pool[slot].former_route
        key = uniform(search.stream)
        if order >= 8:
            key = search.traits[site].round_trip * (1 if order == 10 else -1) * (1 + 1e-3 * key)
        elif order >= 4:
            key -= state.sites[site].load[0]
        while slot and pool[slot - 1].key > key:
            pool[slot] = pool[slot - 1]
            slot -= 1
        pool[slot].key, pool[slot].site, pool[slot].former_route = key, site, former_route


@kernel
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
def _best_place(
    state: State, search: Search, new: int, rate: float, first: int
) -> tuple[float, int, int]:
    """The cost, route and position of the best insertion into a nearby route."""
    rules, move, travel, site = state.rules, search.move, state.travel, state.sites[new]
    best_cost, best_index, best_position = math.inf, NOWHERE, 0
    for slot in range(first, move.num_nearby):
        index = search.nearby[slot]
        route = state.routes[index]
        van = state.vans[route.van]
        before = _excess(route, site, 0, route.room[0], rules.num_sizes)
        after = _excess(route, site, 1, route.room[0], rules.num_sizes)
        if route.length == 0 or (after > before and rate * (after - before) >= best_cost):
            continue

        shortest, place_, here = math.inf, NONE, 0
        for position in range(route.length + 1):
            there = state.stops[index, position]
            to, onward = (
                min(travel[here, new], rules.no_road),
                min(travel[new, there], rules.no_road),
            )
            detour = to + onward - min(travel[here, there], rules.no_road)
            if detour < shortest and uniform(search.stream) >= search.dials.blink:
                if rules.has_hours and not move.is_bold:
                    detour += _lateness(state, route, (here, new, there), to, onward)
                if detour < shortest:
                    shortest, place_ = detour, position
            here = there
        state.tally.work += route.length // 2 + 2

        spare = route.spare_minutes - shortest - site.stop_minutes
        if place_ == NONE or (spare < min(route.spare_minutes, 0.0) and not move.is_bold):
            continue
        room = parcels_in(spare, rules.unload_minutes, van.room[0])
        after = _excess(route, site, 1, room, rules.num_sizes)
        cost = van.cost_per_minute * shortest + (rate * (after - before) if after > before else 0.0)
        if cost < best_cost:
            best_cost, best_index, best_position = cost, index, place_
    return best_cost, best_index, best_position


@inlined
def _excess(route: Record, site: Record, times: int, room: int, num_sizes: int) -> int:
    """How many parcels too many a route has with `times` a site's load, and `room` in all."""
    excess: int = max(0, route.load[0] + times * site.load[0] - max(room, 0))
    for level in range(1, num_sizes):
        excess = max(excess, route.load[level] + times * site.load[level] - route.room[level])
    return excess


@inlined
def _lateness(
    state: State, route: Record, path: tuple[int, int, int], to: float, onward: float
) -> float:
    """Zero if a stop fits between two others in time, and infinite if not even when empty."""
    before, site, after = state.sites[path[0]], state.sites[path[1]], state.sites[path[2]]
    unloading = state.rules.unload_minutes * site.load[0]
    departure = max(before.departure + to, site.opens) + site.stop_minutes + unloading
    deadline = after.deadline if path[2] else state.vans[route.van].shift_minutes + SLACK_MINUTES
    late = departure - min(site.closes + SLACK_MINUTES, deadline - onward)
    return 0.0 if late <= 0 else float(late) if late <= unloading else math.inf


@inlined
def _best_van(state: State, search: Search, new: int, rate: float) -> tuple[float, int]:
    """The cost and type of the best spare van for a trip to one locker. Any, if one is forced."""
    rules, move, site = state.rules, search.move, state.sites[new]
    driving = search.traits[new].round_trip
    there = max(state.travel[0, new], site.opens) + site.stop_minutes
    best_key, best_cost, best_type = math.inf, math.inf, NONE
    for index in range(len(state.vans)):
        van = state.vans[index]
        spare = min(van.shift_minutes - state.travel[new, 0], site.closes) + SLACK_MINUTES - there
        if van.num_free <= 0 or (not spare >= 0 and not move.is_bold):
            continue
        excess = site.load[0] - max(0, parcels_in(spare, rules.unload_minutes, van.room[0]))
        for level in range(1, rules.num_sizes):
            excess = max(excess, site.load[level] - van.room[level])
        cost = (
            van.fixed_cost + van.cost_per_minute * driving + (rate * excess if excess > 0 else 0.0)
        )
        key = uniform(search.stream) if move.forced_load or move.is_eager else cost
        if key < best_key:
            best_key, best_cost, best_type = key, cost, index
    return best_cost, best_type


@inlined
def _spare_route(state: State) -> int:
    """A route with no stops: one that this change has emptied, if there is one."""
    for slot in range(state.tally.num_touched):
        if state.routes[state.touched[slot]].length == 0:
            return int(state.touched[slot])
    index = 1
    while state.routes[index].length:
        index += 1
    return index
