"""Makes room for one waiting parcel by a chain of displacements.

The parcel takes the place of another, which moves to another of its lockers, and so on, until
one finds free room or a cheaper parcel stays behind. The search is breadth first over *nodes*:
the parcels of one size on one visit. To reach a node means that the chain works if any one of
its parcels leaves.

A search that finds no free room has learnt that nothing reachable is cheaper than what it found.
That stays true while parcels are delivered in order of falling worth, so it is kept as each
node's `floor` for the rest of the sweep, and later searches stop early or pass the node by. Other
nodes have the tally's `floor`, which is the lowest worth of all while every van around is full.

Where choices have prices, each step adds the difference of two, and the search goes on until no
node can beat the best chain. A node is expanded once, so a few cheaper chains are missed.

When replanning, a chain takes no parcel to another van than its own. Such a parcel can still be
dropped for a dearer one, and then looks for room itself.
"""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.route.cargo import full_legs, spare_kg
from lockroute.shift.route.load import (
    full_level,
    may_carry,
    may_stay_behind,
    move_cost,
    place,
    room_for_cargo,
    room_in,
)
from lockroute.shift.route.prices import price_of
from lockroute.shift.route.state import NONE, NOWHERE, State
from lockroute.shift.route.timing import cost_of_dates, has_time, list_visits, tight_stretch

FREE = -1e-300  # The price of free room: below any worth, so that it takes worthless parcels too.
MOST_NODES = 300  # Of one search, so that its cost does not grow with the city.
_PASSED, _QUEUED, _EXPANDED = range(3)


@inlined
def _floor(node: Record, tally: Record) -> float:
    return float(node.floor) if node.priced_in == tally.sweep else float(tally.floor)


@inlined
def entry_price(state: State, option: int) -> float:
    """Of one more parcel through an option whose visit is made."""
    price = price_of(state, option) if state.rules.has_prices else 0.0
    return price + cost_of_dates(state, option) if state.rules.has_dates else price


@kernel
def _enter(
    state: State, entering: int, parent: int, leaving: int, spent: float, price: float
) -> bool:
    """Whether a parcel fits through `entering`. If not, reaches the nodes that could make way.

    `price` is the cost of the best chain so far: nodes that cannot beat it are left out.
    """
    tally, option = state.tally, state.options[entering]
    visit = state.visits[option.visit]
    trip = state.trips[visit.trip]
    route = state.routes[trip.route]
    locker_level, trip_level = full_level(visit, option.size), full_level(trip, option.size)
    is_route_full, lack, first_leg, last_leg = route.load >= route.room, 0.0, NONE, NONE
    if state.rules.has_cargo:
        group = state.groups[option.group]
        lack = max(0.0, group.kg - spare_kg(state, visit, group.is_return))
        locker_level = NONE if group.is_return else locker_level
        if state.rules.has_returns:
            first_leg, last_leg, trip_level = full_legs(state, visit, group, option.size)
    if parent != NONE:  # What the parcel stays in is as full as it was for the parcel before.
        left, node = state.visits[state.options[leaving].visit], state.nodes[parent]
        locker_level = node.locker_level if left.place == visit.place else locker_level
        rides_further = last_leg > left.position and node.last_leg == NONE
        if left.trip == visit.trip and not rides_further:
            trip_level = node.trip_level
            if state.rules.has_cargo:
                lack, first_leg, last_leg = node.lack, node.first_leg, node.last_leg
        if state.trips[left.trip].route == trip.route:
            is_route_full = node.is_route_full != 0

    is_trip_full = trip_level != NONE or lack > 0
    if locker_level != NONE:
        first, end = 0, _list_twins(state, option.visit, is_route_full)
    elif not has_time(state, entering, 1):
        first, end = tight_stretch(state, option.visit, state.rules.unload_minutes)
    elif is_trip_full:
        first, end = 0, list_visits(state, trip.route, trip.rank, trip.rank + 1)
    elif is_route_full:
        first, end = 0, list_visits(state, trip.route, 0, route.num_trips)
    else:
        return True

    num_sizes, search, num_reached = state.rules.num_sizes, tally.search, tally.num_reached
    is_narrowed = is_trip_full and (route.num_trips > 1 or visit.twin != option.visit)
    for slot in range(first, end):
        if is_narrowed and state.visits[state.listed[slot]].trip != visit.trip:
            continue
        base = state.listed[slot] * num_sizes
        for index in range(base + max(locker_level, trip_level, 0), base + num_sizes):
            node = state.nodes[index]
            if node.reached_in != search:
                node.reached_in, node.stage = search, _PASSED
            elif spent >= node.spent or node.stage == _EXPANDED:
                continue
            node.spent = spent
            if spent + _floor(node, tally) < price:
                node.parent, node.leaving, node.entering = parent, leaving, entering
                node.locker_level, node.trip_level = locker_level, trip_level
                node.is_route_full = is_route_full
                if state.rules.has_cargo:
                    node.lack, node.first_leg, node.last_leg = lack, first_leg, last_leg
                if node.stage == _PASSED:
                    state.reached[num_reached], node.stage = index, _QUEUED
                    num_reached += 1
    tally.num_reached = num_reached
    tally.work += end - first
    return False


@kernel
def _makes_way(state: State, node: Record, option: int) -> bool:
    """Whether it is heavy enough, is on board where the van is full, and has a compartment."""
    group = state.groups[state.options[option].group]
    position = state.visits[state.options[option].visit].position
    if not group.is_return:
        return bool(group.kg >= node.lack and position >= node.last_leg)
    is_aboard = node.last_leg == NONE or position < node.first_leg
    is_of_use = group.kg >= node.lack and is_aboard and node.locker_level == NONE
    return bool(is_of_use and may_stay_behind(state, option))


