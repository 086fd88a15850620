"""What it would cost to bring more parcels to a hub: on its visits, and on new ones."""

import math

from lockroute.core.draws import uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.mobile.anneal.edits import add_visit, fault_with, retime_hub
from lockroute.mobile.anneal.state import State
from lockroute.mobile.arrays import EPSILON

Window = tuple[float, float]


@kernel
def quote(state: State, hub: int, window: Window, parcels: int, limit: float, row: int) -> float:
    """Writes an offer into `row`, and returns its cost, or infinity if it is not below `limit`.

    A hub's visits are all on different routes, so the costs of an offer's parts add up.
    """
    dials, visits, capacity = state.dials, state.visits, _capacity(state, hub, window[0])
    spare, visit = 0, state.sites[hub].visit
    dials.stamp += 1
    while visit:
        state.stamps[visits[visit].route] = dials.stamp
        spare += max(0, capacity - visits[visit].load)
        visit = visits[visit].sibling
    num_new = max(0, (parcels - spare + capacity - 1) // capacity)
    if dials.split_chance and num_new < parcels and uniform(state.stream) < dials.split_chance:
        num_new += 1
    if num_new > min(state.tally.num_unused, len(state.routes)):
        return math.inf

    cost, num_routes = 0.0, state.tally.num_routes
    for index in range(num_new):
        offer, num_later = state.offers[row, index], num_new - index - 1
        least = max(1, parcels - spare - num_later * capacity)
        most = least + math.ceil(dials.greed * (min(capacity, parcels - num_later) - least))
        may_open = num_routes < dials.most_routes
        cost += best_place(state, hub, window, least, most, may_open, limit - cost, offer)
        if cost == math.inf:
            return cost
        route = visits[offer.visit].route
        state.stamps[route] = dials.stamp
        num_routes += state.routes[route].length == 0
        parcels -= offer.load

    dials.num_offered, visit = num_new, state.sites[hub].visit
    while visit:
        old, offer = visits[visit], state.offers[row, dials.num_offered]
        room = max(0, capacity - old.load)
        spare -= room
        least, most = old.load + max(0, parcels - spare), old.load + min(room, parcels)
        load = _fitting_load(state, old.before, hub, window[0], old.after, least, most)
        stop = window[0], window[1], state.rules.unload * load, 0.0
        fault = fault_with(state, old.before, hub, stop, old.after)
        cost += dials.penalty * (fault - state.routes[old.route].fault)
        offer.visit, offer.load, offer.is_new = visit, load - old.load, False
        parcels -= offer.load
        dials.num_offered, visit = dials.num_offered + 1, old.sibling
    return cost if cost < limit else math.inf


@kernel
def accept(state: State, hub: int, row: int, num_offered: int) -> None:
    for index in range(num_offered):
        offer = state.offers[row, index]
        if offer.is_new:
            add_visit(state, hub, offer.load, offer.visit)
        else:
            state.visits[offer.visit].load += offer.load
            state.sites[hub].owed -= offer.load
    retime_hub(state, hub)


@kernel
def best_place(
    state: State,
    hub: int,
    window: Window,
    least: int,
    most: int,
    may_open: bool,
    limit: float,
    offer: Record,
) -> float:
    """The cheapest new visit below `limit` on a route without the stamp, or else infinity."""
    rules, dials, visits, travel = state.rules, state.dials, state.visits, state.travel
    best, num_left = limit, state.tally.num_routes
    for index in range(len(state.routes)):
        route = state.routes[index]
        if not num_left and not may_open:
            break
        num_left -= route.length > 0
        if state.stamps[index] == dials.stamp or (rules.is_parked if route.length else not may_open):
            continue
        base = -dials.penalty * route.fault  # At best, the new visit mends the route.
        if not route.length:
            base, may_open = rules.locker_cost, False
        if base >= best:
            continue
        after = 2 * index
        for _ in range(route.length + 1):
            before, after = after, visits[after].after
            late = state.heads[before, 0] + state.heads[before, 2] - window[1]
            if base + dials.penalty * late >= best:
                break  # Every later place is later still.
            origin, goal = visits[before].site, visits[after].site
            detour = travel[origin, hub] + travel[hub, goal] - travel[origin, goal]
            cost = base + rules.minute_cost * detour
            early = window[0] + rules.unload * least - state.tails[after, 1]
            if cost + dials.penalty * max(0.0, early, late) >= best:
                continue
            load = _fitting_load(state, before, hub, window[0], after, least, most)
            stop = window[0], window[1], rules.unload * load, 0.0
            cost += dials.penalty * fault_with(state, before, hub, stop, after)
            if cost < best and (not route.length or uniform(state.stream) >= dials.blink):
                best, offer.visit, offer.load, offer.is_new = cost, before, load, True
    return best if best < limit else math.inf


@inlined
def _capacity(state: State, hub: int, opens: float) -> int:
    """What one visit can take: the locker's capacity, or less for lack of time to get home."""
    rules, point = state.rules, state.points[hub]
    minutes = rules.shift - point.homeward - max(opens, point.outward) + EPSILON
    if 0 < rules.unload <= minutes < rules.unload * rules.capacity:
        return int(minutes / rules.unload)
    return int(rules.capacity)


@kernel
def _fitting_load(
    state: State, before: int, hub: int, opens: float, after: int, least: int, most: int
) -> int:
    """The largest load in a range that makes no later stop late, or else the smallest."""
    if least == most or not state.rules.unload:
        return most
    leaves = state.heads[before, 0] + state.heads[before, 2]
    arrival = max(opens, leaves + state.travel[state.visits[before].site, hub])
    minutes = state.tails[after, 1] - state.travel[hub, state.visits[after].site] - arrival
    return int(max(least, min(most, (minutes + EPSILON) / state.rules.unload)))
