"""Two changes to a finished hub that insertion cannot see: its place, and the split of its load."""

import math

from lockroute.core.kernel import kernel
from lockroute.mobile.anneal.edits import penalty_of, penalty_with, regroup, retime, window_of
from lockroute.mobile.anneal.state import State
from lockroute.mobile.arrays import EPSILON


@kernel
def recentre(state: State, hub: int) -> None:
    """Moves a hub to the best of its points that all the others can walk to."""
    own, sites, visits = state.points[hub], state.sites, state.visits
    if sites[hub].demand == own.demand:
        return
    best, least = hub, _cost_at(state, hub, hub) - EPSILON * state.dials.late_price
    for index in range(own.first, own.last):
        place = state.neighbours[index]
        if sites[place].hub == hub and place != hub:
            cost = _cost_at(state, hub, place)
            if cost < least and _reaches_all(state, hub, place):
                best, least = place, cost
    if best == hub:
        return
    for index in range(own.first, own.last):
        member = state.neighbours[index]
        if sites[member].hub == hub:
            sites[member].hub = best if state.points[member].demand else 0
    old, new = sites[hub], sites[best]
    new.demand, new.visit, old.demand, old.visit = old.demand, old.visit, 0, 0
    visit = new.visit
    while visit:
        visits[visit].site, visit = best, visits[visit].sibling
    regroup(state, best)


@kernel
def _cost_at(state: State, hub: int, place: int) -> float:
    cost, index, visits = 0.0, state.sites[hub].visit, state.visits
    window = window_of(state, hub)
    while index:
        visit = visits[index]
        minutes = state.travel[visits[visit.before].site, place]
        minutes += state.travel[place, visits[visit.after].site]
        cost += state.rules.minute_cost * minutes
        cost += penalty_with(state, visit.before, place, window, visit.load, visit.after)
        index = visit.sibling
    return cost


@kernel
def _reaches_all(state: State, hub: int, place: int) -> bool:
    for index in range(state.points[hub].first, state.points[hub].last):
        member = state.neighbours[index]
        is_served = state.sites[member].hub == hub and state.points[member].demand > 0
        if is_served and not state.may_cover[place, member]:
            return False
    return True


@kernel
def rebalance(state: State, route: int) -> None:
    """Lessens a route's fault by passing parcels to or from other visits of the same hubs."""
    visits, index = state.visits, state.visits[2 * route].after
    own = state.routes[route]
    while visits[index].site and own.late + own.idle:
        other = state.sites[visits[index].site].visit
        while other:
            if other != index:
                parcels = max(own.late, own.idle) / state.rules.unload - EPSILON
                parcels = math.ceil(min(parcels, state.rules.capacity))
                _pass_on(state, index, other, parcels)
                _pass_on(state, other, index, parcels)
            other = visits[other].sibling
        index = visits[index].after


@kernel
def _pass_on(state: State, source: int, target: int, parcels: int) -> None:
    giver, taker = state.visits[source], state.visits[target]
    parcels = min(parcels, giver.load - 1, state.rules.capacity - taker.load)
    if parcels <= 0:
        return
    hub, window = giver.site, window_of(state, giver.site)
    gain = penalty_of(state, giver.route) + penalty_of(state, taker.route)
    gain -= penalty_with(state, giver.before, hub, window, giver.load - parcels, giver.after)
    gain -= penalty_with(state, taker.before, hub, window, taker.load + parcels, taker.after)
    if gain > EPSILON * state.dials.late_price:
        giver.load -= parcels
        taker.load += parcels
        retime(state, giver.route)
        retime(state, taker.route)
