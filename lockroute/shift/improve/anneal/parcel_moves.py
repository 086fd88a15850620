"""Ruin and recreate parcel by parcel, for sites that get so few that they come and go with them.

Small pooled visits give up their parcels, which are then *loose*. Each goes where it costs least:
to a visit that is made, or to a new one at any of its choices. No van is overfilled on the way.
"""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.improve.anneal.places import find_place
from lockroute.shift.improve.anneal.recreate import put
from lockroute.shift.improve.anneal.ruin import cut
from lockroute.shift.improve.anneal.search import Search, note_trip, some_visit
from lockroute.shift.loading.chains import entry_price, room_through
from lockroute.shift.route.cargo import added_overweight
from lockroute.shift.route.cost import running_cost
from lockroute.shift.route.load import full_level, handled, may_carry, move_cost, place
from lockroute.shift.route.prices import price_of, set_credits
from lockroute.shift.route.state import NONE, NOWHERE, State

_SMALL, _LARGE = 6, 40  # A visit with so many parcels always gives them up, and never.
_KEEP_OPEN = 0.3  # The chance that a shared site is visited again before any parcel asks for it.
_MOST_PULLED = 3  # Parcels from elsewhere, for each pooled site.
_ALL_TRIPS = 48  # With more, only those near a parcel's sites are tried.
_NUM_NEAR_SITES = 12


@kernel
def loosen(state: State, search: Search) -> None:
    """Leaves in the pool the visits that stay whole, and those that are opened on trust."""
    move, stream, slot, num_kept = search.move, search.stream, 0, 0
    largest = _SMALL if uniform(stream) < 0.5 else _SMALL + below(stream, _LARGE - _SMALL)
    num_near, attraction = move.num_pooled, uniform(stream) ** 2
    move.num_loose = 0
    while slot < move.num_pooled:  # A visit that loses its last parcel joins the pool.
        index, was_made = search.pool[slot].visit, search.pool[slot].former_trip != NOWHERE
        visit = state.visits[index]
        is_shared = visit.end_option - visit.first_option > 1
        is_kept = visit.pin or (handled(visit) > largest and index != move.skipped)
        for option in range(visit.first_option, visit.end_option):
            if state.placed[option] and not is_kept:
                _set_loose(state, search, option, state.placed[option])
        if slot < num_near and index != move.skipped:
            if not was_made or (is_shared and uniform(stream) < attraction):
                _pull(state, search, visit)
            is_kept = is_kept or (is_shared and uniform(stream) < _KEEP_OPEN)
            is_kept = is_kept or (not was_made and index == move.seed and uniform(stream) < 0.5)
        if is_kept:
            search.pool[num_kept] = search.pool[slot]
            num_kept += 1
        slot += 1
    move.num_pooled = num_kept


@kernel
def _set_loose(state: State, search: Search, option: int, amount: int) -> None:
    place(state, option, -amount)
    for _ in range(amount):
        _add_loose(search, state.options[option].group)


@inlined
def _add_loose(search: Search, group: int) -> None:
    if search.move.num_loose < len(search.loose):  # Any more are left to the loading.
        search.loose[search.move.num_loose].group = group
        search.move.num_loose += 1


@inlined
def _pull(state: State, search: Search, visit: Record) -> None:
    """Loosens some parcels that accept a site, wherever they are."""
    size = visit.end_option - visit.first_option
    start = below(search.stream, max(size, 1))
    for step in range(min(size, 1 + below(search.stream, _MOST_PULLED))):
        index = state.options[visit.first_option + (start + step) % size].group
        group = state.groups[index]
        if group.next < group.end:
            continue
        for choice in range(group.first_choice, group.end_choice):
            option = state.choices[choice].option
            holder = state.visits[state.options[option].visit]
            if state.placed[option] and holder.trip != NOWHERE:
                _set_loose(state, search, option, 1)
                if not handled(holder) and not holder.pin:
                    cut(state, search, holder.trip, holder.position, holder.position + 1, (0, 0))
                break
    for listed in range(visit.first_option, visit.first_option + min(visit.num_waiting, _LARGE)):
        index = state.options[state.waiting[listed]].group
        if not _is_loose(search, index):
            _add_loose(search, index)


@kernel
def _is_loose(search: Search, group: int) -> bool:
    slot = 0
    while slot < search.move.num_loose and search.loose[slot].group != group:
        slot += 1
    return bool(slot < search.move.num_loose)


