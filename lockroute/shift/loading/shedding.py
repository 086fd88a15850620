"""Takes parcels off a changed route until it keeps every rule, the cheapest first."""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.dropping import drop
from lockroute.shift.loading.lateness import shed_lateness
from lockroute.shift.route.cargo import overload
from lockroute.shift.route.load import handled, may_carry, may_stay_behind, place
from lockroute.shift.route.prices import price_of
from lockroute.shift.route.state import NONE, NOWHERE, State
from lockroute.shift.route.timing import list_visits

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
            if not shed_lateness(state, state.touched_routes[slot]):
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
            drop(state, 0, list_visits(state, index, rank, rank + 1), level, excess, leg)
    if route.load > route.room:
        size = list_visits(state, index, 0, route.num_trips)
        drop(state, 0, size, 0, float(route.load - route.room), NONE)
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
                excess = visit.load[level] - visit.room[level]
                if excess > 0:
                    state.listed[0], is_fit = twin, False
                    drop(state, 0, 1, level, float(excess), _PARCELS_ONLY)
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
