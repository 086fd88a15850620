"""Takes parcels off a late route: those that take the time, or those whose dates are to blame."""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.dropping import drop
from lockroute.shift.route.load import place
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


@inlined
def shed_lateness(state: State, index: int) -> bool:
    """Until the route keeps to opening hours, dates and its break. False if it never does."""
    route, unload_minutes = state.routes[index], state.rules.unload_minutes
    while route.num_trips and timed(state, index).overrun > SLACK:
        if state.rules.has_dates and _drop_dated(state, index):
            continue
        size, is_lighter = list_visits(state, index, 0, route.num_trips), False
        if unload_minutes:
            first, end, minutes = _late_stretch(state, index, size)
            amount = 1.0 if route.has_choices else math.ceil((minutes - SLACK) / unload_minutes)
            is_lighter = drop(state, first, end, 0, max(amount, 1.0), NONE)
        # With other spans or dates, or the break elsewhere, some other stretch may be to blame.
        may_help = state.rules.has_dates or (route.has_choices and unload_minutes > 0)
        if not is_lighter and not (may_help and drop(state, 0, size, 0, 1.0, NONE)):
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
            visit = state.visits[state.stops[trip, position]]
            head = head_before(state, trip, position + 1)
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
