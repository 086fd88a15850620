"""Makes room for one waiting parcel by a chain of displacements.

The parcel takes the place of another, which moves to another of its lockers, and so on, until
one finds free room or a cheaper parcel stays behind. The search is breadth first over *nodes*:
the parcels of one size on one visit. To reach a node means that the chain works if any one of
its parcels leaves.

A search that finds no free room has learnt that nothing reachable is cheaper than what it found.
That stays true while parcels are delivered in order of falling worth, so it is kept as each
node's `floor` for the rest of the sweep, and later searches stop early or pass the node by. Other
nodes have the tally's `floor`, which is the lowest worth of all while every van around is full.

When replanning, a chain takes no parcel to another van than its own. Such a parcel can still be
dropped for a dearer one, and then looks for room itself.
"""

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.route.load import (
    full_level,
    may_carry,
    move_cost,
    place,
    room_in,
    room_on_trip,
)
from lockroute.shift.route.state import NONE, NOWHERE, State
from lockroute.shift.route.timing import has_time, list_visits, tight_stretch

FREE = -1.0  # The price of free room: below any worth, so that it takes worthless parcels too.
_MAX_NODES = 300  # Of one search, so that its cost does not grow with the city.


@inlined
def _floor(node: Record, tally: Record) -> float:
    return float(node.floor) if node.priced_in == tally.sweep else float(tally.floor)


@kernel
def _enter(state: State, entering: int, parent: int, leaving: int, price: float) -> bool:
    """Whether a parcel fits through `entering`. If not, reaches the nodes that could make way.

    `price` is the cost of the best chain so far: nodes that cannot beat it are left out.
    """
    tally, option = state.tally, state.options[entering]
    visit = state.visits[option.visit]
    trip = state.trips[visit.trip]
    route = state.routes[trip.route]
    locker_level, trip_level = full_level(visit, option.size), full_level(trip, option.size)
    is_route_full = route.load >= route.room
    if parent != NONE:  # What the parcel stays in is as full as it was for the parcel before.
        left, node = state.visits[state.options[leaving].visit], state.nodes[parent]
        locker_level = node.locker_level if left.place == visit.place else locker_level
        trip_level = node.trip_level if left.trip == visit.trip else trip_level
        if state.trips[left.trip].route == trip.route:
            is_route_full = node.is_route_full != 0

    if locker_level != NONE:
        first, end = 0, _list_twins(state, option.visit, is_route_full)
    elif not has_time(state, option.visit, 1):
        first, end = tight_stretch(state, option.visit, state.rules.unload_minutes)
    elif trip_level != NONE:
        first, end = 0, list_visits(state, trip.route, trip.rank, trip.rank + 1)
    elif is_route_full:
        first, end = 0, list_visits(state, trip.route, 0, route.num_trips)
    else:
        return True

    num_sizes = state.rules.num_sizes
    is_narrowed = trip_level != NONE and (route.num_trips > 1 or visit.twin != option.visit)
    for slot in range(first, end):
        if is_narrowed and state.visits[state.listed[slot]].trip != visit.trip:
            continue
        base = state.listed[slot] * num_sizes
        for index in range(base + max(locker_level, trip_level, 0), base + num_sizes):
            node = state.nodes[index]
            if node.reached_in != tally.search:
                node.reached_in = tally.search
                if _floor(node, tally) < price:
                    node.parent, node.leaving, node.entering = parent, leaving, entering
                    node.locker_level, node.trip_level = locker_level, trip_level
                    node.is_route_full = is_route_full
                    state.reached[tally.num_reached] = index
                    tally.num_reached += 1
    tally.work += end - first
    return False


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
def find_chain(state: State, index: int) -> tuple[int, int, int]:
    """The cheapest chain for a group's next parcel, by its last step: node, leaving, entering.

    The last parcel leaves that node and enters free room, or stays behind if `entering` is NONE.
    With no node, the parcel itself fits. With neither, no chain pays.
    """
    tally, nodes, waiting = state.tally, state.nodes, state.groups[index]
    tally.search += 1
    tally.num_reached = 0
    price = state.parcels[waiting.next].worth
    for is_moved in range(2 if waiting.home else 1):  # Its own van has the first claim.
        for choice in range(waiting.first_choice, waiting.end_choice):
            entering = state.choices[choice].option
            trip = state.trips[state.visits[state.options[entering].visit].trip]
            if (
                not may_carry(trip, waiting)
                or (move_cost(state, waiting, trip.route) > 0) != is_moved
            ):
                continue
            if _enter(state, entering, NONE, NONE, price):
                return NONE, NONE, entering
    least = price
    for head in range(tally.num_reached):
        least = min(least, _floor(nodes[state.reached[head]], tally))

    last, dropped, head = NONE, NONE, 0
    while head < min(tally.num_reached, _MAX_NODES) and price > least:
        parent = state.reached[head]
        head += 1
        if _floor(nodes[parent], tally) >= price:
            continue
        tally.work += nodes[parent].end_option - nodes[parent].first_option
        for leaving in range(nodes[parent].first_option, nodes[parent].end_option):
            if state.placed[leaving] == 0:
                continue
            group = state.groups[state.options[leaving].group]
            if group.cheapest < price:
                price, last, dropped = group.cheapest, parent, leaving
            for choice in range(group.first_choice, group.end_choice):
                if nodes[state.choices[choice].node].reached_in == tally.search:
                    continue
                entering = state.choices[choice].option
                trip = state.trips[state.visits[state.options[entering].visit].trip]
                if not may_carry(trip, group) or move_cost(state, group, trip.route):
                    continue
                if _enter(state, entering, parent, leaving, price):
                    return parent, leaving, entering

    for head in range(tally.num_reached):
        node = nodes[state.reached[head]]
        node.floor, node.priced_in = max(_floor(node, tally), price), tally.sweep
    return last, dropped, NONE


@kernel
def apply_chain(state: State, last: int, leaving: int, entering: int) -> bool:
    """Moves one parcel along each step, the last step first, unless that breaks a limit.

    It can: a chain that passes a van twice may count on the same cell twice. The steps up to
    there are each sound and stay done, but a parcel that was dropped is put back if it fits.
    """
    dropped = leaving if entering == NONE else NONE
    while True:
        if leaving != NONE:
            if state.placed[leaving] == 0:
                break
            place(state, leaving, -1)
        if entering != NONE and not _try_place(state, entering):
            if leaving != NONE:
                place(state, leaving, 1)
            break
        if last == NONE:
            return True
        node = state.nodes[last]
        last, leaving, entering = node.parent, node.leaving, node.entering
    if dropped != NONE and entering != NONE:
        _try_place(state, dropped)
    return False


@kernel
def _try_place(state: State, option: int) -> bool:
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
    room: int = min(
        wanted, room_in(visit, chosen.size), room_on_trip(state, visit.trip, chosen.size)
    )
    while room > 0 and not has_time(state, chosen.visit, room):
        room //= 2
    return room
