"""What a visit seems to cost besides its detour, on a trip that is driven or on a further one."""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.route.cost import running_cost
from lockroute.shift.route.load import handled
from lockroute.shift.route.segments import (
    SLACK,
    Segment,
    duty,
    overrun,
)
from lockroute.shift.route.state import State
from lockroute.shift.route.timing import (
    stay_of,
    with_visit,
)


@inlined
def overflow_cost(rate: float, parcels: int) -> float:
    return rate * parcels if parcels > 0 else 0.0


@inlined
def cost_of_boarding(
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
def weigh_depots(state: State, search: Search, visit: Record) -> None:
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
def is_too_far(search: Search, km: float, van: Record) -> bool:
    return bool(km > van.max_km + SLACK and not search.move.is_bold)


@kernel
def cost_of_timing(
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
