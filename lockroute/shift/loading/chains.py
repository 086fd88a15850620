"""Makes room for one waiting parcel by a chain of displacements.

The parcel takes the place of another, which moves to another of its lockers, and so on, until
one finds free room or a cheaper parcel stays behind. The search is breadth first over *nodes*:
the parcels of one size at one site. To reach a node means that the chain works if any one of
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
from lockroute.shift.loading.edits import move_cost, place
from lockroute.shift.loading.hours import tight_stretch, time_route
from lockroute.shift.loading.state import NONE, NOWHERE, State

FREE = -1.0  # The price of free room: below any worth, so that it takes worthless parcels too.
_MAX_NODES = 300  # Of one search, so that its cost does not grow with the city.


@inlined
def full_level(holder: Record, size: int) -> int:
    """The largest size, up to `size`, at which a site or route is full. NONE if a parcel fits."""
    while size >= 0 and holder.load[size] < holder.room[size]:
        size -= 1
    return size


@inlined
def room_for(holder: Record, size: int) -> int:
    """How many more parcels of a size a site or route can take."""
    room: int = holder.room[0] - holder.load[0]
    for level in range(1, size + 1):
        room = min(room, holder.room[level] - holder.load[level])
    return room


@inlined
def _floor(node: Record, tally: Record) -> float:
    return float(node.floor) if node.priced_in == tally.sweep else float(tally.floor)


@kernel
def _enter(state: State, entering: int, parent: int, leaving: int, price: float) -> bool:
    """Whether a parcel fits through `entering`. If not, reaches the nodes that could make way.

    `price` is the cost of the best chain so far: nodes that cannot beat it are left out.
    """
    tally, option = state.tally, state.options[entering]
    site = state.sites[option.site]
    route = state.routes[site.route]
    if parent != NONE and state.sites[state.options[leaving].site].route == site.route:
        van_level = state.nodes[parent].van_level  # The van's load stays as it was.
    else:
        van_level = full_level(route, option.size)
    level = full_level(site, option.size)

    first, end = site.position, site.position + 1
    if level == NONE:
        first = NONE
        if state.rules.has_hours:
            time_route(state, site.route)
            first, end = tight_stretch(state, site.route, site.position, state.rules.unload_minutes)
        if first == NONE:
            if van_level == NONE:
                return True
            first, end = 0, route.length

    num_sizes = state.rules.num_sizes
    for position in range(first, end):
        base = state.stops[site.route, position] * num_sizes
        for index in range(base + max(level, van_level, 0), base + num_sizes):
            node = state.nodes[index]
            if node.reached_in != tally.search:
                node.reached_in = tally.search
                if _floor(node, tally) < price:
                    node.parent, node.leaving, node.entering = parent, leaving, entering
                    node.van_level = van_level
                    state.reached[tally.num_reached] = index
                    tally.num_reached += 1
    tally.work += end - first
    return False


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
            route = state.sites[state.options[entering].site].route
            if route == NOWHERE or (move_cost(state, waiting, route) > 0) != is_moved:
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
                route = state.sites[state.options[entering].site].route
                if route == NOWHERE or move_cost(state, group, route):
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
    site, group = state.sites[chosen.site], state.groups[chosen.group]
    room = min(room_for(site, chosen.size), room_for(state.routes[site.route], chosen.size))
    if room <= 0 or group.next == group.end:
        return False
    if state.rules.has_hours:
        time_route(state, site.route)
        if tight_stretch(state, site.route, site.position, state.rules.unload_minutes)[0] != NONE:
            return False
    place(state, option, 1)
    return True
