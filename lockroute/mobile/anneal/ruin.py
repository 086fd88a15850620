"""Takes strings of visits and single points out, near one place (Christiaens and Vanden Berghe)."""

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import kernel
from lockroute.mobile.anneal.edits import drop_visit, enqueue, regroup, retime
from lockroute.mobile.anneal.state import State

_TAIL_SWAP_CHANCE = 0.3
_WHOLE_ROUTE_CHANCE = 0.02


@kernel
def ruin(state: State) -> None:
    dials, stream = state.dials, state.stream
    nearest = state.nearest[1 + below(stream, len(state.sites) - 1)]
    size = 1 + below(stream, int(2 * dials.mean_removed))
    dissolving = uniform(stream) ** 2  # The chance that a visit takes its whole hub with it.
    is_whole = uniform(stream) < _WHOLE_ROUTE_CHANCE
    num_released = 0 if is_whole or uniform(stream) < 0.5 else below(stream, size + 1)
    longest, may_swap, last_gap = 1 + below(stream, size), uniform(stream) < _TAIL_SWAP_CHANCE, 0

    dials.stamp += 1
    for point in nearest:
        if dials.num_pooled >= size - num_released:
            break
        visit = _some_visit(state, state.sites[point].hub)
        if not visit or state.stamps[state.visits[visit].route] == dials.stamp:
            continue
        route = state.visits[visit].route
        state.stamps[route] = dials.stamp
        length = min(state.routes[route].length, 1 + below(stream, longest))
        if is_whole:
            length, is_whole = state.routes[route].length, False
        gap = _cut_string(state, visit, length, dissolving)
        if may_swap and last_gap:
            _swap_tails(state, last_gap, gap)
            may_swap = False
        last_gap = gap
    for point in nearest:
        if num_released and state.sites[point].hub and uniform(stream) < 0.7:
            _release(state, point)
            num_released -= 1


@kernel
def _some_visit(state: State, hub: int) -> int:
    chosen, count, visit = 0, 0, state.sites[hub].visit
    while visit:
        count += 1
        if count == 1 or not below(state.stream, count):
            chosen = visit
        visit = state.visits[visit].sibling
    return chosen


@kernel
def _cut_string(state: State, visit: int, length: int, dissolving: float) -> int:
    """Removes `length` visits in a row around one. Returns the visit that follows them."""
    visits = state.visits
    before, after = visits[visit].before, visits[visit].after
    for _ in range(length - 1):
        if visits[before].site and (not visits[after].site or uniform(state.stream) < 0.5):
            before = visits[before].before
        else:
            after = visits[after].after
    for _ in range(length):
        hub = visits[visits[before].after].site
        if uniform(state.stream) < dissolving:
            _dissolve(state, hub)
        else:
            if not state.sites[hub].owed:
                enqueue(state, hub)
            drop_visit(state, visits[before].after)
    return int(after)


@kernel
def _swap_tails(state: State, one: int, other: int) -> None:
    """Lets two routes change ends from these visits on, if each keeps a visit and none repeats."""
    visits = state.visits
    first, second = visits[one].route, visits[other].route
    if not (visits[one].load and visits[other].load):
        return
    if not (_may_move(state, one, second) and _may_move(state, other, first)):
        return
    lead, other_lead = visits[one].before, visits[other].before
    for visit, before, route in (one, other_lead, second), (other, lead, first):
        visits[before].after, visits[visit].before = visit, before
        while visits[visit].site:
            state.routes[visits[visit].route].length -= 1
            state.routes[route].length += 1
            visits[visit].route, before, visit = route, visit, visits[visit].after
        visits[before].after, visits[2 * route + 1].before = 2 * route + 1, before
    retime(state, first)
    retime(state, second)


@kernel
def _may_move(state: State, visit: int, route: int) -> bool:
    """Whether the route calls at none of the hubs from this visit on."""
    visits = state.visits
    while visits[visit].site:
        sibling = state.sites[visits[visit].site].visit
        while sibling:
            if visits[sibling].route == route:
                return False
            sibling = visits[sibling].sibling
        visit = visits[visit].after
    return True


@kernel
def _dissolve(state: State, hub: int) -> None:
    site = state.sites[hub]
    while site.visit:
        drop_visit(state, site.visit)
    for index in range(state.points[hub].first, state.points[hub].last):
        member = state.neighbours[index]
        if state.sites[member].hub == hub:
            state.sites[member].hub = 0
            enqueue(state, member)
    site.demand = site.owed = 0


@kernel
def _release(state: State, point: int) -> None:
    """Takes a point from its hub, and its parcels from the lightest visits."""
    hub, demand, visits = state.sites[point].hub, state.points[point].demand, state.visits
    site = state.sites[hub]
    if hub == point or site.demand == demand:
        _dissolve(state, hub)
        return
    state.sites[point].hub = 0
    enqueue(state, point)
    site.demand -= demand
    site.owed -= demand
    while site.owed < 0:
        lightest = visit = site.visit
        while visit:
            lightest = visit if visits[visit].load < visits[lightest].load else lightest
            visit = visits[visit].sibling
        if visits[lightest].load <= -site.owed:
            drop_visit(state, lightest)
        else:
            visits[lightest].load += site.owed
            site.owed = 0
    regroup(state, hub)
