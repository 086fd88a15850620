"""Reloads after routes have changed: sheds what no longer fits, then delivers what can be.

Its cost follows what the change touches. It is exact where loading is a flow problem, which it
is unless a van's limit on large parcels, or opening hours, cut across the lockers' limits.
"""

import math

from lockroute.core.heap import clear, is_empty, pop, push
from lockroute.core.kernel import entry, inlined, kernel
from lockroute.shift.loading.chains import apply_chain, find_chain, room_for
from lockroute.shift.loading.edits import conclude, cost_of, move_cost, place, refresh, touch
from lockroute.shift.loading.hours import tight_stretch, time_route
from lockroute.shift.loading.state import NONE, NOWHERE, Indices, Snapshot, State


@kernel
def reload(state: State, nearby: Indices, num_nearby: int, limit: float, max_nodes: int) -> bool:
    """Loads the touched routes anew, and says whether the plan is valid and costs under `limit`.

    The parcels that get a try are those just shed, and those waiting for a locker on the
    `nearby` routes. It gives up, half done, as soon as the limit is out of reach.
    """
    tally = state.tally
    for slot in range(tally.num_touched):
        index = state.touched[slot]
        if not _shed(state, index):
            return False
        for position in range(state.routes[index].former_length):
            site = state.sites[state.former_stops[index, position]]
            if site.route == NOWHERE and site.load[0]:
                for option in range(site.first_option, site.end_option):
                    if state.placed[option]:
                        place(state, option, -state.placed[option])
    for slot in range(tally.num_logged):
        option = state.log[slot].option
        if state.sites[state.options[option].site].route == NOWHERE and state.placed[option]:
            place(state, option, -state.placed[option])

    clear(state.heap)
    hope = 0.0  # The worth in the queue: no more than this can be gained.
    for slot in range(tally.num_logged):
        hope += _enqueue(state, state.options[state.log[slot].option].group)
    for slot in range(num_nearby):
        index = nearby[slot]
        for position in range(state.routes[index].length):
            site = state.sites[state.stops[index, position]]
            for listed in range(site.first_option, site.first_option + site.num_waiting):
                hope += _enqueue(state, state.options[state.waiting[listed]].group)

    tally.sweep += 1
    while not is_empty(state.heap):
        index = pop(state.heap)
        group = state.groups[index]
        group.is_queued = False
        tally.work += 4
        if cost_of(tally) - hope >= limit or group.next == group.end:
            continue
        hope -= group.hope
        last, leaving, entering = find_chain(state, index, max_nodes)
        if last == NONE and entering == NONE:
            continue
        before = group.next
        if last == NONE and not state.rules.has_hours:
            _place_many(state, entering)
        else:
            apply_chain(state, last, leaving, entering)
        if group.next > before:
            hope += _enqueue(state, index)
            if entering == NONE:
                hope += _enqueue(state, state.options[leaving].group)
    if state.rules.has_hours:
        for slot in range(tally.num_logged):
            index = state.sites[state.options[state.log[slot].option].site].route
            if index != NOWHERE:
                time_route(state, index)
    return cost_of(tally) < limit


@inlined
def _enqueue(state: State, index: int) -> float:
    """Queues a group that has a parcel waiting, and returns the worth that this adds."""
    group = state.groups[index]
    if group.next == group.end:
        return 0.0
    if not group.is_queued:
        group.is_queued, group.hope = True, 0.0
        push(state.heap, -state.parcels[group.next].worth, index)
    counted, group.hope = group.hope, state.parcels[group.next].rest
    return float(group.hope - counted)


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


@entry
def restore(state: State, snapshot: Snapshot, everywhere: Indices) -> bool:
    """Takes over a snapshot's routes and loading, and improves that loading as far as chains do.

    False, and no change, if a route is late even when empty. `everywhere` lists all routes.
    """
    conclude(state, True)
    for site in state.sites:
        site.route = NOWHERE
    start = 0
    for index in everywhere:
        length = snapshot.lengths[index]
        if length or state.routes[index].length or index <= state.rules.num_named:
            touch(state, index)
            for position in range(length):
                state.stops[index, position] = snapshot.sites[start + position]
            refresh(state, index, snapshot.vans[index], length)
            start += length
    for sign in (-1, 1):
        for option in range(len(state.placed)):
            if sign * (snapshot.placed[option] - state.placed[option]) > 0:
                place(state, option, snapshot.placed[option] - state.placed[option])

    state.tally.transport = state.tally.penalty = 0.0  # Clears the rounding errors of past sums.
    for route in state.routes:
        state.tally.transport += route.cost
    for group in state.groups:
        if group.next < group.end:
            state.tally.penalty += state.parcels[group.next].rest
    for option in range(len(state.placed) if state.rules.move_cost else 0):
        group, site = state.groups[state.options[option].group], state.options[option].site
        cost = move_cost(state, group, state.sites[site].billed_route)
        state.tally.penalty += cost * state.placed[option]

    is_valid = is_better = reload(state, everywhere, len(everywhere), math.inf, len(state.nodes))
    conclude(state, is_valid)
    while is_better:
        limit = cost_of(state.tally) * (1 - 1e-12)
        is_better = reload(state, everywhere, len(everywhere), limit, len(state.nodes))
        conclude(state, is_better)
    save(state, snapshot)
    return is_valid


@kernel
def save(state: State, snapshot: Snapshot) -> None:
    start = 0
    for index in range(len(state.routes)):
        route = state.routes[index]
        snapshot.vans[index], snapshot.lengths[index] = route.van, route.length
        for position in range(route.length):
            snapshot.sites[start + position] = state.stops[index, position]
        start += route.length
    for option in range(len(state.placed)):
        snapshot.placed[option] = state.placed[option]
    state.tally.work += start + len(state.placed) // 16
