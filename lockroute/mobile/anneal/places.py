"""Where on the routes a new visit fits best, and with how many parcels."""

import math

from lockroute.core.draws import uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.mobile.anneal.edits import Window, penalty_of, penalty_with
from lockroute.mobile.anneal.state import State
from lockroute.mobile.arrays import EPSILON


@kernel
def best_place(
    state: State,
    hub: int,
    window: Window,
    least: int,
    most: int,
    limit: float,
    offer: Record,
) -> float:
    """The cheapest new visit below `limit` on a route without the stamp, or else infinity."""
    rules, dials, visits = state.rules, state.dials, state.visits
    inbound, outbound, best = state.inbound[hub], state.travel[hub], limit
    for index in range(_list_gaps(state, hub, limit)):
        before = state.gaps[index]
        after, number = visits[before].after, visits[before].route
        route = state.routes[number]
        detour = inbound[visits[before].site] + outbound[visits[after].site] - visits[after].leg
        cost = rules.minute_cost * detour + (0.0 if route.length else rules.locker_cost)
        late = state.heads[before, 0] + state.heads[before, 2] - window[1]
        delay = window[0] + rules.unload * least - state.tails[after, 1]
        # At best, the new visit fills all the time that the route idles.
        floor = dials.late_price * max(0.0, max(late, delay) - route.late)
        floor -= dials.idle_price * route.idle
        if cost + floor >= best:
            continue
        load = fitting_load(state, before, hub, window[0], after, least, most)
        cost += penalty_with(state, before, hub, window, load, after) - penalty_of(state, number)
        if cost < best and (not route.length or uniform(state.stream) >= dials.blink):
            best, offer.visit, offer.load, offer.is_new = cost, before, load, True
    return best if best < limit else math.inf


@kernel
def _list_gaps(state: State, hub: int, limit: float) -> int:
    """Puts into `gaps` the visits that are worth following, and returns how many they are.

    They are those of routes with time to fill, those around the nearest other hubs, and the start
    of one empty route. With a `reach` of 0, they are all.
    """
    dials, visits, gaps, count = state.dials, state.visits, state.gaps, 0
    num_left, may_open = state.tally.num_routes, True
    for index in range(len(state.routes)):
        if not num_left and not may_open:
            break
        route, visit = state.routes[index], 2 * index
        if route.length:
            num_left, is_listed = num_left - 1, route.idle > 0 or not dials.reach
        else:
            is_listed = may_open
        if is_listed and state.stamps[index] != dials.stamp:
            may_open &= route.length > 0
            for _ in range(route.length + 1):
                gaps[count], count, visit = visit, count + 1, visits[visit].after
    last = count + (dials.reach if limit > 0 else 0)
    for near in state.nearest[hub]:
        if count >= last:
            break
        visit = state.sites[near].visit
        while visit:
            index = visits[visit].route
            if state.stamps[index] != dials.stamp and not state.routes[index].idle:
                gaps[count], gaps[count + 1], count = visit, visits[visit].before, count + 2
            visit = visits[visit].sibling
    return count


@inlined
def fitting_load(
    state: State, before: int, hub: int, opens: float, after: int, least: int, most: int
) -> int:
    """The largest load in a range that makes no later stop late, or else the smallest."""
    if least == most or not state.rules.unload:
        return most
    leaves = state.heads[before, 0] + state.heads[before, 2]
    arrival = max(opens, leaves + state.inbound[hub, state.visits[before].site])
    minutes = state.tails[after, 1] - state.travel[hub, state.visits[after].site] - arrival
    return int(max(least, min(most, (minutes + EPSILON) / state.rules.unload)))
