"""Opening hours, breaks and dates in a state: whether a route is late, and what is to blame.

A route is timed only when it is asked. That fixes its spans and the leg of its break, and stores
a segment before and after each stop. Those judge an edit in constant time, but do not see when the
break is due: what they allow is timed again before it is kept.
"""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.route.cargo import leg_row
from lockroute.shift.route.load import handled
from lockroute.shift.route.schedule import Scheduler, best_schedule
from lockroute.shift.route.segments import (
    SLACK,
    Segment,
    availability,
    departure,
    duty,
    joined,
    overrun,
    reloading,
    stay,
    stay_within,
    store,
    stored,
)
from lockroute.shift.route.state import NONE, State


@inlined
def stay_of(state: State, visit: Record) -> float:
    return float(visit.stop_minutes + state.rules.unload_minutes * handled(visit))


@inlined
def head_before(state: State, trip: int, position: int) -> Segment:
    """From leaving to the start of a trip's leg."""
    return stored(state.heads, leg_row(state, trip, position))


@inlined
def tail_after(state: State, trip: int, position: int) -> Segment:
    """From the end of a trip's leg to being back, with any break on that leg."""
    is_last = position == state.trips[trip].length
    return stored(state.tails, len(state.visits) + trip if is_last else state.stops[trip, position])


@kernel
def latest_departure(state: State, trip: int) -> float:
    pace = state.vans[state.routes[state.trips[trip].route].van].time_factor
    return float(tail_after(state, trip, 0).latest_start - pace * state.legs[trip, 0])


@inlined
def held_up(state: State, trip: int, head: Segment, ready: float) -> Segment:
    """A head that ends within a trip, if that could not leave before `ready`."""
    if ready <= state.trips[trip].ready:
        return head
    end = ready + head.work - head_before(state, trip, 0).work
    lateness = max(head.lateness, ready - latest_departure(state, trip))
    return Segment(head.work, max(head.earliest_end, end), head.latest_start, lateness)


@inlined
def timed(state: State, index: int) -> Record:
    """The route, with its times up to date."""
    if not state.routes[index].is_timed:
        _time_route(state, index)
    return state.routes[index]


@kernel
def _time_route(state: State, index: int) -> None:
    route, lineup = state.routes[index], state.lineups[index]
    van, first_row = state.vans[route.van], len(state.visits)
    ready = _set_ready(state, index) if state.rules.has_dates else 0.0
    rest_at, chosen_duty, chosen_overrun = (
        _choose(state, index, ready) if len(state.steps) else (NONE, 0.0, 0.0)
    )

    head, pace, step = departure(van, ready), van.time_factor, 0
    for rank in range(route.num_trips):
        trip = lineup[rank]
        stops, legs, length = state.stops[trip], state.legs[trip], state.trips[trip].length
        store(state.heads, first_row + trip, head)
        for position in range(length):
            leg = pace * legs[position] + (van.break_minutes if step + position == rest_at else 0.0)
            head = joined(head, leg, _stop(state, stops[position]))
            store(state.heads, stops[position], head)
        leg = pace * legs[length] + (van.break_minutes if step + length == rest_at else 0.0)
        head, step = joined(head, leg, _trip_end(state, trip)), step + length + 1

    tail, leg = stay(0.0), 0.0
    for rank in range(route.num_trips - 1, -1, -1):
        trip = lineup[rank]
        stops, legs, length = state.stops[trip], state.legs[trip], state.trips[trip].length
        step -= length + 1
        tail = _prefixed(van, step + length == rest_at, joined(_trip_end(state, trip), leg, tail))
        store(state.tails, first_row + trip, tail)
        for position in range(length - 1, -1, -1):
            tail = joined(_stop(state, stops[position]), pace * legs[position + 1], tail)
            tail = _prefixed(van, step + position == rest_at, tail)
            store(state.tails, stops[position], tail)
        leg = pace * legs[0]

    minutes, route.overrun = duty(head), overrun(head, van.shift_minutes)
    if route.has_choices:
        minutes, route.overrun = chosen_duty, chosen_overrun
    idle = minutes - head.work + van.break_minutes * (rest_at != NONE)
    wages = van.cost_per_paid_minute * (idle - route.idle)
    route.cost += wages
    state.tally.transport += wages
    route.idle, route.waiting, route.is_timed = idle, duty(head) - head.work, True


