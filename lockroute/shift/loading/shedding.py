"""Takes parcels off a changed route until it keeps every rule, the cheapest first."""

import math

from lockroute.core.heap import clear, is_empty, pop, push
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.chains import room_through
from lockroute.shift.route.cargo import overload
from lockroute.shift.route.load import handled, may_carry, may_stay_behind, move_cost, place
from lockroute.shift.route.prices import price_of
from lockroute.shift.route.segments import SLACK, stored
from lockroute.shift.route.state import NONE, NOWHERE, State
from lockroute.shift.route.timing import (
    earliest_start,
    head_before,
    latest_departure,
    latest_start,
    list_visits,
    timed,
)

_PARCELS_ONLY = 0  # The first leg, on which no return rides.


@kernel
def shed(state: State, weighs_costs: bool) -> bool:
    """Of all touched routes. False if one breaks a rule even when empty."""
    for slot in range(state.tally.num_touched_routes):
        if not _shed_route(state, state.touched_routes[slot], weighs_costs):
            return False
    _empty_unvisited(state)
    return confirm(state)


@kernel
def confirm(state: State) -> bool:
    """Times the touched routes exactly, and sheds what is late or has lost its compartment."""
    tally = state.tally
    for _ in range(len(state.parcels) + 1):
        for slot in range(tally.num_touched_routes if state.rules.has_timing else 0):
            if not _shed_lateness(state, state.touched_routes[slot]):
                return False
        if not state.rules.has_returns or _fit_lockers(state):
            break
    return True


@inlined
def _shed_route(state: State, index: int, weighs_costs: bool) -> bool:
    rules, route = state.rules, state.routes[index]
    if route.room < 0:
        return bool(route.num_trips == 0)
    wage = state.vans[route.van].cost_per_paid_minute * rules.unload_minutes
    may_not_pay = weighs_costs and wage + rules.dearest_choice > rules.least_worth
    for rank in range(route.num_trips):
        trip = state.lineups[index, rank]
        if rules.has_parcel_depots or may_not_pay:
            _drop_unwanted(state, trip, wage if may_not_pay else -math.inf)
        while True:
            leg, level, excess = overload(state, trip)
            if excess == 0:
                break
            _drop(state, 0, list_visits(state, index, rank, rank + 1), level, excess, leg)
    if route.load > route.room:
        size = list_visits(state, index, 0, route.num_trips)
        _drop(state, 0, size, 0, float(route.load - route.room), NONE)
    return True


@inlined
def _drop_unwanted(state: State, index: int, wage: float) -> None:
    """Those at another depot, and those that may be worth less than their choice and wage cost."""
    trip = state.trips[index]
    for position in range(trip.length if trip.touched_in == state.tally.change else 0):
        visit = state.visits[state.stops[index, position]]
        for option in range(visit.first_option, visit.end_option):
            group = state.groups[state.options[option].group]
            while state.placed[option] and may_stay_behind(state, option):
                if may_carry(trip, group) and group.cheapest >= wage + price_of(state, option):
                    break
                place(state, option, -1)
        state.tally.work += visit.end_option - visit.first_option


@kernel
def _fit_lockers(state: State) -> bool:
    """Whether each changed locker has room for its parcels. If not, it then has."""
    slot, last, is_fit = 0, NONE, True
    while slot < state.tally.num_logged:
        first = twin = state.options[state.log[slot].option].visit
        while first != last:
            visit = state.visits[twin]
            for level in range(state.rules.num_sizes - 1, -1, -1):
                if visit.load[level] > visit.room[level]:
                    state.listed[0], is_fit = twin, False
                    _drop(
                        state,
                        0,
                        1,
                        level,
                        float(visit.load[level] - visit.room[level]),
                        _PARCELS_ONLY,
                    )
            twin = visit.twin
            last = first if twin == first else last
        slot += 1
    return is_fit


@inlined
def _empty_unvisited(state: State) -> None:
    for slot in range(state.tally.num_touched_trips):
        index = state.touched_trips[slot]
        for position in range(state.trips[index].former_length):
            visit = state.visits[state.former_stops[index, position]]
            if visit.trip == NOWHERE and handled(visit):
                for option in range(visit.first_option, visit.end_option):
                    if state.placed[option]:
                        place(state, option, -state.placed[option])
    for slot in range(state.tally.num_logged):
        option = state.log[slot].option
        if state.visits[state.options[option].visit].trip == NOWHERE and state.placed[option]:
            place(state, option, -state.placed[option])


@inlined
def _shed_lateness(state: State, index: int) -> bool:
    """Until the route keeps to opening hours, dates and its break. False if it never does."""
    route, unload_minutes = state.routes[index], state.rules.unload_minutes
    while route.num_trips and timed(state, index).overrun > SLACK:
        if state.rules.has_dates and _drop_dated(state, index):
            continue
        size, is_lighter = list_visits(state, index, 0, route.num_trips), False
        if unload_minutes:
            first, end, minutes = _late_stretch(state, index, size)
            amount = 1.0 if route.has_choices else math.ceil((minutes - SLACK) / unload_minutes)
            is_lighter = _drop(state, first, end, 0, max(amount, 1.0), NONE)
        # With other spans or dates, or the break elsewhere, some other stretch may be to blame.
        may_help = state.rules.has_dates or (route.has_choices and unload_minutes > 0)
        if not is_lighter and not (may_help and _drop(state, 0, size, 0, 1.0, NONE)):
            return False
    return True


