"""The smallest changes to a state."""

from lockroute.core.kernel import inlined, kernel
from lockroute.mobile.anneal.state import State
from lockroute.mobile.anneal.stretch import Stretch, joined, store, stored
from lockroute.mobile.arrays import EPSILON

Window = tuple[float, float]


@inlined
def window_of(state: State, hub: int) -> Window:
    return state.sites[hub].opens, state.sites[hub].closes


@inlined
def stay(state: State, window: Window, load: int) -> Stretch:
    return window[0], window[1], state.rules.unload * load, 0.0, 0.0


@inlined
def penalty_of(state: State, route: int) -> float:
    dials, own = state.dials, state.routes[route]
    return float(dials.late_price * own.late + dials.idle_price * own.idle)


@kernel
def penalty_with(
    state: State, before: int, site: int, window: Window, load: int, after: int
) -> float:
    """The penalty of a route that has just this stop between two visits."""
    there = state.inbound[site, state.visits[before].site]
    onward = state.travel[site, state.visits[after].site]
    head = joined(stored(state.heads, before), there, stay(state, window, load))
    whole = joined(head, onward, stored(state.tails, after))
    return float(state.dials.late_price * whole[3] + state.dials.idle_price * whole[4])


@kernel
def retime(state: State, route: int) -> None:
    visits, own, minutes = state.visits, state.routes[route], 0.0
    start, end = 2 * route, 2 * route + 1
    head, tail = stored(state.heads, start), stored(state.tails, end)
    onward, back = visits[start], visits[end]
    for _ in range(own.length + 1):  # Both ways at once: the two chains overlap.
        ahead, behind = visits[onward.after], visits[back.before]
        leg = ahead.leg = state.travel[onward.site, ahead.site]
        head = joined(head, leg, stay(state, window_of(state, ahead.site), ahead.load))
        store(state.heads, onward.after, head)
        stop = stay(state, window_of(state, behind.site), behind.load)
        tail = joined(stop, state.travel[behind.site, back.site], tail)
        store(state.tails, back.before, tail)
        onward, back, minutes = ahead, behind, minutes + leg
    own.minutes = minutes
    own.late = head[3] if head[3] > EPSILON else 0.0
    own.idle = head[4] if head[4] > EPSILON and not state.rules.may_wait else 0.0


@kernel
def retime_hub(state: State, hub: int) -> None:
    visit = state.sites[hub].visit
    while visit:
        retime(state, state.visits[visit].route)
        visit = state.visits[visit].sibling


@kernel
def add_visit(state: State, hub: int, load: int, before: int) -> None:
    """Leaves the timing to the caller."""
    visits, tally, site = state.visits, state.tally, state.sites[hub]
    new = tally.unused
    visit = visits[new]
    tally.unused, tally.num_unused = visit.sibling, tally.num_unused - 1
    visit.site, visit.load, visit.route = hub, load, visits[before].route
    visit.before, visit.after, visit.sibling = before, visits[before].after, site.visit
    visits[before].after = visits[visit.after].before = site.visit = new
    site.owed -= load
    tally.num_routes += state.routes[visit.route].length == 0
    state.routes[visit.route].length += 1


@kernel
def drop_visit(state: State, old: int) -> None:
    visits, tally = state.visits, state.tally
    visit = visits[old]
    site = state.sites[visit.site]
    if site.visit == old:
        site.visit = visit.sibling
    else:
        elder = visits[site.visit]
        while elder.sibling != old:
            elder = visits[elder.sibling]
        elder.sibling = visit.sibling
    site.owed += visit.load
    visits[visit.before].after, visits[visit.after].before = visit.after, visit.before
    visit.sibling, visit.load = tally.unused, 0
    tally.unused, tally.num_unused = old, tally.num_unused + 1
    state.routes[visit.route].length -= 1
    tally.num_routes -= state.routes[visit.route].length == 0
    retime(state, visit.route)


@kernel
def regroup(state: State, hub: int) -> None:
    """Derives a hub's window from its points, after one has left."""
    site, own = state.sites[hub], state.points[hub]
    site.opens, site.closes = own.opens, own.closes
    for index in range(own.first, own.last):
        if state.sites[state.neighbours[index]].hub == hub:
            member = state.points[state.neighbours[index]]
            site.opens, site.closes = max(site.opens, member.opens), min(site.closes, member.closes)
    retime_hub(state, hub)


@inlined
def enqueue(state: State, site: int) -> None:
    state.pool[state.dials.num_pooled] = site
    state.dials.num_pooled += 1
