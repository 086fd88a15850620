"""Turns a chromosome of the inner layer into routes that keep the rules, where it can.

A gene is the number of a visit, or from `len(hubs)` up a return to the depot.
"""

import math

from lockroute.core.kernel import entry, kernel
from lockroute.core.types import Ints
from lockroute.mobile.anneal.edits import add_visit, drop_visit, penalty_with, retime, window_of
from lockroute.mobile.anneal.places import best_place
from lockroute.mobile.anneal.state import State
from lockroute.mobile.arrays import EPSILON


@entry
def repair(state: State, genes: Ints, hubs: Ints, loads: Ints) -> tuple[float, float]:
    """Follows the genes, and moves the visits that break a rule to their cheapest places.

    Returns the cost and the minutes of fault. Afterwards the state holds the routes, and `genes`
    their hubs, with 0 after each route.
    """
    visits, route, num_left = state.visits, 0, 0
    for index in range(len(state.routes)):
        while state.routes[index].length:
            drop_visit(state, visits[2 * index].after)
    for gene in genes:
        if gene >= len(hubs):
            route += 1
            continue
        hub, end = hubs[gene], 2 * route + 1
        last = visits[end].before
        _rule_out_routes_of(state, hub)
        is_barred = state.stamps[route] == state.dials.stamp
        penalty = penalty_with(state, last, hub, window_of(state, hub), loads[gene], end)
        if is_barred or penalty > EPSILON * state.dials.late_price:
            genes[num_left] = gene
            num_left += 1
        else:
            add_visit(state, hub, loads[gene], last)
            retime(state, route)

    cost = fault = 0.0
    for gene in genes[:num_left]:
        hub, load, offer = hubs[gene], loads[gene], state.offers[0, 0]
        window = window_of(state, hub)
        _rule_out_routes_of(state, hub)
        if best_place(state, hub, window, load, load, math.inf, offer) < math.inf:
            add_visit(state, hub, load, offer.visit)
            retime(state, visits[offer.visit].route)
        else:
            fault += state.rules.shift + 1

    genes[:], count = 0, 0
    for index in range(len(state.routes)):
        each, visit = state.routes[index], visits[2 * index].after
        if each.length:
            cost += state.rules.locker_cost + state.rules.minute_cost * each.minutes
            fault += each.late + each.idle
            for _ in range(each.length):
                genes[count], visit = visits[visit].site, visits[visit].after
                count += 1
            count += 1
    return cost, fault


@kernel
def _rule_out_routes_of(state: State, hub: int) -> None:
    state.dials.stamp += 1
    visit = state.sites[hub].visit
    while visit:
        state.stamps[state.visits[visit].route] = state.dials.stamp
        visit = state.visits[visit].sibling
