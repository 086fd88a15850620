"""Whether a visit is best put on a trip of its own, or in a further van. Costs are guesses."""

import math

from lockroute.core.draws import uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.improve.anneal.estimates import (
    cost_of_boarding,
    cost_of_timing,
    is_too_far,
    overflow_cost,
)
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.route.cargo import parcels_of
from lockroute.shift.route.cost import running_cost
from lockroute.shift.route.edits import has_spare_trip
from lockroute.shift.route.load import handled
from lockroute.shift.route.schedule import most_work, parcels_in
from lockroute.shift.route.segments import (
    SLACK,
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


@inlined
def has_opening(state: State, search: Search, new: int, rate: float, rival: float) -> bool:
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
    if (spare < 0 and not search.move.is_bold) or is_too_far(search, km, van):
        return math.inf
    cost = van.fixed_cost + running_cost(
        van, empty + to + back, km, duty(whole) - stay_of(state, visit)
    )
    cost += cost_of_boarding(state, search, new, route, van_type, depot)
    return float(cost + overflow_cost(rate, _excess(state, visit, van, 0, spare)))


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
    if spare < 0 or is_too_far(search, route.km + km, van):
        return math.inf
    cost = running_cost(van, driving, km, driving + reload)
    cost += cost_of_boarding(state, search, new, index, route.van, depot if rank else van.start)
    before = max(0, route.load - max(route.room, 0))
    cost += overflow_cost(rate, _excess(state, visit, van, route.load - before, spare))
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
        cost += cost_of_timing(state, search, index, head, to, new, onward, tail, rate)
    state.tally.work += 3
    return cost