@kernel
def place_loose(state: State, search: Search, limit: float) -> bool:
    """Then takes out the visits that have no parcel. False once `limit` is out of reach."""
    move, tally = search.move, state.tally
    for slot in range(move.num_absent):
        if not _is_loose(search, search.absent[slot]):
            _add_loose(search, search.absent[slot])
    if state.tally.num_trips <= _ALL_TRIPS:
        for index in range(1, len(state.trips)):
            if move.num_nearby >= state.tally.num_trips + state.tally.num_touched_trips:
                break
            note_trip(state, search, index)
    _sort_loose(state, search)
    move.forced_load, hope = 0.0, search.dials.hop_cost  # An empty visit may yet go.
    for slot in range(move.num_loose):
        hope += state.parcels[state.groups[search.loose[slot].group].first].worth
    for slot in range(move.num_loose):
        group = state.groups[search.loose[slot].group]
        if tally.transport + tally.penalty + tally.kg_price * tally.overweight - hope > limit:
            return False
        hope -= state.parcels[group.first].worth
        if group.next < group.end:
            if state.rules.share_bonus:
                set_credits(state, move.num_loose - slot - 1)
            _place_one(state, search, group)
    for slot in range(state.tally.num_touched_trips):
        index = state.touched_trips[slot]
        for position in range(state.trips[index].length - 1, -1, -1):
            visit = state.visits[state.stops[index, position]]
            if not handled(visit) and not visit.pin and not move.is_bold:
                move.num_pooled = 0  # The pool has been dealt with, and may have this one already.
                cut(state, search, index, position, position + 1, (0, 0))
    return True


@inlined
def _sort_loose(state: State, search: Search) -> None:
    """At random, or the heaviest, least flexible, farthest or dearest first. Returns go before."""
    loose, order = search.loose, below(search.stream, 10)
    for slot in range(search.move.num_loose):
        index, key = loose[slot].group, uniform(search.stream)
        group = state.groups[index]
        if order >= 9:
            key = 1e-6 * key - group.mean_worth
        elif order >= 8:
            visit = state.options[state.choices[group.first_choice].option].visit
            key = -search.traits[visit].round_trip * (1 + 1e-3 * key)
        elif order >= 6:
            key += group.end_choice - group.first_choice
        elif order >= 4:
            key = 1e-3 * key - group.kg
        key = -math.inf if group.is_return and order % 2 else key
        while slot and loose[slot - 1].key > key:
            loose[slot] = loose[slot - 1]
            slot -= 1
        loose[slot].key, loose[slot].group = key, index


@inlined
def _place_one(state: State, search: Search, group: Record) -> None:
    move, tried = search.move, NONE
    least = math.inf if move.is_eager else state.parcels[group.next].worth
    best, best_trip, best_position = NONE, NOWHERE, 0
    for choice in range(group.first_choice, group.end_choice):
        option = state.choices[choice].option
        index = state.options[option].visit
        visit, price = state.visits[index], price_of(state, option)
        trip = state.trips[visit.trip]
        if price > least or uniform(search.stream) < search.dials.blink:
            continue
        if visit.trip != NOWHERE:
            if may_carry(trip, group) and room_through(state, option, 1) > 0:
                van = state.vans[state.routes[trip.route].van]
                cost = entry_price(state, option) + move_cost(state, group, trip.route)
                cost += running_cost(van, 0.0, 0.0, state.rules.unload_minutes)
                cost += state.tally.kg_price * added_overweight(trip, group.kg)
                if cost <= least:
                    least, best = cost, option
        elif visit.place != tried and not handled(visit) and index != move.skipped:
            tried = visit.place
            if group.is_return or full_level(visit, state.options[option].size) == NONE:
                if state.tally.num_trips > _ALL_TRIPS:
                    _note_trips_near(state, search, search.traits[index].locker)
                _pretend(state, option, 1)
                limit = least - price
                cost, host, position = find_place(state, search, index, math.inf, NOWHERE, limit)
                _pretend(state, option, 0)
                if price + cost < least:
                    least, best, best_trip, best_position = price + cost, option, host, position
    if best != NONE:
        place(state, best, 1)
        if state.visits[state.options[best].visit].trip == NOWHERE:
            put(state, search, state.options[best].visit, best_trip, best_position)


@inlined
def _note_trips_near(state: State, search: Search, locker: int) -> None:
    for near in search.neighbours[locker, :_NUM_NEAR_SITES]:
        note_trip(state, search, state.visits[some_visit(state, search, near)].trip)


@kernel
def _pretend(state: State, option: int, amount: int) -> None:
    """Makes an empty visit look as if it had one parcel, or none: far quicker than `place`."""
    chosen = state.options[option]
    visit, group = state.visits[chosen.visit], state.groups[chosen.group]
    loaded, picked = amount * (1 - group.is_return), amount * group.is_return
    for level in range(chosen.size + 1):
        visit.load[level], visit.picked[level] = loaded, picked
    state.placed[option], visit.kg, visit.picked_kg = amount, loaded * group.kg, picked * group.kg
    visit.ready, visit.due = amount * group.ready, group.due if amount else math.inf


@kernel
def note_absent(state: State, search: Search) -> None:
    """Keeps `search.absent` up to date with a change that is kept."""
    move, size = search.move, 0
    for slot in range(move.num_absent + state.tally.num_logged):
        if slot < move.num_absent:
            index = search.absent[slot]
        else:
            index = state.options[state.log[slot - move.num_absent].option].group
        group, is_listed = state.groups[index], size == len(search.absent)
        worth = state.parcels[group.next].worth if group.next < group.end else 0.0
        if worth >= search.dials.required_worth:
            for other in range(size):
                is_listed |= search.absent[other] == index
            if not is_listed:
                search.absent[size] = index
                size += 1
    move.num_absent = size
