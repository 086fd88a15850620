"""The only ways in which a state changes. Each keeps the totals right, and can be undone."""

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.arrays import SLACK_MINUTES
from lockroute.shift.loading.hours import time_route
from lockroute.shift.loading.state import NONE, NOWHERE, State


@inlined
def cost_of(tally: Record) -> float:
    return float(tally.transport + tally.penalty)


@inlined
def move_cost(state: State, group: Record, route: int) -> float:
    """What one of a group's parcels costs for being on a route."""
    return float(state.rules.move_cost) if group.home != NOWHERE and group.home != route else 0.0


@kernel
def place(state: State, option: int, amount: int) -> None:
    """Delivers `amount` more parcels through an option, or fewer if it is negative."""
    tally, chosen = state.tally, state.options[option]
    if state.logged_at[option] == NONE:
        state.logged_at[option] = tally.num_logged
        state.log[tally.num_logged].option = option
        state.log[tally.num_logged].amount = 0
        tally.num_logged += 1
    state.log[state.logged_at[option]].amount += amount
    state.placed[option] += amount

    site = state.sites[chosen.site]
    route = state.routes[site.route]
    for level in range(chosen.size + 1):
        site.load[level] += amount
        route.load[level] += amount

    group, parcels = state.groups[chosen.group], state.parcels
    site.worth += amount * group.mean_worth
    was_waiting = group.next < group.end
    before = parcels[group.next].rest if was_waiting else 0.0
    group.next += amount
    group.cheapest = parcels[max(group.next - 1, group.first)].worth
    is_waiting = group.next < group.end
    tally.penalty += (parcels[group.next].rest if is_waiting else 0.0) - before
    tally.penalty += amount * move_cost(state, group, site.billed_route)
    if is_waiting == was_waiting:
        return

    for choice in range(group.first_choice, group.end_choice):
        # Swaps the option into, or out of, the front part of its site's list.
        listed = state.choices[choice].option
        site = state.sites[state.options[listed].site]
        site.num_waiting += 1 if is_waiting else -1
        edge = site.first_option + site.num_waiting - is_waiting
        slot, other = state.options[listed].waiting_at, state.waiting[edge]
        state.waiting[slot], state.options[other].waiting_at = other, slot
        state.waiting[edge], state.options[listed].waiting_at = listed, edge


@inlined
def touch(state: State, index: int) -> None:
    """Saves a route before its first edit. Edit `stops`, then call `refresh`."""
    tally, route = state.tally, state.routes[index]
    if route.touched_in == tally.change:
        return
    route.touched_in, route.former_van = tally.change, route.van
    route.former_length = route.length
    route.former_spare = route.room[0] - route.load[0] if route.length else 0
    for position in range(route.length):
        state.former_stops[index, position] = state.stops[index, position]
    state.touched[tally.num_touched] = index
    tally.num_touched += 1


@kernel
def refresh(state: State, index: int, van_type: int, length: int) -> None:
    """Gives a route a van and a length, and recomputes all that follows from its stops."""
    route, here = state.routes[index], 0
    state.stops[index, length], route.stop_minutes = 0, 0.0
    for level in range(state.rules.num_sizes):
        route.load[level] = 0
    for position in range(length):
        there = state.stops[index, position]
        _join(state, there, index, position)
        state.legs[index, position], here = _leg(state, here, there), there
    state.legs[index, length] = _leg(state, here, 0) if length else 0.0
    state.tally.work += length
    _settle(state, index, van_type, length)


@inlined
def insert(state: State, index: int, van_type: int, position: int, new: int) -> None:
    """Adds one stop to a touched route, for less work than `refresh`."""
    stops, legs, length = state.stops[index], state.legs[index], state.routes[index].length
    for behind in range(length + 1, position, -1):
        stops[behind], legs[behind] = stops[behind - 1], legs[behind - 1]
        state.sites[stops[behind]].position = behind
    stops[position] = new
    legs[position] = _leg(state, stops[position - 1] if position else 0, new)
    legs[position + 1] = _leg(state, new, stops[position + 1])
    _join(state, new, index, position)
    _settle(state, index, van_type, length + 1)


@inlined
def _leg(state: State, here: int, there: int) -> float:
    return float(min(state.travel[here, there], state.rules.no_road))


@inlined
def _join(state: State, new: int, index: int, position: int) -> None:
    site, route = state.sites[new], state.routes[index]
    site.route, site.position = index, position
    route.stop_minutes += site.stop_minutes
    for level in range(state.rules.num_sizes):
        route.load[level] += site.load[level]
    if state.rules.move_cost and site.billed_route != index:
        _bill(state, site, index)


@kernel
def _settle(state: State, index: int, van_type: int, length: int) -> None:
    """Gives a route a van and a length, and from its legs its cost, room and times."""
    rules, tally, route, van = state.rules, state.tally, state.routes[index], state.vans[van_type]
    state.vans[route.van].num_free += route.length > 0
    van.num_free -= length > 0
    tally.num_routes += (length > 0) - (route.length > 0)
    route.van, route.length = van_type, length
    driving = 0.0
    for position in range(length + 1):
        driving += state.legs[index, position]
    cost = van.fixed_cost + van.cost_per_minute * driving if length else 0.0
    tally.transport += cost - route.cost
    tally.work += 4
    route.cost = cost
    route.spare_minutes = van.shift_minutes + SLACK_MINUTES - driving - route.stop_minutes
    route.room[0] = parcels_in(route.spare_minutes, rules.unload_minutes, van.room[0])
    for level in range(1, rules.num_sizes):
        route.room[level] = van.room[level]
    if rules.has_hours:
        time_route(state, index)


@kernel
def _bill(state: State, site: Record, route: int) -> None:
    for option in range(site.first_option, site.end_option):
        group = state.groups[state.options[option].group]
        change = move_cost(state, group, route) - move_cost(state, group, site.billed_route)
        state.tally.penalty += change * state.placed[option]
    site.billed_route = route


@inlined
def parcels_in(minutes: float, unload_minutes: float, most: int) -> int:
    """How many parcels there is time to unload, or -1 if time is short even without any."""
    if minutes < 0:
        return -1
    return most if most * unload_minutes <= minutes else int(minutes / unload_minutes)


@kernel
def conclude(state: State, is_kept: bool) -> None:
    """Keeps or undoes all edits since the last call."""
    tally = state.tally
    if not is_kept:
        for sign in (1, -1):  # Removals go first, so that no group is ever more than delivered.
            for entry in range(tally.num_logged):
                change = state.log[entry]
                if sign * change.amount > 0:
                    place(state, change.option, -change.amount)
        for entry in range(tally.num_touched):
            index = state.touched[entry]
            for position in range(state.routes[index].length):
                state.sites[state.stops[index, position]].route = NOWHERE
        for entry in range(tally.num_touched):
            index = state.touched[entry]
            route = state.routes[index]
            for position in range(route.former_length):
                state.stops[index, position] = state.former_stops[index, position]
            refresh(state, index, route.former_van, route.former_length)
        tally.transport, tally.penalty = tally.former_transport, tally.former_penalty
    for entry in range(tally.num_logged):
        state.logged_at[state.log[entry].option] = NONE
    tally.num_logged = tally.num_touched = 0
    tally.former_transport, tally.former_penalty = tally.transport, tally.penalty
    tally.change += 1
