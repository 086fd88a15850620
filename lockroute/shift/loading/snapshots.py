"""Whole solutions on their way into a state, and out of it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import entry, inlined, kernel
from lockroute.shift.arrays import NamedVan
from lockroute.shift.loading.edits import conclude, cost_of, move_cost, place, refresh, touch
from lockroute.shift.loading.incremental import reload
from lockroute.shift.loading.state import NOWHERE, Index, Indices, State
from lockroute.shift.solution import Solution, Tour


class Snapshot(NamedTuple):
    """A solution in a form that a kernel can write and read."""

    vans: Indices
    """The van type of each route."""
    lengths: Indices
    sites: Indices
    """The routes' sites, one route after the other."""
    placed: Indices


def to_snapshot(state: State, solution: Solution, named: Sequence[NamedVan] = ()) -> Snapshot:
    """Tours of the `named` vans take the first routes, and the others follow in their order."""
    by_name = {tour.name: tour for tour in solution.tours}
    names = {each.name for each in named}
    tours = [by_name.get(name, Tour(van, ())) for name, van in named]
    tours += [tour for tour in solution.tours if tour.name not in names]
    vans, lengths = np.zeros((2, len(state.routes)), Index)
    vans[1 : 1 + len(tours)] = [tour.van for tour in tours]
    lengths[1 : 1 + len(tours)] = [len(tour.sites) for tour in tours]
    sites = np.zeros(len(state.sites), Index)
    sites[: lengths.sum()] = [site for tour in tours for site in tour.sites]
    return Snapshot(vans, lengths, sites, solution.placed.astype(Index))


def from_snapshot(snapshot: Snapshot, named: Sequence[NamedVan] = ()) -> Solution:
    ends, sites = snapshot.lengths.cumsum().tolist(), snapshot.sites.tolist()
    tours = [
        Tour(
            int(snapshot.vans[route]),
            tuple(sites[ends[route - 1] : ends[route]]),
            named[route - 1].name if route <= len(named) else None,
        )
        for route in np.flatnonzero(snapshot.lengths).tolist()
    ]
    return Solution(tours, snapshot.placed.astype(np.int64))


@entry
def restore(state: State, snapshot: Snapshot, everywhere: Indices) -> bool:
    """Takes over a snapshot's routes and loading, and improves that loading as far as chains do.

    False, and no change, if a route is late even when empty. `everywhere` lists all routes.
    """
    conclude(state, True)
    for site in state.sites:
        site.route = NOWHERE
    start = 0
    for index in everywhere:
        length = snapshot.lengths[index]
        if length or state.routes[index].length or index <= state.rules.num_named:
            touch(state, index)
            for position in range(length):
                state.stops[index, position] = snapshot.sites[start + position]
            refresh(state, index, snapshot.vans[index], length)
            start += length
    for sign in (-1, 1):
        for option in range(len(state.placed)):
            if sign * (snapshot.placed[option] - state.placed[option]) > 0:
                place(state, option, snapshot.placed[option] - state.placed[option])

    _recount(state)

    is_valid = is_better = reload(state, everywhere, len(everywhere), math.inf)
    conclude(state, is_valid)
    while is_better:
        limit = cost_of(state.tally) * (1 - 1e-12)
        for index in everywhere:
            if state.routes[index].length:
                touch(state, index)
        is_better = reload(state, everywhere, len(everywhere), limit)
        conclude(state, is_better)
    save(state, snapshot)
    return is_valid


@inlined
def _recount(state: State) -> None:
    """Clears the rounding errors of past sums."""
    tally = state.tally
    tally.transport = tally.penalty = 0.0
    for route in state.routes:
        tally.transport += route.cost
    for group in state.groups:
        if group.next < group.end:
            tally.penalty += state.parcels[group.next].rest
    for site in state.sites:
        site.worth = 0.0
        for option in range(site.first_option, site.end_option):
            group = state.groups[state.options[option].group]
            site.worth += state.placed[option] * group.mean_worth
            tally.penalty += state.placed[option] * move_cost(state, group, site.billed_route)


@kernel
def save(state: State, snapshot: Snapshot) -> None:
    start = 0
    for index in range(len(state.routes)):
        route = state.routes[index]
        snapshot.vans[index], snapshot.lengths[index] = route.van, route.length
        for position in range(route.length):
            snapshot.sites[start + position] = state.stops[index, position]
        start += route.length
    for option in range(len(state.placed)):
        snapshot.placed[option] = state.placed[option]
    state.tally.work += start + len(state.placed) // 16