@inlined
def _list_twins(state: State, index: int, is_route_full: bool) -> int:
    """Puts a locker's visits into `listed`: those of one's route only, if that is full."""
    state.listed[0], size, twin = index, 1, state.visits[index].twin
    while twin != index:
        route = state.trips[state.visits[twin].trip].route
        if route == state.trips[state.visits[index].trip].route or (
            route != NOWHERE and not is_route_full
        ):
            state.listed[size] = twin
            size += 1
        twin = state.visits[twin].twin
    return size


@kernel
def find_chain(
    state: State, index: int, price: float, num_turns: int, most_nodes: int
) -> tuple[int, int, int]:
    """The cheapest chain under `price` for a group's next parcel: its last node, leaving, entering.

    The last parcel leaves that node and enters free room, or stays behind if `entering` is NONE.
    With no node, the parcel itself fits. With neither, no chain pays. When replanning, other vans
    than its own are tried in a second turn.
    """
    tally, nodes, waiting = state.tally, state.nodes, state.groups[index]
    tally.search += 1
    tally.num_reached = 0
    last, dropped, free, lowest = NONE, NONE, NONE, math.inf
    for is_moved in range(num_turns if waiting.home else 1):
        for choice in range(waiting.first_choice, waiting.end_choice):
            entering = state.choices[choice].option
            trip = state.trips[state.visits[state.options[entering].visit].trip]
            if (
                not may_carry(trip, waiting)
                or (move_cost(state, waiting, trip.route) > 0) != is_moved
            ):
                continue
            spent = entry_price(state, entering)
            lowest = min(lowest, spent)
            is_cheaper = spent < price or (spent == price and free == NONE)
            if is_cheaper and _enter(state, entering, NONE, NONE, spent, price):
                if spent <= lowest:
                    return NONE, NONE, entering
                price, free = spent, entering
    least = price
    for head in range(tally.num_reached):
        node = nodes[state.reached[head]]
        least = min(least, node.spent + _floor(node, tally))

    head, has_prices, search = 0, state.rules.has_prices, tally.search
    while head < min(tally.num_reached, most_nodes) and price > least:
        parent = state.reached[head]
        node = nodes[parent]
        head, node.stage = head + 1, _EXPANDED
        if node.spent + _floor(node, tally) >= price:
            continue
        tally.work += node.end_option - node.first_option
        for leaving in range(node.first_option, node.end_option):
            if state.placed[leaving] == 0:
                continue
            if state.rules.has_cargo and not _makes_way(state, node, leaving):
                continue
            group = state.groups[state.options[leaving].group]
            so_far = node.spent - price_of(state, leaving) if has_prices else node.spent
            if so_far + group.cheapest < price:
                price, last, dropped, free = so_far + group.cheapest, parent, leaving, NONE
            for choice in range(group.first_choice, group.end_choice):
                target, entering = nodes[state.choices[choice].node], state.choices[choice].option
                is_reached, spent = target.reached_in == search, so_far
                if has_prices:
                    spent += price_of(state, entering)
                    if (
                        spent > price
                        or entering == leaving
                        or (is_reached and spent >= target.spent)
                    ):
                        continue
                elif is_reached:
                    continue
                trip = state.trips[state.visits[state.options[entering].visit].trip]
                if not may_carry(trip, group) or move_cost(state, group, trip.route):
                    continue
                spent += cost_of_dates(state, entering) if state.rules.has_dates else 0.0
                is_cheaper = spent < price or (spent == price and free == NONE)
                if is_cheaper and _enter(state, entering, parent, leaving, spent, price):
                    if spent <= lowest:
                        return parent, leaving, entering
                    price, last, dropped, free = spent, parent, leaving, entering

    for head in range(tally.num_reached):
        node = nodes[state.reached[head]]
        node.floor, node.priced_in = max(_floor(node, tally), price - node.spent), tally.sweep
    return last, dropped, free


@kernel
def apply_chain(state: State, last: int, leaving: int, entering: int) -> bool:
    """Moves one parcel along each step, the last step first, unless that breaks a limit.

    It can: a chain that passes a van twice may count on the same cell twice. The steps up to
    there are each sound and stay done, but a parcel that was dropped is put back if it fits.
    """
    dropped = leaving if entering == NONE else NONE
    while True:
        if leaving != NONE:
            if state.placed[leaving] == 0 or not may_stay_behind(state, leaving):
                break
            place(state, leaving, -1)
        if entering != NONE and not try_place(state, entering):
            if leaving != NONE:
                place(state, leaving, 1)
            break
        if last == NONE:
            return True
        node = state.nodes[last]
        last, leaving, entering = node.parent, node.leaving, node.entering
    if dropped != NONE and entering != NONE:
        try_place(state, dropped)
    return False


@kernel
def try_place(state: State, option: int) -> bool:
    """Delivers one waiting parcel through an option, if there is room and time."""
    chosen = state.options[option]
    group = state.groups[chosen.group]
    if group.next == group.end or room_through(state, option, 1) <= 0:
        return False
    place(state, option, 1)
    return True


@kernel
def room_through(state: State, option: int, wanted: int) -> int:
    """How many of so many parcels an option can take. Where hours are tight, it may be more."""
    chosen = state.options[option]
    visit = state.visits[chosen.visit]
    route, group = state.routes[state.trips[visit.trip].route], state.groups[chosen.group]
    room: int = min(wanted, route.room - route.load)
    if not group.is_return:
        room = min(room, room_in(visit, chosen.size))
    if state.rules.has_cargo:
        room = room_for_cargo(state, visit, group, chosen.size, room)
    else:
        room = min(room, room_in(state.trips[visit.trip], chosen.size))
    while room > 0 and not has_time(state, option, room):
        room //= 2
    return room
