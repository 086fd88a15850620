"""Reloads after routes have changed: sheds what no longer fits, then delivers what can be.

Its cost follows what the change touches. It is exact where loading is a flow problem, which it
is unless a van's limit on large parcels, or opening hours, cut across the lockers' limits.
"""

import math

from lockroute.core.heap import clear, is_empty, pop, push
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.chains import FREE, apply_chain, find_chain, room_for
from lockroute.shift.loading.edits import cost_of, move_cost, place
from lockroute.shift.loading.hours import tight_stretch, time_route
from lockroute.shift.loading.state import NONE, NOWHERE, Indices, State


@kernel
def reload(state: State, nearby: Indices, num_nearby: int, limit: float) -> bool:
    """Loads the touched routes anew, and says whether the plan is valid and costs under `limit`.

    The parcels that get a try are those just shed, and those waiting for a locker on a touched
    route. If that leaves new room unused, those waiting on the other `nearby` routes follow.
    """
    tally = state.tally
    for slot in range(tally.num_touched):
        if not _shed(state, state.touched[slot]):
            return False
    _empty_unvisited(state)

    clear(state.heap)
    tally.sweep += 1
    for slot in range(tally.num_logged):
        _enqueue(state, state.options[state.log[slot].option].group)
    for slot in range(tally.num_touched):
        _enqueue_route(state, state.touched[slot])
    _deliver(state, nearby, num_nearby, limit)
    if _has_new_room(state):
        for slot in range(num_nearby):
            if state.routes[nearby[slot]].touched_in != tally.change:
                _enqueue_route(state, nearby[slot])
        _deliver(state, nearby, num_nearby, limit)

    if state.rules.has_hours:
        for slot in range(tally.num_logged):
            index = state.sites[state.options[state.log[slot].option].site].route
            if index != NOWHERE:
                time_route(state, index)
    return cost_of(tally) < limit


@inlined
def _empty_unvisited(state: State) -> None:
    for slot in range(state.tally.num_touched):
        index = state.touched[slot]
        for position in range(state.routes[index].former_length):
            site = state.sites[state.former_stops[index, position]]
            if site.route == NOWHERE and site.load[0]:
                for option in range(site.first_option, site.end_option):
                    if state.placed[option]:
                        place(state, option, -state.placed[option])
    for slot in range(state.tally.num_logged):
        option = state.log[slot].option
        if state.sites[state.options[option].site].route == NOWHERE and state.placed[option]:
            place(state, option, -state.placed[option])


@kernel
def _deliver(state: State, nearby: Indices, num_nearby: int, limit: float) -> None:
    """Tries the queue's parcels, the dearest first, for as long as `limit` is within reach."""
    tally = state.tally
    tally.floor = _least_price(state, nearby, num_nearby)
    while not is_empty(state.heap):
        index = pop(state.heap)
        group = state.groups[index]
        is_in_vain = cost_of(tally) - tally.hope >= limit or group.next == group.end
        group.is_queued, tally.hope, tally.work = False, tally.hope - group.hope, tally.work + 4
        if is_in_vain or state.parcels[group.next].worth <= tally.floor:
            continue
        last, leaving, entering = find_chain(state, index)
        if last == NONE and entering == NONE:
            continue
        before = group.next
        if last == NONE and not state.rules.has_hours:
            _place_many(state, entering)
        else:
            apply_chain(state, last, leaving, entering)
        if group.next > before:
            _enqueue(state, index)
            if entering == NONE:
                _enqueue(state, state.options[leaving].group)
            else:
                tally.floor = _least_price(state, nearby, num_nearby)
    tally.hope = 0.0


@inlined
def _least_price(state: State, nearby: Indices, num_nearby: int) -> float:
    """Of a chain. If all vans are full, it must end by leaving some parcel behind."""
    for slot in range(num_nearby):
        route = state.routes[nearby[slot]]
        if route.length and route.load[0] < route.room[0]:
            return FREE
    return float(state.rules.least_worth)