@kernel
def _drop_dated(state: State, index: int) -> bool:
    """The parcels that hold up a trip or hurry a visit, unless it costs less to unload fewer."""
    route, worth = state.routes[index], 0.0
    least, chosen, first, end, ready, due = math.inf, NOWHERE, 0, 0, 0.0, 0.0
    for rank in range(route.num_trips):
        trip = state.lineups[index, rank]
        length = state.trips[trip].length
        if trip != state.tally.held_trip and _is_held_up(state, trip):
            loss = dated(state, trip, 0, length, state.trips[trip].ready, -math.inf, False)
            if loss < least:
                least, chosen, first, end = loss, trip, 0, length
                ready, due = state.trips[trip].ready, -math.inf
        for position in range(length):
            visit, head = (
                state.visits[state.stops[trip, position]],
                head_before(state, trip, position + 1),
            )
            worth += visit.worth
            hurries = route.waiting > SLACK and visit.due - head.work <= head.latest_start + SLACK
            if visit.due < math.inf and (hurries or head.earliest_end > visit.due + SLACK):
                loss = dated(state, trip, position, position + 1, math.inf, visit.due, False)
                if loss < least:
                    least, chosen, first, end = loss, trip, position, position + 1
                    ready, due = math.inf, visit.due
    unloading = route.load * state.rules.unload_minutes
    share = route.overrun / unloading if 2 * route.overrun < unloading else math.inf
    if chosen == NOWHERE or least > worth * share * 2 * share:  # The cheapest share is cheap.
        return False
    dated(state, chosen, first, end, ready, due, True)
    return True


@inlined
def _is_held_up(state: State, trip: int) -> bool:
    """Whether waiting for its parcels makes a trip late, or its van's day longer."""
    start, ready = head_before(state, trip, 0), state.trips[trip].ready
    latest = min(start.latest_start + start.work, latest_departure(state, trip))
    return bool(ready > 0 and ready + SLACK >= start.earliest_end and ready > latest + SLACK)


@kernel
def dated(
    state: State, trip: int, first: int, end: int, ready: float, due: float, drops: bool
) -> float:
    """The worth of the parcels at some stops that are ready so late, or due so early."""
    worth = 0.0
    for position in range(first, end):
        visit = state.visits[state.stops[trip, position]]
        state.tally.work += visit.end_option - visit.first_option
        for option in range(visit.first_option, visit.end_option):
            group = state.groups[state.options[option].group]
            if state.placed[option] and (group.ready >= ready or group.due <= due):
                worth += state.placed[option] * group.mean_worth
                if drops:
                    place(state, option, -state.placed[option])
    return worth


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
def _drop(state: State, first: int, end: int, level: int, amount: float, leg: int) -> bool:
    """Drops the cheapest of size `level` and larger from a part of `listed`, if it has so many.

    One level above the sizes, the amount is in kg. With a `leg`, only what rides on it counts.
    """
    rules = state.rules
    is_weight, may_hand_over = level == rules.num_sizes, not (rules.has_timing or rules.has_cargo)
    clear(state.heap)
    for slot in range(first, end):
        visit = state.listed[slot]
        first_option = state.nodes[visit * rules.num_sizes + level * (not is_weight)].first_option
        state.tally.work += state.visits[visit].end_option - first_option
        for option in range(first_option, state.visits[visit].end_option):
            if state.placed[option] == 0:
                continue
            group = state.groups[state.options[option].group]
            if leg != NONE and (slot < leg) != group.is_return:
                continue
            if may_hand_over:
                amount -= _hand_over(state, option, int(amount))
                if amount == 0:
                    return True
            if state.placed[option] and (group.kg > 0 or not is_weight):
                push(state.heap, _loss(state, option, amount * is_weight), option)
    while amount > SLACK and not is_empty(state.heap):
        option = pop(state.heap)
        place(state, option, -1)
        amount -= state.groups[state.options[option].group].kg if is_weight else 1.0
        if state.placed[option] and amount > SLACK:
            push(state.heap, _loss(state, option, amount * is_weight), option)
    return amount <= SLACK


@inlined
def _loss(state: State, option: int, kg: float) -> float:
    """Of dropping one; with `kg` to lose, for each kg. A return may take a parcel with it."""
    group, visit = (
        state.groups[state.options[option].group],
        state.visits[state.options[option].visit],
    )
    loss: float = group.cheapest
    if state.rules.has_returns and not may_stay_behind(state, option):
        loss += visit.worth / handled(visit)
    return loss / min(group.kg, kg) if kg else loss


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
            and price_of(state, other) <= price_of(state, option)
        ):
            amount = room_through(state, other, min(most, state.placed[option]))
            if amount > 0:
                place(state, option, -amount)
                place(state, other, amount)
                return amount
    return 0
