"""Where a visit could go: into a nearby trip, or into a further one. Costs are guesses."""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.improve.anneal.estimates import (
    cost_of_boarding,
    cost_of_timing,
    is_too_far,
    overflow_cost,
    weigh_depots,
)
from lockroute.shift.improve.anneal.further_trips import has_opening
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.route.cargo import added_overweight, excess_on_leg, parcels_of
from lockroute.shift.route.cost import running_cost
from lockroute.shift.route.load import handled
from lockroute.shift.route.schedule import parcels_in
from lockroute.shift.route.segments import (
    SLACK,
)
from lockroute.shift.route.state import NONE, NOWHERE, State
from lockroute.shift.route.timetable import MANY_PARCELS
from lockroute.shift.route.timing import (
    head_before,
    held_up,
    tail_after,
    timed,
)


@kernel
def find_place(
    state: State, search: Search, new: int, rate: float, only_trip: int, limit: float
) -> tuple[float, int, int]:
    """The cost, trip and position of the best insertion, in the one trip if given.

    Each parcel that it makes too many for the van costs `rate`. With no trip, the place is
    `search.opening`. With none under `limit`, the cost is infinite.
    """
    if state.rules.has_parcel_depots:
        weigh_depots(state, search, state.visits[new])
    cost, index, position = limit, NOWHERE, 0
    if only_trip or state.visits[new].pin or search.move.forced_load == 0:
        cost, index, position = _best_place(state, search, new, rate, only_trip, limit)
    if not only_trip and has_opening(state, search, new, rate, cost):
        cost, index, position = search.opening.cost, NOWHERE, 0
    return cost if cost < limit else math.inf, index, position


@inlined
def _best_place(
    state: State, search: Search, new: int, rate: float, only_trip: int, limit: float
) -> tuple[float, int, int]:
    rules, visit = state.rules, state.visits[new]
    is_plain = not (rules.has_km or rules.has_returns) and (
        search.move.is_bold or not rules.has_timing
    )
    best_cost, best_index, best_position, only_route = limit, NOWHERE, 0, visit.pin
    for slot in range(search.move.num_nearby):
        index = search.nearby[slot]
        trip = state.trips[index]
        if trip.route == NOWHERE or trip.length == state.stops.shape[1]:
            continue
        if (only_route and trip.route != only_route) or (only_trip and index != only_trip):
            continue
        route = state.routes[trip.route]
        van = state.vans[route.van]
        cost = cost_of_boarding(state, search, new, trip.route, route.van, trip.depot)
        before, after = max(0, route.load - max(route.room, 0)), 0
        for level in range(rules.num_sizes):
            before = max(before, trip.load[level] - trip.room[level])
            after = max(after, trip.load[level] + visit.load[level] - trip.room[level])
        if rules.has_cargo and trip.kg + visit.kg > trip.max_kg:
            kg = trip.kg - trip.max_kg - rules.kg_leeway
            before, after = (
                max(before, parcels_of(state, kg)),
                max(after, parcels_of(state, kg + visit.kg)),
            )
            cost += state.tally.kg_price * added_overweight(trip, visit.kg)
        load = route.load + handled(visit)
        if cost + overflow_cost(rate, max(after, load - max(route.room, 0)) - before) >= best_cost:
            continue

        if is_plain:
            detour, position = _shortest_detour(state, search, new, index)
            cost += running_cost(van, van.time_factor * detour, 0.0, van.time_factor * detour)
        else:
            added, detour, position = _cheapest_detour(
                state, search, new, index, best_cost - cost, rate, max(after - before, 0)
            )
            cost += added
        spare = route.spare_minutes - van.time_factor * detour - visit.stop_minutes
        if position == NONE or (spare < min(route.spare_minutes, 0.0) and not search.move.is_bold):
            continue
        room = parcels_in(spare, rules.unload_minutes, MANY_PARCELS)
        cost += overflow_cost(rate, max(after, load - max(room, 0)) - before)
        if cost < best_cost:
            best_cost, best_index, best_position = cost, index, position
    return best_cost, best_index, best_position