@inlined
def _has_new_room(state: State) -> bool:
    gained = 0
    for slot in range(state.tally.num_touched):
        route = state.routes[state.touched[slot]]
        gained += (route.room[0] - route.load[0] if route.length else 0) - route.former_spare
    return gained > 0


@kernel
def _enqueue_route(state: State, index: int) -> None:
    for position in range(state.routes[index].length):
        site = state.sites[state.stops[index, position]]
        for listed in range(site.first_option, site.first_option + site.num_waiting):
            _enqueue(state, state.options[state.waiting[listed]].group)


@inlined
def _enqueue(state: State, index: int) -> None:
    """Queues a group that has a parcel waiting."""
    group = state.groups[index]
    if group.next == group.end:
        return
    if not group.is_queued:
        group.is_queued, group.hope = True, 0.0
        push(state.heap, -state.parcels[group.next].worth, index)
    state.tally.hope += state.parcels[group.next].rest - group.hope
    group.hope = state.parcels[group.next].rest


@inlined
def _place_many(state: State, option: int) -> None:
    """Delivers as many parcels as fit, of those worth no less than the next in the queue."""
    chosen = state.options[option]
    site, group = state.sites[chosen.site], state.groups[chosen.group]
    room = min(room_for(site, chosen.size), room_for(state.routes[site.route], chosen.size))
    rival = -math.inf if is_empty(state.heap) else -state.heap[1].key
    amount = min(room, group.end - group.next)
    while amount > 1 and state.parcels[group.next + amount - 1].worth < rival:
        amount -= 1
    place(state, option, amount)


@inlined
def _shed(state: State, index: int) -> bool:
    """Drops the cheapest parcels until a route fits its van and its hours, if it ever does."""
    route = state.routes[index]
    if route.room[0] < 0:
        return False
    for level in range(state.rules.num_sizes - 1, -1, -1):
        if route.load[level] > route.room[level]:
            _drop(
                state, index, (0, int(route.length)), level, route.load[level] - route.room[level]
            )
    if state.rules.has_hours:
        time_route(state, index)
        for position in range(route.length):
            stretch = tight_stretch(state, index, position, 0.0)
            while stretch[0] != NONE:
                if state.rules.unload_minutes == 0 or not _drop(state, index, stretch, 0, 1):
                    return False
                time_route(state, index)
                stretch = tight_stretch(state, index, position, 0.0)
    return True


@kernel
def _drop(state: State, index: int, stretch: tuple[int, int], level: int, amount: int) -> bool:
    """Drops the cheapest parcels of size `level` and larger from a stretch, if it has so many."""
    clear(state.heap)
    for position in range(stretch[0], stretch[1]):
        site = state.stops[index, position]
        first = state.nodes[site * state.rules.num_sizes + level].first_option
        state.tally.work += state.sites[site].end_option - first
        for option in range(first, state.sites[site].end_option):
            if state.placed[option]:
                if not state.rules.has_hours:
                    amount -= _hand_over(state, option, amount)
                    if amount == 0:
                        return True
                if state.placed[option]:
                    push(state.heap, state.groups[state.options[option].group].cheapest, option)
    while amount and not is_empty(state.heap):
        option = pop(state.heap)
        place(state, option, -1)
        amount -= 1
        if state.placed[option]:
            push(state.heap, state.groups[state.options[option].group].cheapest, option)
    return amount == 0


@inlined
def _hand_over(state: State, option: int, most: int) -> int:
    """Moves parcels straight to another of their lockers that has room, and says how many."""
    size, group = state.options[option].size, state.groups[state.options[option].group]
    for choice in range(group.first_choice, group.end_choice):
        other = state.choices[choice].option
        site = state.sites[state.options[other].site]
        room = min(room_for(state.routes[site.route], size), room_for(site, size))
        if room > 0 and site.route != NOWHERE and not move_cost(state, group, site.route):
            amount: int = min(room, most, state.placed[option])
            place(state, option, -amount)
            place(state, other, amount)
            return amount
    return 0