@inlined
def _set_ready(state: State, index: int) -> float:
    """Of each trip. Returns that of the first."""
    ready = 0.0
    for rank in range(state.routes[index].num_trips - 1, -1, -1):
        trip = state.lineups[index, rank]
        ready = state.tally.held_until if trip == state.tally.held_trip else 0.0
        for position in range(state.trips[trip].length):
            ready = max(ready, state.visits[state.stops[trip, position]].ready)
        state.trips[trip].ready = ready
    return ready


@inlined
def _prefixed(van: Record, has_break: bool, tail: Segment) -> Segment:
    minutes = van.break_minutes if has_break else 0.0
    return Segment(
        tail.work + minutes, tail.earliest_end, tail.latest_start - minutes, tail.lateness
    )


@inlined
def _stop(state: State, index: int) -> Segment:
    visit = state.visits[index]
    return stay_within(stay_of(state, visit), visit.opens, visit.closes)


@inlined
def _trip_end(state: State, index: int) -> Segment:
    """The next reload, or the end of the day."""
    trip = state.trips[index]
    if trip.rank + 1 < state.routes[trip.route].num_trips:
        following = state.trips[state.lineups[trip.route, trip.rank + 1]]
        return reloading(state.reload_minutes[following.depot], following.ready)
    return availability(state.vans[state.routes[trip.route].van])


@kernel
def _choose(state: State, index: int, ready: float) -> tuple[int, float, float]:
    """Sets the span of each stop. Returns the step after the break, the duty and the overrun."""
    route, size, rest_at = state.routes[index], 0, NONE
    van = state.vans[route.van]
    route.has_choices = van.break_until < van.shift_minutes
    for rank in range(route.num_trips):
        trip = state.lineups[index, rank]
        for position in range(state.trips[trip].length + 1):
            step, size = state.steps[size], size + 1
            step.visit = state.stops[trip, position] if position < state.trips[trip].length else 0
            step.leg = van.time_factor * state.legs[trip, position]
            own = _stop(state, step.visit) if step.visit else _trip_end(state, trip)
            step.stay, step.due = own.work, state.visits[step.visit].due
            step.ready = 0.0 if step.visit else own.earliest_end
            step.num_spans = state.visits[step.visit].num_spans
            route.has_choices |= step.num_spans > 1
    if not route.has_choices:
        return NONE, 0.0, 0.0
    scheduler = Scheduler(state.steps, state.labels, state.segments)
    schedule = best_schedule(scheduler, size, van, ready, state.spans)
    for position in range(size):
        step = state.steps[position]
        if step.num_spans > 1:
            visit = state.visits[step.visit]
            visit.span, visit.opens = step.span, state.spans[step.visit, step.span, 0]
            visit.closes = min(state.spans[step.visit, step.span, 1], visit.due)
        rest_at = position if step.is_after_break else rest_at
    state.tally.work += 3 * size
    return rest_at, schedule.duty, schedule.overrun


@inlined
def with_visit(
    state: State, head: Segment, to: float, new: int, onward: float, tail: Segment, longest: float
) -> Segment:
    """A whole route with a further visit between two parts, in the span that suits it best."""
    visit, best, least = state.visits[new], stay(0.0), math.inf
    for span in range(visit.num_spans):
        closes = min(state.spans[new, span, 1], visit.due)
        hours = stay_within(stay_of(state, visit), state.spans[new, span, 0], closes)
        whole = joined(joined(head, to, hours), onward, tail)
        badness = duty(whole) + longest * (overrun(whole, longest) > SLACK)
        if badness < least:
            best, least = whole, badness
    return best


@kernel
def with_parcels(state: State, option: int, amount: int) -> Segment:
    """The whole route of an option's visit, with its group's dates and so many more of it."""
    index, group = state.options[option].visit, state.groups[state.options[option].group]
    visit = state.visits[index]
    van = state.vans[timed(state, state.trips[visit.trip].route).van]
    head = stored(state.heads, index)
    if state.rules.has_dates:
        head = held_up(state, visit.trip, head, group.ready)
    end = stay_within(0.0, 0.0, min(visit.closes, group.due))
    head = joined(head, amount * state.rules.unload_minutes, end)
    leg = van.time_factor * state.legs[visit.trip, visit.position + 1]
    return joined(head, leg, tail_after(state, visit.trip, visit.position + 1))


