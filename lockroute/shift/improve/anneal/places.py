"""Where a locker could go: into a nearby route, or into a further van. Costs are guesses."""

import math

import numpy as np

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.arrays import SLACK_MINUTES
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.loading.edits import parcels_in
from lockroute.shift.loading.state import NONE, NOWHERE, State


@kernel
def best_place(
    state: State, search: Search, new: int, rate: float, only: int
) -> tuple[float, int, int]:
    """The cost, route and position of the best insertion, into the route `only` if one is given.

    Each parcel that it makes too many for the van costs `rate`.
    """
    rules, site = state.rules, state.sites[new]
    minds_hours = rules.has_hours and not search.move.is_bold
    best_cost, best_index, best_position = math.inf, NOWHERE, 0
    for slot in range(search.move.num_nearby if only == NOWHERE else 1):
        index = search.nearby[slot] if only == NOWHERE else only
        route = state.routes[index]
        van = state.vans[route.van]
        cost = rules.move_cost * site.load[0] if index != site.billed_route else 0.0
        if route.length == 0:
            if index > rules.num_named or van.num_free <= 0:
                continue
            cost += van.fixed_cost
        before, after = max(0, route.load[0] - max(route.room[0], 0)), 0
        for level in range(1, rules.num_sizes):
            before = max(before, route.load[level] - route.room[level])
            after = max(after, route.load[level] + site.load[level] - route.room[level])
        load = route.load[0] + site.load[0]
        more = max(after, load - max(route.room[0], 0)) - before
        if more > 0 and cost + rate * more >= best_cost:
            continue

        if minds_hours:
            detour, position = _timely_detour(state, search, new, index)
        else:
            detour, position = _shortest_detour(state, search, new, index)
        spare = route.spare_minutes - detour - site.stop_minutes
        if position == NONE or (spare < min(route.spare_minutes, 0.0) and not search.move.is_bold):
            continue
        room = parcels_in(spare, rules.unload_minutes, van.room[0])
        more = max(after, load - max(room, 0)) - before
        cost += van.cost_per_minute * detour + (rate * more if more > 0 else 0.0)
        if cost < best_cost:
            best_cost, best_index, best_position = cost, index, position
    return best_cost, best_index, best_position


@inlined
def _shortest_detour(state: State, search: Search, new: int, index: int) -> tuple[float, int]:
    """The hottest loop of all. It has no branch, and reads along rows only."""
    inbound, outbound, no_road = search.travel_to[new], state.travel[new], state.rules.no_road
    stops, legs, length = state.stops[index], state.legs[index], state.routes[index].length
    overlooked = search.move.until_blink
    shortest, best, to = math.inf, NONE, inbound[0]
    for position in range(length + 1):
        there = np.uint32(stops[position])
        detour = min(to, no_road) + min(outbound[there], no_road) - legs[position]
        is_better = (detour < shortest) & (position != overlooked)
        shortest, best = detour if is_better else shortest, position if is_better else best
        to = inbound[there]
    search.move.until_blink -= length + 1
    if search.move.until_blink < 0:
        search.move.until_blink = below(search.stream, int(2 / max(search.dials.blink, 1e-9)))
    state.tally.work += length // 4 + 2
    return shortest, best


@inlined
def _timely_detour(state: State, search: Search, new: int, index: int) -> tuple[float, int]:
    """As `_shortest_detour`, where the minutes by which a stop would run late count too."""
    no_road, route = state.rules.no_road, state.routes[index]
    shortest, best, here = math.inf, NONE, 0
    for position in range(route.length + 1):
        there = state.stops[index, position]
        to = min(search.travel_to[new, here], no_road)
        onward = min(state.travel[new, there], no_road)
        detour = to + onward - state.legs[index, position]
        if detour < shortest:
            detour += _lateness(state, route, (here, new, there), to, onward)
            if detour < shortest and uniform(search.stream) >= search.dials.blink:
                shortest, best = detour, position
        here = there
    state.tally.work += route.length // 2 + 2
    return shortest, best


@inlined
def _lateness(
    state: State, route: Record, path: tuple[int, int, int], to: float, onward: float
) -> float:
    """By how much a stop between two others runs late. Infinite if it does even when empty."""
    before, site, after = state.sites[path[0]], state.sites[path[1]], state.sites[path[2]]
    unloading = state.rules.unload_minutes * site.load[0]
    departure = max(before.departure + to, site.opens) + site.stop_minutes + unloading
    deadline = after.deadline if path[2] else state.vans[route.van].shift_minutes + SLACK_MINUTES
    late = departure - min(site.closes + SLACK_MINUTES, deadline - onward)
    return 0.0 if late <= 0 else float(late) if late <= unloading else math.inf


@inlined
def best_van(state: State, search: Search, new: int, rate: float) -> tuple[float, int]:
    """The cost and type of the best spare van for a trip to one locker. Any, if more follow."""
    rules, move, site = state.rules, search.move, state.sites[new]
    ready = max(state.travel[0, new], site.opens) + site.stop_minutes
    best_key, best_cost, best_type = math.inf, math.inf, NONE
    for index in range(len(state.vans)):
        van = state.vans[index]
        spare = min(van.shift_minutes - state.travel[new, 0], site.closes) + SLACK_MINUTES - ready
        if van.num_free <= 0 or (spare < 0 and not move.is_bold):
            continue
        excess = site.load[0] - max(0, parcels_in(spare, rules.unload_minutes, van.room[0]))
        for level in range(1, rules.num_sizes):
            excess = max(excess, site.load[level] - van.room[level])
        cost = van.fixed_cost + van.cost_per_minute * search.traits[new].round_trip
        cost += rules.move_cost * site.load[0] * (site.billed_route != NOWHERE)
        cost += rate * excess if excess > 0 else 0.0
        key = uniform(search.stream) if move.forced_load or move.is_eager else cost
        if key < best_key and cost < math.inf:
            best_key, best_cost, best_type = key, cost, index
    return best_cost, best_type
