"""Whole solutions on their way into a state, and out of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import inlined, kernel, large_entry
from lockroute.core.records import Index, Indices, Rows
from lockroute.shift.arrays import NamedVan
from lockroute.shift.loading.chains import MOST_NODES
from lockroute.shift.loading.incremental import load_anew
from lockroute.shift.loading.promotion import NEAR_NODES, promote
from lockroute.shift.loading.shedding import confirm, shed
from lockroute.shift.loading.waves import NUM_HOLDS, hold_trip
from lockroute.shift.route.edits import (
    add_trip,
    conclude,
    cost_of,
    rearrange,
    refresh,
    remove_trip,
    settle,
)
from lockroute.shift.route.load import move_cost, place
from lockroute.shift.route.prices import set_credits
from lockroute.shift.route.state import NOWHERE, State
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution

_LEEWAYS = 40.0, 6.0  # In parcels.
_ROUNDING, _NEVER = 1e-12, 2**62


class Snapshot(NamedTuple):
    """A solution in a form that a kernel can write and read."""

    vans: Indices
    """The van type of each route."""
    lengths: Indices
    steps: Indices
    """As in a `Tour`, one route after the other."""
    placed: Indices


def to_snapshot(state: State, solution: Solution, named: Sequence[NamedVan] = ()) -> Snapshot:
    """Tours of the `named` vans take the first routes, and the others follow in their order."""
    by_name = {tour.name: tour for tour in solution.tours}
    names = {each.name for each in named}
    tours = [by_name.get(name, Tour(van, ())) for name, van in named]
    tours += [tour for tour in solution.tours if tour.name not in names]
    vans, lengths = np.zeros((2, len(state.routes)), Index)
    vans[1 : 1 + len(tours)] = [tour.van for tour in tours]
    lengths[1 : 1 + len(tours)] = [len(tour.steps) for tour in tours]
    steps = np.zeros(len(state.visits) + len(state.trips), Index)
    steps[: lengths.sum()] = [step for tour in tours for step in tour.steps]
    return Snapshot(vans, lengths, steps, solution.placed.astype(Index))


def from_snapshot(snapshot: Snapshot, named: Sequence[NamedVan] = ()) -> Solution:
    ends, steps = snapshot.lengths.cumsum().tolist(), snapshot.steps.tolist()
    tours = [
        Tour(
            int(snapshot.vans[route]),
            tuple(steps[ends[route - 1] : ends[route]]),
            named[route - 1].name if route <= len(named) else None,
        )
        for route in np.flatnonzero(snapshot.lengths).tolist()
    ]
    return Solution(tours, snapshot.placed.astype(np.int64))


@large_entry
def restore(state: State, snapshot: Snapshot, everywhere: Rows) -> bool:
    """Takes over a snapshot's routes and loading, and improves that loading as far as chains do.

    A valid loading never gets worse. False, and no change, if a route breaks a rule even when
    empty. `everywhere` lists all trips.
    """
    return _restore(state, snapshot, everywhere)


@kernel
def _restore(state: State, snapshot: Snapshot, everywhere: Rows) -> bool:
    conclude(state, True)
    _take_routes(state, snapshot)
    for sign in (-1, 1):
        for option in range(len(state.placed)):
            if sign * (snapshot.placed[option] - state.placed[option]) > 0:
                place(state, option, snapshot.placed[option] - state.placed[option])
    _recount(state)

    is_valid = is_better = shed(state, False)
    conclude(state, is_valid)
    last_work = _NEVER
    while is_better:  # A pass that costs the same is kept: it may add parcels with no penalty.
        cost = cost_of(state.tally)
        rounding = _ROUNDING * abs(cost) + 1e-300
        if state.tally.work < last_work or not state.rules.has_prices:
            conclude(state, _load_all(state, everywhere, cost + rounding))
        last_work = min(last_work, state.tally.work + state.rules.patience)
        if state.rules.has_dates:
            _try_waves(state, everywhere, last_work)
        if state.rules.has_weights and state.tally.work < last_work:
            _try_lighter(state, everywhere)
        for most_nodes in 0, NEAR_NODES, MOST_NODES:
            if state.rules.has_prices:
                _promote_all(state, most_nodes, last_work if most_nodes else _NEVER)
        is_better = cost_of(state.tally) < cost - rounding
    save(state, snapshot)
    return is_valid


@kernel
def _load_all(state: State, everywhere: Rows, limit: float) -> bool:
    for index in range(1, len(state.routes)):
        if state.routes[index].num_trips:
            rearrange(state, index)
            settle(state, index, state.routes[index].van)
    return load_anew(state, everywhere, state.tally.num_trips, limit, False)


@inlined
def _try_lighter(state: State, everywhere: Rows) -> None:
    """Chains exchange one parcel for one. To overload, and shed by the kg, gets more for one."""
    for leeway in _LEEWAYS:
        limit = cost_of(state.tally) - _ROUNDING * abs(cost_of(state.tally))
        state.rules.kg_leeway = leeway * state.rules.usual_kg
        is_valid = _load_all(state, everywhere, limit)
        state.rules.kg_leeway = 0.0
        conclude(state, is_valid and _load_all(state, everywhere, limit))


@inlined
def _try_waves(state: State, everywhere: Rows, last_work: int) -> None:
    for index in range(1, state.tally.num_trips + 1):
        for hold in range(NUM_HOLDS):
            limit = cost_of(state.tally) - _ROUNDING * abs(cost_of(state.tally))
            if state.tally.work < last_work and hold_trip(state, index, hold):
                conclude(state, load_anew(state, everywhere[index - 1 :], 1, limit, False))


@kernel
def _promote_all(state: State, most_nodes: int, last_work: int) -> None:
    """Each promotion is kept only if it really pays."""
    if state.rules.share_bonus:
        set_credits(state, 0)
    state.tally.sweep += 1
    for option in range(len(state.placed)):
        is_kept = True
        while is_kept and state.placed[option] and state.tally.work < last_work:
            cost = cost_of(state.tally)
            state.tally.sweep += most_nodes != NEAR_NODES  # That pass is quick rather than exact.
            is_kept = (
                promote(state, option, most_nodes)
                and confirm(state)
                and cost_of(state.tally) < cost
            )
            if state.tally.num_logged:
                conclude(state, is_kept)


@inlined
def _take_routes(state: State, snapshot: Snapshot) -> None:
    """Its trips are numbered from 1, with no gaps."""
    for visit in state.visits:
        visit.trip = NOWHERE
    for index in range(1, len(state.trips)):
        if state.trips[index].route != NOWHERE:
            remove_trip(state, index)
            refresh(state, index, 0)
    first = 0
    for index in range(1, len(state.routes)):
        route, end, depot = state.routes[index], first + snapshot.lengths[index], 0
        while first < end or depot < 0:
            new, length = state.tally.num_trips + 1, 0
            add_trip(state, index, route.num_trips, new, max(~depot, 0))
            while first < end and snapshot.steps[first] > 0:
                state.stops[new, length] = snapshot.steps[first]
                first, length = first + 1, length + 1
            refresh(state, new, length)
            depot = snapshot.steps[first] if first < end else 0
            first += first < end
        if route.is_used or route.num_trips or index <= state.rules.num_named:
            rearrange(state, index)
            settle(state, index, snapshot.vans[index])


@inlined
def _recount(state: State) -> None:
    """Clears the rounding errors of past sums."""
    tally = state.tally
    tally.transport = tally.penalty = tally.overweight = 0.0
    for route in state.routes:
        tally.overweight += route.overweight
        tally.transport += route.cost
    for group in state.groups:
        if group.next < group.end:
            tally.penalty += state.parcels[group.next].rest
    for visit in state.visits:
        visit.worth = 0.0
        for option in range(visit.first_option, visit.end_option):
            group = state.groups[state.options[option].group]
            visit.worth += state.placed[option] * group.mean_worth
            cost = state.choice_costs[option] + move_cost(state, group, visit.billed_route)
            tally.penalty += state.placed[option] * cost


@kernel
def save(state: State, snapshot: Snapshot) -> None:
    size = 0
    for index in range(len(state.routes)):
        route, first = state.routes[index], size
        for rank in range(route.num_trips):
            trip = state.lineups[index, rank]
            if rank:
                snapshot.steps[size] = ~state.trips[trip].depot
                size += 1
            for position in range(state.trips[trip].length):
                snapshot.steps[size + position] = state.stops[trip, position]
            size += state.trips[trip].length
        snapshot.vans[index], snapshot.lengths[index] = route.van, size - first
    for option in range(len(state.placed)):
        snapshot.placed[option] = state.placed[option]
    state.tally.work += size + len(state.placed) // 16