@inlined
def _moves_dates(state: State, option: int) -> bool:
    chosen = state.options[option]
    visit, group = state.visits[chosen.visit], state.groups[chosen.group]
    return bool(group.ready > state.trips[visit.trip].ready or group.due < visit.due)


@inlined
def has_time(state: State, option: int, amount: int) -> bool:
    """Whether opening hours and dates leave an option the time for more parcels."""
    if not state.rules.has_timing:
        return True
    route = state.routes[state.trips[state.visits[state.options[option].visit].trip].route]
    is_early = route.overrun + amount * state.rules.unload_minutes <= SLACK
    if is_early and not (state.rules.has_dates and _moves_dates(state, option)):
        return True
    longest = state.vans[route.van].shift_minutes
    return overrun(with_parcels(state, option, amount), longest) <= SLACK


@kernel
def cost_of_dates(state: State, option: int) -> float:
    """The wages for the wait that a further parcel brings. Infinite if its dates cannot be kept."""
    if not _moves_dates(state, option):
        return 0.0
    trip, tally = state.visits[state.options[option].visit].trip, state.tally
    group = state.groups[state.options[option].group]
    if trip == tally.held_trip and (group.ready > tally.held_until or group.due <= tally.held_due):
        return math.inf
    whole, route = with_parcels(state, option, 0), state.routes[state.trips[trip].route]
    van = state.vans[route.van]
    if overrun(whole, van.shift_minutes) > SLACK:
        return math.inf
    waiting = duty(whole) - whole.work - route.waiting
    return float(van.cost_per_paid_minute * waiting) if waiting > SLACK else 0.0


@kernel
def list_visits(state: State, index: int, first_rank: int, end_rank: int) -> int:
    """Puts the visits of some of a route's trips into `listed`, and returns their number."""
    size = 0
    for rank in range(first_rank, end_rank):
        trip = state.lineups[index, rank]
        for position in range(state.trips[trip].length):
            state.listed[size + position] = state.stops[trip, position]
        size += state.trips[trip].length
    return size


@inlined
def earliest_start(state: State, index: int) -> float:
    """The time to leave, at which a van that never waits comes to a visit just as it opens.

    For a trip's first visit, it is no sooner than that for finding the parcels just ready.
    """
    visit = state.visits[index]
    start: float = visit.opens + stay_of(state, visit) - stored(state.heads, index).work
    if state.rules.has_dates and visit.position == 0:
        start = max(start, state.trips[visit.trip].ready - head_before(state, visit.trip, 0).work)
    return start


@inlined
def latest_start(state: State, index: int) -> float:
    """Likewise, at which it is done there just as it closes."""
    return float(state.visits[index].closes - stored(state.heads, index).work)


@kernel
def tight_stretch(state: State, index: int, minutes: float) -> tuple[int, int]:
    """The part `first:end` of `listed` at which unloading less helps a visit take longer.

    That is the shortest stretch around it that, begun at opening time, would end too late. If
    there is none, it is the shift that is too short, and it is the whole route. That must be timed.
    """
    visit, head = state.visits[index], stored(state.heads, index)
    route_index = state.trips[visit.trip].route
    route = state.routes[route_index]
    size, first = list_visits(state, route_index, 0, route.num_trips), 0
    leg = state.vans[route.van].time_factor * state.legs[visit.trip, visit.position + 1]
    onward = tail_after(state, visit.trip, visit.position + 1).latest_start - leg - head.work
    earliest = head.earliest_end - head.work + minutes - SLACK
    latest = min(latest_start(state, index), onward)
    if earliest <= latest:
        return 0, size
    while state.listed[first] != index:
        first += 1
    end = first + 1
    while end < size and earliest <= latest_start(state, state.listed[end - 1]):
        end += 1
    while first and earliest_start(state, state.listed[first]) + minutes - SLACK <= latest:
        first -= 1
    return first, end
