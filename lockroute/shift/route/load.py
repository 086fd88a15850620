"""Parcels on visits. A locker's compartments, a trip's cells and a route's time each limit them."""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.route.cargo import (
    added_overweight,
    parcels_of,
    share_compartments,
    spare_for,
    spare_kg,
)
from lockroute.shift.route.prices import count_rank
from lockroute.shift.route.state import NONE, NOWHERE, State


@inlined
def handled(visit: Record) -> int:
    """Its parcels and returns."""
    return int(visit.load[0] + visit.picked[0])


@inlined
def full_level(holder: Record, size: int) -> int:
    """The largest size, up to `size`, at which a visit or trip is full. NONE if a parcel fits."""
    while size >= 0 and holder.load[size] < holder.room[size]:
        size -= 1
    return size


@inlined
def room_in(holder: Record, size: int) -> int:
    """How many more parcels of a size a visit or trip can take."""
    room: int = holder.room[0] - holder.load[0]
    for level in range(1, size + 1):
        room = min(room, holder.room[level] - holder.load[level])
    return room


@inlined
def room_on_trip(state: State, index: int, size: int) -> int:
    """As far as its cells and the length of its van's shift go."""
    trip = state.trips[index]
    route = state.routes[trip.route]
    return int(min(room_in(trip, size), route.room - route.load))


@kernel
def room_for_cargo(state: State, visit: Record, group: Record, size: int, wanted: int) -> int:
    """How many of so many parcels or returns a visit's van has cells and weight for."""
    room = min(wanted, room_in(state.trips[visit.trip], size))
    if state.rules.has_returns:
        room = wanted
        for level in range(size + 1):
            room = min(room, int(spare_for(state, visit, group.is_return, level)))
    if group.kg:
        room = int(min(room, spare_kg(state, visit, group.is_return) / group.kg))
    return room


@inlined
def may_stay_behind(state: State, option: int) -> bool:
    """Whether an option can do with one fewer: a return may have made room for a parcel."""
    chosen = state.options[option]
    if state.groups[chosen.group].is_return:
        return full_level(state.visits[chosen.visit], chosen.size) == NONE
    return True


@inlined
def overflow_of(state: State, index: int) -> int:
    """How many parcels too many a route has, for its cells, its weight or its shift."""
    route, excess = state.routes[index], 0
    for rank in range(route.num_trips):
        trip = state.trips[state.lineups[index, rank]]
        too_many = max(0, -room_in(trip, state.rules.num_sizes - 1))
        if state.rules.has_cargo:
            kg = trip.kg - trip.max_kg - state.rules.kg_leeway
            too_many = max(too_many, parcels_of(state, kg))
        excess += too_many
    return int(max(excess, route.load - route.room)) if route.num_trips else 0


@inlined
def spare_of(state: State, index: int) -> int:
    """For how many more parcels a route has room and time. Negative if it has too many."""
    route, cells = state.routes[index], 0
    for rank in range(route.num_trips):
        trip = state.trips[state.lineups[index, rank]]
        spare = trip.room[0] - trip.load[0]
        if state.rules.has_cargo:
            spare = int(min(spare, (trip.max_kg - trip.kg) / state.rules.usual_kg))
        cells += spare
    return int(min(cells, route.room - route.load)) if route.num_trips else 0


@inlined
def may_carry(trip: Record, group: Record) -> bool:
    """Whether a trip is driven, and starts where a group's parcels are."""
    return bool(trip.route != NOWHERE and (group.depot == ANY_DEPOT or group.depot == trip.depot))


@inlined
def move_cost(state: State, group: Record, route: int) -> float:
    """What one of a group's parcels costs for being on a route."""
    return float(state.rules.move_cost) if group.home != NOWHERE and group.home != route else 0.0


@inlined
def touch_route(state: State, index: int) -> None:
    """Saves a route before its first change."""
    if state.routes[index].touched_in != state.tally.change and index != NOWHERE:
        _save_route(state, index)