@inlined
def _shortest_detour(state: State, search: Search, new: int, index: int) -> tuple[float, int]:
    """The hottest loop of all. It has no branch, and reads along rows only."""
    place, no_road = state.visits[new].place, state.rules.no_road
    inbound, outbound = search.travel_to[place], state.travel[place]
    path, legs, length = state.path[index], state.legs[index], state.trips[index].length
    overlooked = search.move.until_blink
    shortest, best, to = math.inf, NONE, inbound[path[0]]
    for position in range(length + 1):
        there = path[position + 1]
        detour = min(to, no_road) + min(outbound[there], no_road) - legs[position]
        is_better = (detour < shortest) & (position != overlooked)
        shortest, best = detour if is_better else shortest, position if is_better else best
        to = inbound[there]
    search.move.until_blink -= length + 1
    if search.move.until_blink < 0:
        search.move.until_blink = below(search.stream, int(2 / max(search.dials.blink, 1e-9)))
    state.tally.work += length // 4 + 2
    return shortest, best


@kernel
def _cheapest_detour(
    state: State, search: Search, new: int, index: int, limit: float, rate: float, excess: int
) -> tuple[float, float, int]:
    """The cost under `limit`, minutes and position, where km, waiting and lateness count too.

    So does what returns add to the `excess` with which the trip would leave.
    """
    rules, visit, trip = state.rules, state.visits[new], state.trips[index]
    route, place, path, legs = (
        state.routes[trip.route],
        visit.place,
        state.path[index],
        state.legs[index],
    )
    van, inbound, outbound = state.vans[route.van], search.travel_to[place], state.travel[place]
    pace, no_road, has_km = van.time_factor, rules.no_road, rules.has_km
    per_minute = running_cost(van, pace, 0.0, pace) + search.dials.tolerance
    most_saved = running_cost(van, 0.0, 0.0, route.idle)  # A stop may fill a wait.
    minds_hours = rules.has_timing and not search.move.is_bold
    opens, closes = state.spans[new, 0, 0], min(state.spans[new, visit.num_spans - 1, 1], visit.due)
    is_free = van.available_until - van.available_from > van.shift_minutes
    is_duty_at_stake = (
        is_free or van.cost_per_paid_minute > 0 or visit.num_spans > 1 or rules.has_dates
    )
    unloading = rules.unload_minutes * handled(visit)
    cheapest, shortest, best = limit, 0.0, NONE
    for position in range(trip.length + 1):
        here, there = path[position], path[position + 1]
        to, onward = min(inbound[here], no_road), min(outbound[there], no_road)
        detour = to + onward - legs[position]
        cost = per_minute * detour
        if has_km:
            km = state.km[here, place] + state.km[place, there] - state.km[here, there]
            cost += math.inf if is_too_far(search, route.km + km, van) else van.cost_per_km * km
        if cost - most_saved >= cheapest:
            continue
        if minds_hours:
            leeway = max(timed(state, trip.route).overrun, 0.0) + SLACK
            head, tail = head_before(state, index, position), tail_after(state, index, position)
            if rules.has_dates:
                head = held_up(state, index, head, visit.ready)
            if head.earliest_end > closes + leeway or head.lateness > leeway + unloading:
                break
            done = max(head.earliest_end + pace * to, opens) + visit.stop_minutes
            late = done - min(closes, tail.latest_start - pace * onward) - leeway
            if late > 0:
                continue
            if is_duty_at_stake:
                cost += cost_of_timing(
                    state, search, trip.route, head, pace * to, new, pace * onward, tail, rate
                )
            else:  # The same, but quicker.
                cost += search.minute_costs[route.van] * max(late + unloading, 0.0)
        if rules.has_returns and cost < cheapest:
            cost += overflow_cost(rate, excess_on_leg(state, visit, index, position) - excess)
        if cost < cheapest and uniform(search.stream) >= search.dials.blink:
            cheapest, shortest, best = cost, detour, position
    state.tally.work += trip.length // 2 + 2
    return cheapest, shortest, best
