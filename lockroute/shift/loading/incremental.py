"""Loads anew after routes have changed: sheds what no longer fits, then delivers what can be.

Its cost follows what the change touches. It is exact where loading is a flow problem, which it
is unless a van's limit on large parcels, opening hours or wages cut across the lockers' limits.
"""

import math

from lockroute.core.heap import clear, is_empty, pop, push
from lockroute.core.kernel import inlined, kernel
from lockroute.core.records import Rows
from lockroute.shift.loading.chains import FREE, apply_chain, find_chain, room_through
from lockroute.shift.loading.shedding import shed, shed_lateness
from lockroute.shift.route.edits import cost_of
from lockroute.shift.route.load import place, room_on_trip, spare_of
from lockroute.shift.route.segments import duty
from lockroute.shift.route.state import NONE, State
from lockroute.shift.route.timing import with_longer_stay


@kernel
def load_anew(state: State, nearby: Rows, num_nearby: int, limit: float) -> bool:
    """Loads the touched routes, and says whether the plan is valid and costs under `limit`.

    The parcels that get a try are those just shed, and those waiting for a locker on a touched
    trip. If that leaves new room unused, those waiting on the other `nearby` trips follow.
    """
    tally = state.tally
    if not shed(state, True):
        return False
    clear(state.heap)
    tally.sweep += 1
    for slot in range(tally.num_logged):
        _enqueue(state, state.options[state.log[slot].option].group)
    for slot in range(tally.num_touched_trips):
        _enqueue_trip(state, state.touched_trips[slot])
    _deliver(state, nearby, num_nearby, limit)
    if _has_new_room(state):
        for slot in range(num_nearby):
            if state.trips[nearby[slot]].touched_in != tally.change:
                _enqueue_trip(state, nearby[slot])
        _deliver(state, nearby, num_nearby, limit)

    for slot in range(tally.num_touched_routes if state.rules.has_timing else 0):
        if not shed_lateness(state, state.touched_routes[slot]):
            return False
    return cost_of(tally) < limit


@kernel
def _deliver(state: State, nearby: Rows, num_nearby: int, limit: float) -> None:
    """Tries the queue's parcels, the dearest first, for as long as `limit` is within reach."""
    tally = state.tally
    tally.floor = _least_price(state, nearby, num_nearby)
    while not is_empty(state.heap):
        index = pop(state.heap)
        group = state.groups[index]
        is_in_vain = cost_of(tally) - tally.hope >= limit or group.next == group.end
        group.is_queued, tally.hope, tally.work = False, tally.hope - group.hope, tally.work + 4
        if is_in_vain or state.parcels[group.next].worth <= tally.floor:
            continue
        last, leaving, entering = find_chain(state, index)
        if entering == NONE:
            if last == NONE:
                continue
        elif not _pays_its_wage(state, entering, state.parcels[group.next].worth):
            continue
        before = group.next
        if last == NONE:
            _place_many(state, entering)
        else:
            apply_chain(state, last, leaving, entering)
        if group.next > before:
            _enqueue(state, index)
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
    visit, minutes, rate = (
        state.options[option].visit,
        state.rules.unload_minutes,
        _wage_rate(state, option),
    )
    if worth < rate * minutes and state.rules.has_timing:
        minutes = duty(with_longer_stay(state, visit, minutes)) - duty(
            with_longer_stay(state, visit, 0.0)
        )
    return bool(worth >= rate * minutes)


@inlined
def _least_price(state: State, nearby: Rows, num_nearby: int) -> float:
    """Of a chain. If all vans are full, it must end by leaving some parcel behind."""
    for slot in range(num_nearby):
        if state.trips[nearby[slot]].length and room_on_trip(state, nearby[slot], 0) > 0:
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
        visit = state.visits[state.stops[index, position]]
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
    rival = max(rival, _wage_rate(state, option) * state.rules.unload_minutes)
    amount = room_through(state, option, group.end - group.next)
    while amount > 1 and state.parcels[group.next + amount - 1].worth < rival:
        amount -= 1
    if amount > 0:
        place(state, option, amount)