@kernel
def _save_route(state: State, index: int) -> None:
    tally, route = state.tally, state.routes[index]
    route.touched_in, route.former_van, route.former_idle = tally.change, route.van, route.idle
    route.former_num_trips, route.former_spare = route.num_trips, spare_of(state, index)
    for rank in range(route.num_trips):
        state.former_lineups[index, rank] = state.lineups[index, rank]
    state.touched_routes[tally.num_touched_routes] = index
    tally.num_touched_routes += 1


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

    visit = state.visits[chosen.visit]
    trip = state.trips[visit.trip]
    if (state.rules.has_timing | state.rules.has_wages) and trip.route != NOWHERE:
        _take_time(state, trip.route, amount * state.rules.unload_minutes)
    state.routes[trip.route].load += amount
    group, parcels = state.groups[chosen.group], state.parcels
    for level in range(0 if group.is_return else chosen.size + 1):
        visit.load[level] += amount
        trip.load[level] += amount
    twin = visit.twin
    while twin != chosen.visit:
        for level in range(chosen.size + 1):
            state.visits[twin].room[level] -= amount
        twin = state.visits[twin].twin
    if state.rules.has_prices:
        tally.penalty += amount * state.choice_costs[option]
    if state.rules.share_bonus:
        count_rank(state, chosen.rank, amount)
    if state.rules.has_cargo:
        _count_cargo(state, option, amount)
    if state.rules.has_dates and (group.ready or group.due < math.inf):
        _count_dates(state, option, amount)

    visit.worth += amount * group.mean_worth
    was_waiting = group.next < group.end
    before = parcels[group.next].rest if was_waiting else 0.0
    group.next += amount
    group.cheapest = parcels[max(group.next - 1, group.first)].worth
    is_waiting = group.next < group.end
    tally.penalty += (parcels[group.next].rest if is_waiting else 0.0) - before
    tally.penalty += amount * move_cost(state, group, visit.billed_route)
    if is_waiting != was_waiting:
        _relist(state, group, is_waiting)


@kernel
def _count_cargo(state: State, option: int, amount: int) -> None:
    chosen = state.options[option]
    visit, group = state.visits[chosen.visit], state.groups[chosen.group]
    trip = state.trips[visit.trip]
    if group.is_return:
        for level in range(chosen.size + 1):
            visit.picked[level] += amount
        visit.picked_kg = (visit.picked_kg + amount * group.kg) * (visit.picked[0] > 0)
        trip.num_returns += amount
    else:
        visit.kg = (visit.kg + amount * group.kg) * (visit.load[0] > 0)
        added = added_overweight(trip, amount * group.kg) if trip.route != NOWHERE else 0.0
        state.routes[trip.route].overweight += added
        state.tally.overweight += added
        trip.kg += amount * group.kg
    if state.rules.has_returns:
        trip.is_profiled = False
        share_compartments(state, chosen.visit)


@kernel
def _count_dates(state: State, option: int, amount: int) -> None:
    chosen = state.options[option]
    visit, group = state.visits[chosen.visit], state.groups[chosen.group]
    if amount > 0:
        if group.ready > state.trips[visit.trip].ready or group.due < visit.due:
            state.routes[state.trips[visit.trip].route].overrun = math.inf
        visit.ready, visit.due = max(visit.ready, group.ready), min(visit.due, group.due)
    elif state.placed[option] == 0:
        _redate(state, visit)
    visit.closes = min(state.spans[chosen.visit, visit.span, 1], visit.due)


@inlined
def _redate(state: State, visit: Record) -> None:
    ready, due = 0.0, math.inf
    for option in range(visit.first_option, visit.end_option):
        if state.placed[option]:
            group = state.groups[state.options[option].group]
            ready, due = max(ready, group.ready), min(due, group.due)
            if ready == visit.ready and due == visit.due:
                break
    visit.ready, visit.due = ready, due


@inlined
def _take_time(state: State, index: int, minutes: float) -> None:
    """As if the van waited no less for it, and were the later for it, until it is timed again."""
    if state.rules.has_timing:
        touch_route(state, index)
    route = state.routes[index]
    wages = state.vans[route.van].cost_per_paid_minute * minutes
    route.cost += wages
    state.tally.transport += wages
    route.overrun += max(minutes, 0.0)
    route.is_timed = False


@inlined
def _relist(state: State, group: Record, is_waiting: bool) -> None:
    """Swaps each of a group's options into, or out of, the front part of its visit's list."""
    for choice in range(group.first_choice, group.end_choice):
        listed = state.choices[choice].option
        visit = state.visits[state.options[listed].visit]
        visit.num_waiting += 1 if is_waiting else -1
        edge = visit.first_option + visit.num_waiting - is_waiting
        slot, other = state.options[listed].waiting_at, state.waiting[edge]
        state.waiting[slot], state.options[other].waiting_at = other, slot
        state.waiting[edge], state.options[listed].waiting_at = listed, edge
