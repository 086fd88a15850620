"""Takes parcels off a changed route until it keeps every rule, the cheapest first."""

import math

from lockroute.core.heap import clear, is_empty, pop, push
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.chains import room_through
from lockroute.shift.route.load import may_carry, move_cost, place
from lockroute.shift.route.segments import SLACK, stored
from lockroute.shift.route.state import NOWHERE, State
from lockroute.shift.route.timing import earliest_start, latest_start, list_visits, timed


@kernel
def shed(state: State, weighs_wages: bool) -> bool:
    """Of all touched routes. False if one breaks a rule even when empty."""
    for slot in range(state.tally.num_touched_routes):
        if not _shed_route(state, state.touched_routes[slot], weighs_wages):
            return False
    _empty_unvisited(state)
    return True


@inlined
def _shed_route(state: State, index: int, weighs_wages: bool) -> bool:
    route = state.routes[index]
    if route.room < 0:
        return bool(route.num_trips == 0)
    wage = state.vans[route.van].cost_per_paid_minute * state.rules.unload_minutes * weighs_wages
    for rank in range(route.num_trips):
        trip = state.trips[state.lineups[index, rank]]
        if state.rules.has_parcel_depots or wage > state.rules.least_worth:
            _drop_unwanted(state, state.lineups[index, rank], wage)
        for level in range(state.rules.num_sizes - 1, -1, -1):
            if trip.load[level] > trip.room[level]:
                size = list_visits(state, index, rank, rank + 1)
                _drop(state, 0, size, level, trip.load[level] - trip.room[level])
    if route.load > route.room:
        _drop(state, 0, list_visits(state, index, 0, route.num_trips), 0, route.load - route.room)
    return not state.rules.has_timing or shed_lateness(state, index)


@inlined
def _drop_unwanted(state: State, index: int, wage: float) -> None:
    """Those at another depot, and those that may be worth less than the wage for unloading them."""
    trip = state.trips[index]
    for position in range(trip.length if trip.touched_in == state.tally.change else 0):
        visit = state.visits[state.stops[index, position]]
        for option in range(visit.first_option, visit.end_option):
            group = state.groups[state.options[option].group]
            while state.placed[option] and (group.cheapest < wage or not may_carry(trip, group)):
                place(state, option, -1)
        state.tally.work += visit.end_option - visit.first_option


@inlined
def _empty_unvisited(state: State) -> None:
    for slot in range(state.tally.num_touched_trips):
        index = state.touched_trips[slot]
        for position in range(state.trips[index].former_length):
            visit = state.visits[state.former_stops[index, position]]
            if visit.trip == NOWHERE and visit.load[0]:
                for option in range(visit.first_option, visit.end_option):
                    if state.placed[option]:
                        place(state, option, -state.placed[option])
    for slot in range(state.tally.num_logged):
        option = state.log[slot].option
        if state.visits[state.options[option].visit].trip == NOWHERE and state.placed[option]:
            place(state, option, -state.placed[option])


@kernel
def shed_lateness(state: State, index: int) -> bool:
    """Until the route keeps to opening hours and its break. False if it never does."""
    route, unload_minutes = state.routes[index], state.rules.unload_minutes
    while route.num_trips and timed(state, index).overrun > SLACK:
        if unload_minutes == 0:
            return False
        size = list_visits(state, index, 0, route.num_trips)
        first, end, minutes = _late_stretch(state, index, size)
        amount = 1 if route.has_choices else math.ceil((minutes - SLACK) / unload_minutes)
        is_lighter = _drop(state, first, end, 0, max(amount, 1))
        # With other spans, or the break elsewhere, some other stretch may be to blame.
        if not is_lighter and not (route.has_choices and _drop(state, 0, size, 0, 1)):
            return False
    return True


@inlined
def _late_stretch(state: State, index: int, size: int) -> tuple[int, int, float]:
    """The first and shortest part of `listed` that is late by itself, and by how many minutes."""
    for last in range(size):
        head, latest = (
            stored(state.heads, state.listed[last]),
            latest_start(state, state.listed[last]),
        )
        if head.earliest_end - head.work > latest + SLACK:
            for first in range(last, -1, -1):
                if earliest_start(state, state.listed[first]) > latest + SLACK:
                    return first, last + 1, earliest_start(state, state.listed[first]) - latest
            return 0, last + 1, head.earliest_end - head.work - latest
    first = 0  # It is back too late, and what comes before its last wait makes no difference.
    if size and not state.routes[index].has_choices:
        head, van = stored(state.heads, state.listed[size - 1]), state.vans[state.routes[index].van]
        if head.latest_start + van.shift_minutes >= van.available_until:
            for slot in range(size):
                if (
                    earliest_start(state, state.listed[slot])
                    >= head.earliest_end - head.work - SLACK
                ):
                    first = slot
    return first, size, 0.0


@kernel
def _drop(state: State, first: int, end: int, level: int, amount: int) -> bool:
    """Drops the cheapest of size `level` and larger from a part of `listed`, if it has so many."""
    clear(state.heap)
    for slot in range(first, end):
        visit = state.listed[slot]
        first_option = state.nodes[visit * state.rules.num_sizes + level].first_option
        state.tally.work += state.visits[visit].end_option - first_option
        for option in range(first_option, state.visits[visit].end_option):
            if state.placed[option]:
                if not state.rules.has_timing:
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
    """Moves parcels straight to another of their visits that has room, and says how many."""
    group, own = (
        state.groups[state.options[option].group],
        state.visits[state.options[option].visit],
    )
    for choice in range(group.first_choice, group.end_choice):
        other = state.choices[choice].option
        visit = state.visits[state.options[other].visit]
        trip = state.trips[visit.trip]
        if (
            visit.trip != own.trip
            and may_carry(trip, group)
            and not move_cost(state, group, trip.route)
        ):
            amount = room_through(state, other, min(most, state.placed[option]))
            if amount > 0:
                place(state, option, -amount)
                place(state, other, amount)
                return amount
    return 0
