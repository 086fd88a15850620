"""Where a visit could go: into a nearby trip, or into a further one. Costs are guesses."""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.route.cargo import added_overweight, excess_on_leg, parcels_of
from lockroute.shift.route.cost import running_cost
from lockroute.shift.route.edits import has_spare_trip
from lockroute.shift.route.load import handled
from lockroute.shift.route.schedule import most_work, parcels_in
from lockroute.shift.route.segments import (
    SLACK,
    Segment,
    availability,
    departure,
    duty,
    joined,
    overrun,
    reloading,
)
from lockroute.shift.route.state import NONE, NOWHERE, State
from lockroute.shift.route.timetable import MANY_PARCELS
from lockroute.shift.route.timing import (
    head_before,
    held_up,
    stay_of,
    tail_after,
    timed,
    with_visit,
)

_FORCED_VAN = 0.2  # The chance that a forced trip gets a further van though another could make it.


@inlined
def _offer(search: Search, cost: float, route: int, van: int, rank: int, depot: int) -> None:
    opening = search.opening
    opening.cost, opening.route, opening.van, opening.rank, opening.depot = (
        cost,
        route,
        van,
        rank,
        depot,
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
        _weigh_depots(state, search, state.visits[new])
    cost, index, position = limit, NOWHERE, 0
    if only_trip or state.visits[new].pin or search.move.forced_load == 0:
        cost, index, position = _best_place(state, search, new, rate, only_trip, limit)
    if not only_trip and _has_opening(state, search, new, rate, cost):
        cost, index, position = search.opening.cost, NOWHERE, 0
    return cost if cost < limit else math.inf, index, position


@inlined
def _has_opening(state: State, search: Search, new: int, rate: float, rival: float) -> bool:
    """Whether a further trip or van costs less than `rival`. It is then in `search.opening`."""
    rules, move, pin, opening = state.rules, search.move, state.visits[new].pin, search.opening
    if not has_spare_trip(state, 1):
        return False
    opening.cost = rival
    needs_van = move.forced_load > 0 and (
        state.tally.num_routes < search.dials.fewest_routes or uniform(search.stream) < _FORCED_VAN
    )
    wages = search.dials.least_wage * stay_of(state, state.visits[new])
    may_pay = (
        rules.has_reloads and not needs_van and rival - wages > search.traits[new].least_trip_cost
    )
    if may_pay or rules.num_named:
        _offer_trip(state, search, new, rate, pin)
    if move.may_open and not pin and opening.cost - wages > search.traits[new].least_van_cost:
        _offer_van(state, search, new, rate, opening.cost)
    return bool(opening.cost < rival)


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
        cost = _cost_of_boarding(state, search, new, trip.route, route.van, trip.depot)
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
        if cost + _price(rate, max(after, load - max(route.room, 0)) - before) >= best_cost:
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
        cost += _price(rate, max(after, load - max(room, 0)) - before)
        if cost < best_cost:
            best_cost, best_index, best_position = cost, index, position
    return best_cost, best_index, best_position


@inlined
def _price(rate: float, parcels: int) -> float:
    return rate * parcels if parcels > 0 else 0.0


@inlined
def _cost_of_boarding(
    state: State, search: Search, new: int, route: int, van: int, depot: int
) -> float:
    """What a visit costs on a trip wherever it is put. Infinite if the van may not go there."""
    rules, visit = state.rules, state.visits[new]
    if rules.has_zones and state.is_barred[visit.zone, van]:
        return math.inf
    cost = running_cost(state.vans[van], 0.0, 0.0, stay_of(state, visit))
    if rules.move_cost and route != visit.billed_route:
        cost += rules.move_cost * visit.load[0]
    if rules.has_parcel_depots:
        cost += search.move.thrift * (search.depot_worth[ANY_DEPOT] - search.depot_worth[depot])
    return cost


@kernel
def _weigh_depots(state: State, search: Search, visit: Record) -> None:
    """Sets `search.depot_worth` for the visit that is to be placed."""
    for depot in range(len(search.depot_worth)):
        search.depot_worth[depot] = 0.0
    for option in range(visit.first_option, visit.end_option):
        group = state.groups[state.options[option].group]
        if state.placed[option] and group.depot != ANY_DEPOT:
            search.depot_worth[group.depot] += state.placed[option] * group.mean_worth
            search.depot_worth[ANY_DEPOT] += state.placed[option] * group.mean_worth
    state.tally.work += (visit.end_option - visit.first_option) // 2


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
            cost += math.inf if _is_too_far(search, route.km + km, van) else van.cost_per_km * km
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
                cost += _cost_of_timing(
                    state, search, trip.route, head, pace * to, new, pace * onward, tail, rate
                )
            else:  # The same, but quicker.
                cost += search.minute_costs[route.van] * max(late + unloading, 0.0)
        if rules.has_returns and cost < cheapest:
            cost += _price(rate, excess_on_leg(state, visit, index, position) - excess)
        if cost < cheapest and uniform(search.stream) >= search.dials.blink:
            cheapest, shortest, best = cost, detour, position
    state.tally.work += trip.length // 2 + 2
    return cheapest, shortest, best


@inlined
def _is_too_far(search: Search, km: float, van: Record) -> bool:
    return bool(km > van.max_km + SLACK and not search.move.is_bold)


@kernel
def _cost_of_timing(
    state: State,
    search: Search,
    index: int,
    head: Segment,
    to: float,
    new: int,
    onward: float,
    tail: Segment,
    rate: float,
) -> float:
    """Of the waiting and lateness that a visit adds. Infinite if it is late even when empty."""
    route = state.routes[index]
    van = state.vans[route.van]
    whole = with_visit(state, head, to, new, onward, tail, van.shift_minutes)
    late = overrun(whole, van.shift_minutes) - max(route.overrun, 0.0)
    if late > state.rules.unload_minutes * handled(state.visits[new]) + SLACK:
        return math.inf
    waiting = duty(whole) - whole.work - route.waiting
    cost = search.minute_costs[route.van] * max(late, 0.0) + running_cost(van, 0.0, 0.0, waiting)
    if state.rules.has_dates and late > SLACK:
        cost += rate * late / state.rules.unload_minutes
    return float(cost)


@kernel
def _offer_van(state: State, search: Search, new: int, rate: float, limit: float) -> None:
    """Makes `search.opening` the best spare van for a visit under `limit`. Any, if more come."""
    move, best_key = search.move, math.inf
    may_approach = state.rules.has_parcel_depots and has_spare_trip(state, 2)
    for index in range(len(state.vans)):
        van = state.vans[index]
        num_depots = van.end_reload - van.first_reload if may_approach else 0
        for slot in range(1 + num_depots if state.num_free[index] > 0 else 0):
            depot = state.reload_depots[van.first_reload + slot - 1] if slot else van.start
            cost = _cost_alone(state, search, new, rate, NOWHERE, index, depot if slot else NONE)
            key = uniform(search.stream) if move.forced_load or move.is_eager else cost
            if key < best_key and cost < limit:
                best_key = key
                _offer(search, cost, NOWHERE, index, min(slot, 1), depot)


@kernel
def _cost_alone(
    state: State, search: Search, new: int, rate: float, route: int, van_type: int, via: int
) -> float:
    """Of a route with one visit, for which the van may first drive empty to the depot `via`."""
    rules, van, visit = state.rules, state.vans[van_type], state.visits[new]
    depot, reload = (van.start, 0.0) if via == NONE else (via, state.reload_minutes[via])
    empty, to = _minutes(state, van, van.start, depot), _minutes(state, van, depot, visit.place)
    back, day = _minutes(state, van, visit.place, van.end), availability(van)
    km = (
        _km(state, van.start, depot)
        + _km(state, depot, visit.place)
        + _km(state, visit.place, van.end)
    )
    head = joined(departure(van, 0.0), empty, reloading(reload, visit.ready))
    head = departure(van, visit.ready) if via == NONE else head
    whole = with_visit(state, head, to, new, back, day, van.shift_minutes)
    unloading = rules.unload_minutes * handled(visit)
    spare = SLACK + unloading - max(overrun(whole, van.shift_minutes), whole.work - most_work(van))
    if (spare < 0 and not search.move.is_bold) or _is_too_far(search, km, van):
        return math.inf
    cost = van.fixed_cost + running_cost(
        van, empty + to + back, km, duty(whole) - stay_of(state, visit)
    )
    cost += _cost_of_boarding(state, search, new, route, van_type, depot)
    return float(cost + _price(rate, _excess(state, visit, van, 0, spare)))


@inlined
def _minutes(state: State, van: Record, here: int, there: int) -> float:
    return float(van.time_factor * min(state.travel[here, there], state.rules.no_road))


@inlined
def _km(state: State, here: int, there: int) -> float:
    return float(state.km[here, there]) if state.rules.has_km else 0.0


@kernel
def _excess(state: State, visit: Record, van: Record, others: int, spare_minutes: float) -> int:
    """The parcels too many for a trip with one visit, on a route that has `others` to unload."""
    room = parcels_in(spare_minutes, state.rules.unload_minutes, MANY_PARCELS)
    excess: int = others + handled(visit) - max(room, 0)
    for level in range(state.rules.num_sizes):
        excess = max(excess, max(visit.load[level], visit.picked[level]) - van.room[level])
    return max(excess, parcels_of(state, max(visit.kg, visit.picked_kg) - van.max_kg))


@kernel
def _offer_trip(state: State, search: Search, new: int, rate: float, only_route: int) -> None:
    """Makes it the best trip with one visit for a nearby van that is in use or has a name."""
    for slot in range(1 if only_route else search.move.num_hosts):
        index = only_route if only_route else search.hosts[slot]
        route = state.routes[index]
        van = state.vans[route.van]
        if (
            route.num_trips == 0
            and index <= state.rules.num_named
            and state.num_free[route.van] > 0
        ):
            cost = _cost_alone(state, search, new, rate, index, route.van, NONE)
            if cost < search.opening.cost:
                _offer(search, cost, index, route.van, 0, van.start)
        for rank in range(route.num_trips + 1 if 0 < route.num_trips < van.trips else 0):
            for depot in state.reload_depots[van.first_reload : van.end_reload]:
                cost = _cost_of_trip(state, search, new, rate, index, rank, depot)
                if cost < search.opening.cost:
                    _offer(search, cost, index, route.van, rank, depot)


@inlined
def _cost_of_trip(
    state: State, search: Search, new: int, rate: float, index: int, rank: int, depot: int
) -> float:
    """The visit and a reload take the place of one leg: the first, or the last of a trip."""
    route, visit, trip = (
        state.routes[index],
        state.visits[new],
        state.lineups[index, max(rank - 1, 0)],
    )
    van, position = state.vans[route.van], state.trips[trip].length if rank else 0
    here, there = state.path[trip, position], state.path[trip, position + 1]
    second, third = depot if rank else visit.place, visit.place if rank else depot
    first_leg, last_leg = _minutes(state, van, here, second), _minutes(state, van, third, there)
    between, reload = _minutes(state, van, second, third), state.reload_minutes[depot]
    driving = first_leg + between + last_leg - van.time_factor * state.legs[trip, position]
    km = (
        _km(state, here, second)
        + _km(state, second, third)
        + _km(state, third, there)
        - _km(state, here, there)
    )
    spare = route.spare_minutes - driving - reload - visit.stop_minutes
    if spare < 0 or _is_too_far(search, route.km + km, van):
        return math.inf
    cost = running_cost(van, driving, km, driving + reload)
    cost += _cost_of_boarding(state, search, new, index, route.van, depot if rank else van.start)
    before = max(0, route.load - max(route.room, 0))
    cost += _price(rate, _excess(state, visit, van, route.load - before, spare))
    is_hopeful = cost - running_cost(van, 0.0, 0.0, route.idle) < search.opening.cost
    if state.rules.has_timing and not search.move.is_bold and is_hopeful:
        timed(state, index)
        head, tail = head_before(state, trip, position), tail_after(state, trip, position)
        if rank:
            head, to, onward = (
                joined(head, first_leg, reloading(reload, visit.ready)),
                between,
                last_leg,
            )
        else:
            tail = joined(reloading(reload, state.trips[trip].ready), last_leg, tail)
            head, to, onward = departure(van, visit.ready), first_leg, between
        cost += _cost_of_timing(state, search, index, head, to, new, onward, tail, rate)
    state.tally.work += 3
    return cost
