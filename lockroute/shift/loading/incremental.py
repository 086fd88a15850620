"""Loads anew after routes have changed: sheds what no longer fits, then delivers what can be.

Its cost follows what the change touches. It is exact where loading is a flow problem without
prices, which it is unless a van's limit on large parcels, weight, returns, times or wages cut
across the lockers' limits.
"""

import math

from lockroute.core.heap import clear, is_empty, pop, push
from lockroute.core.kernel import inlined, kernel
from lockroute.core.records import Rows
from lockroute.core.types import Record
from lockroute.shift.loading.chains import (
    FREE,
    MOST_NODES,
    apply_chain,
    entry_price,
    find_chain,
    room_through,
)
from lockroute.shift.loading.promotion import promote_around
from lockroute.shift.loading.shedding import confirm, shed
from lockroute.shift.route.edits import cost_of
from lockroute.shift.route.load import place, room_in, spare_of
from lockroute.shift.route.prices import set_credits
from lockroute.shift.route.segments import duty
from lockroute.shift.route.state import NONE, NOWHERE, State
from lockroute.shift.route.timing import with_parcels

_PROMOTIONS = 3  # About the most that one loading gains by them, in dearest choices.


@kernel
def load_anew(state: State, nearby: Rows, num_nearby: int, limit: float, promotes: bool) -> bool:
    """Loads the touched routes, and says whether the plan is valid and costs under `limit`.

    The parcels that get a try are those just shed, and those waiting for a locker on a touched
    trip. If that leaves new room unused, those waiting on the other `nearby` trips follow. Then, if
    it `promotes`, delivered parcels try for cheaper choices.
    """
    tally = state.tally
    if not shed(state, True):
        return False
    clear(state.heap)
    tally.sweep += 1
    reach = limit + _PROMOTIONS * state.rules.dearest_choice * promotes
    for slot in range(tally.num_logged):
        _enqueue(state, state.options[state.log[slot].option].group)
    for slot in range(tally.num_touched_trips):
        _enqueue_trip(state, state.touched_trips[slot])
    _deliver(state, nearby, num_nearby, reach)
    if _has_new_room(state):
        for slot in range(num_nearby):
            if state.trips[nearby[slot]].touched_in != tally.change:
                _enqueue_trip(state, nearby[slot])
        _deliver(state, nearby, num_nearby, reach)

    if promotes and state.rules.has_prices and tally.transport + tally.penalty < reach:
        promote_around(state)
    state.routes[state.trips[tally.held_trip].route].is_timed, tally.held_trip = False, NOWHERE
    return confirm(state) and cost_of(tally) < limit


@kernel
def _deliver(state: State, nearby: Rows, num_nearby: int, limit: float) -> None:
    """Tries the queue's parcels, the dearest first, for as long as `limit` is within reach."""
    tally, shortfall, num_drops = state.tally, state.tally.shortfall + 1, 0
    tally.floor = _least_price(state, nearby, num_nearby)
    while not is_empty(state.heap):
        index = pop(state.heap)
        group = state.groups[index]
        is_in_vain = tally.transport + tally.penalty - tally.hope >= limit
        group.is_queued, tally.hope, tally.work = False, tally.hope - group.hope, tally.work + 4
        if is_in_vain or group.next == group.end:
            continue
        worth = state.parcels[group.next].worth
        if state.rules.share_bonus and tally.shortfall < shortfall:
            shortfall = tally.shortfall  # Only as it falls, or two parcels could take turns.
            set_credits(state, 0)
        if worth + state.shares[0].credit <= tally.floor:
            continue
        last, leaving, entering = find_chain(state, index, worth, 2, MOST_NODES)
        if entering == NONE:
            num_drops += last != NONE  # Prices that differ only by rounding could go round too.
            if last == NONE or num_drops > 4 * len(state.parcels):
                continue
        else:
            gain = worth - entry_price(state, entering) if last == NONE else worth
            if not _pays_its_wage(state, entering, gain):
                continue
        before = group.next
        if last == NONE:
            _place_many(state, entering)
        else:
            apply_chain(state, last, leaving, entering)
        if group.next > before:
            _enqueue(state, index)
            if group.is_return:
                _offer_compartment(state, group)
            if entering == NONE:
                _enqueue(state, state.options[leaving].group)
            else:
                tally.floor = _least_price(state, nearby, num_nearby)
    tally.hope = 0.0


@inlined
def _wage_rate(state: State, option: int) -> float:
    trip = state.trips[state.visits[state.options[option].visit].trip]
    return float(state.vans[state.routes[trip.route].van].cost_per_paid_minute)


@inlined
def _pays_its_wage(state: State, option: int, worth: float) -> bool:
    """Unloading a parcel costs paid time, except where the van would wait anyway."""
    minutes, rate = state.rules.unload_minutes, _wage_rate(state, option)
    if worth < rate * minutes and state.rules.has_timing:
        minutes = duty(with_parcels(state, option, 1)) - duty(with_parcels(state, option, 0))
    return bool(worth >= rate * minutes)


@inlined
def _least_price(state: State, nearby: Rows, num_nearby: int) -> float:
    """Of a chain. If all vans are full, it must end by leaving some parcel behind."""
    for slot in range(num_nearby):
        trip = state.trips[nearby[slot]]
        route = state.routes[trip.route]
        has_cells = state.rules.has_returns or room_in(trip, 0) > 0
        if trip.length and route.load < route.room and has_cells:
            return FREE
    return float(state.rules.least_worth)


@inlined
def _has_new_room(state: State) -> bool:
    gained = 0
    for slot in range(state.tally.num_touched_routes):
        index = state.touched_routes[slot]
        gained += spare_of(state, index) - state.routes[index].former_spare
    return gained > 0


@kernel
def _enqueue_trip(state: State, index: int) -> None:
    for position in range(state.trips[index].length):
        _enqueue_visit(state, state.visits[state.stops[index, position]])


@kernel
def _offer_compartment(state: State, group: Record) -> None:
    """Gives the parcels that wait for a return's locker a further try."""
    for choice in range(group.first_choice, group.end_choice):
        visit = state.visits[state.options[state.choices[choice].option].visit]
        if visit.picked[0]:
            state.tally.sweep += 1
            _enqueue_visit(state, visit)


@inlined
def _enqueue_visit(state: State, visit: Record) -> None:
    for listed in range(visit.first_option, visit.first_option + visit.num_waiting):
        _enqueue(state, state.options[state.waiting[listed]].group)


@inlined
def _enqueue(state: State, index: int) -> None:
    """Queues a group that has a parcel waiting."""
    group = state.groups[index]
    if group.next == group.end:
        return
    if not group.is_queued:
        group.is_queued, group.hope = True, 0.0
        push(state.heap, -state.parcels[group.next].worth, index)
    state.tally.hope += state.parcels[group.next].rest - group.hope
    group.hope = state.parcels[group.next].rest


@inlined
def _place_many(state: State, option: int) -> None:
    """Delivers as many parcels as fit, of those worth no less than the next in the queue."""
    group = state.groups[state.options[option].group]
    rival = -math.inf if is_empty(state.heap) else -state.heap[1].key
    wage = _wage_rate(state, option) * state.rules.unload_minutes
    rival = max(rival, wage + state.choice_costs[option])
    amount = room_through(state, option, group.end - group.next)
    while amount > 1 and state.parcels[group.next + amount - 1].worth < rival:
        amount -= 1
    if amount > 0:
        place(state, option, amount)
