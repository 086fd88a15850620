"""Gives every waiting hub its visits, and every waiting point a hub, each as cheaply as can be."""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import kernel
from lockroute.mobile.anneal.edits import window_of
from lockroute.mobile.anneal.offers import accept, quote
from lockroute.mobile.anneal.state import State

_FIRST = 1e9  # Taken off the keys of hubs that are owed parcels: no point can join them yet.


@kernel
def recreate(state: State) -> bool:
    """False if some parcels find no locker at all, which leaves the state incomplete."""
    dials, is_complete = state.dials, True
    _sort_pool(state)
    # A gap in a route is no reason for a detour while other stops may yet fill it.
    idle_price = dials.idle_price
    for index in range(dials.num_pooled):
        done = (index + 1) / dials.num_pooled
        dials.idle_price = idle_price * max(1 - dials.patience, done**4)
        point = state.pool[index]
        site = state.sites[point]
        if site.owed:
            is_complete = _supply(state, point)
        elif not site.hub:
            is_complete = _cover(state, point)
        if not is_complete:
            break
    dials.idle_price = idle_price
    return is_complete


@kernel
def _supply(state: State, hub: int) -> bool:
    if quote(state, hub, window_of(state, hub), state.sites[hub].owed, math.inf, 0) == math.inf:
        return False
    accept(state, hub, 0, state.dials.num_offered)
    return True


@kernel
def _sort_pool(state: State) -> None:
    """At random, or the largest, the most pressed, the farthest or the earliest first."""
    pool, keys = state.pool, state.keys
    is_first_plan = not state.tally.num_routes  # The earliest first would make a poor one.
    order = below(state.stream, 3 if is_first_plan else 8)
    for index in range(state.dials.num_pooled):
        site, key = pool[index], uniform(state.stream)
        point = state.points[site]
        if order == 0:
            key -= max(point.demand, state.sites[site].owed)
        elif order == 1:
            key += point.closes - point.opens
        elif order == 2:
            key -= point.outward
        elif order == 3:
            key += point.closes
        if state.sites[site].owed:
            key -= _FIRST
        while index and keys[index - 1] > key:
            pool[index], keys[index] = pool[index - 1], keys[index - 1]
            index -= 1
        pool[index], keys[index] = site, key


@kernel
def _cover(state: State, point: int) -> bool:
    """Sends a point to an open hub, or opens one: at the point, or at a free neighbour."""
    own, dials, sites = state.points[point], state.dials, state.sites
    if not own.demand:
        return True
    best, best_hub, best_row, best_size, free, num_free = math.inf, 0, 1, 0, 0, 0
    num_near, shift = own.last - own.first, below(state.stream, own.last - own.first)
    for step in range(num_near + 2):
        if step < num_near:
            hub = state.neighbours[own.first + (step + shift) % num_near]
            if not sites[hub].hub and hub != point:
                num_free += 1
                free = free if below(state.stream, num_free) else hub
            if sites[hub].hub != hub or sites[hub].owed or uniform(state.stream) < dials.blink:
                continue
            opens, closes, parcels = sites[hub].opens, sites[hub].closes, own.demand
        else:
            hub = point if step == num_near else free
            if not hub or (hub == free and best < math.inf and uniform(state.stream) < 0.5):
                continue
            host = state.points[hub]
            opens, closes, parcels = (
                host.opens,
                host.closes,
                own.demand + host.demand * (hub == free),
            )
        window = max(opens, own.opens), min(closes, own.closes)
        if window[0] < window[1]:
            cost = quote(state, hub, window, parcels, best, 1 - best_row)
            if cost < best:
                best, best_hub, best_row, best_size = cost, hub, 1 - best_row, dials.num_offered
    if best_hub:
        if not sites[best_hub].hub:
            sites[best_hub].opens, sites[best_hub].closes = -math.inf, math.inf
            _admit(state, best_hub, best_hub)
        if best_hub != point:
            _admit(state, point, best_hub)
        accept(state, best_hub, best_row, best_size)
    return best_hub > 0


@kernel
def _admit(state: State, point: int, hub: int) -> None:
    own, site = state.points[point], state.sites[hub]
    state.sites[point].hub = hub
    site.opens, site.closes = max(site.opens, own.opens), min(site.closes, own.closes)
    site.demand += own.demand
    site.owed += own.demand
