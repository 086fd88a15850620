"""What it would cost to bring more parcels to a hub: on its visits, and on new ones."""

import math

from lockroute.core.draws import uniform
from lockroute.core.kernel import inlined, kernel
from lockroute.mobile.anneal.edits import Window, add_visit, penalty_of, penalty_with, retime_hub
from lockroute.mobile.anneal.places import best_place, fitting_load
from lockroute.mobile.anneal.state import State
from lockroute.mobile.arrays import EPSILON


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

    cost = 0.0
    for index in range(num_new):
        offer, num_later = state.offers[row, index], num_new - index - 1
        least = max(1, parcels - spare - num_later * capacity)
        most = least + math.ceil(dials.greed * (min(capacity, parcels - num_later) - least))
        cost += best_place(state, hub, window, least, most, limit - cost, offer)
        if cost == math.inf:
            return cost
        state.stamps[visits[offer.visit].route] = dials.stamp
        parcels -= offer.load

    dials.num_offered, visit = num_new, state.sites[hub].visit
    while visit:
        old, offer = visits[visit], state.offers[row, dials.num_offered]
        room = max(0, capacity - old.load)
        spare -= room
        least, most = old.load + max(0, parcels - spare), old.load + min(room, parcels)
        load = fitting_load(state, old.before, hub, window[0], old.after, least, most)
        cost += penalty_with(state, old.before, hub, window, load, old.after)
        cost -= penalty_of(state, old.route)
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


@inlined
def _capacity(state: State, hub: int, opens: float) -> int:
    """What one visit can take: the locker's capacity, or less for lack of time to get home."""
    rules, point = state.rules, state.points[hub]
    minutes = rules.shift - point.homeward - max(opens, point.outward) + EPSILON
    if 0 < rules.unload <= minutes < rules.unload * rules.capacity:
        return int(minutes / rules.unload)
    return int(rules.capacity)
