"""The annealing loop."""

import math

from lockroute.core.draws import uniform
from lockroute.core.kernel import entry, kernel
from lockroute.core.types import Ints
from lockroute.mobile.anneal.edits import enqueue, retime
from lockroute.mobile.anneal.polish import rebalance, recentre
from lockroute.mobile.anneal.recreate import recreate
from lockroute.mobile.anneal.ruin import ruin
from lockroute.mobile.anneal.state import State
from lockroute.mobile.arrays import EPSILON


@entry
def complete(state: State) -> bool:
    """Adds what a state lacks after `put`. False if that fails."""
    dials = state.dials
    dials.num_pooled, dials.blink, dials.greed, dials.split_chance = 0, 0.0, 1.0, 0.0
    for route in range(len(state.routes)):
        retime(state, route)
    for site in range(1, len(state.sites)):
        enqueue(state, site)
    if not recreate(state):
        return False
    _appraise(state)
    return True


@entry
def anneal(state: State, iterations: int) -> None:
    """Iterates at one temperature and one penalty."""
    dials, stream = state.dials, state.stream
    cost, fault = _appraise(state)
    _copy(state.memory, state.saved)
    for _ in range(iterations):
        limit = cost + dials.penalty * fault - dials.temperature * math.log(1 - uniform(stream))
        if state.tally.num_routes > dials.most_routes:
            limit = math.inf
        dials.num_pooled = 0
        dials.blink = 0.01 if uniform(stream) < 0.8 else 0.4 * uniform(stream)
        dials.greed = min(1.0, 2 * uniform(stream))
        dials.split_chance = 0.0 if uniform(stream) < 0.9 else 0.5 * uniform(stream)

        ruin(state)
        new_cost = new_fault = math.inf
        if recreate(state):
            _polish(state)
            new_cost, new_fault = _appraise(state)
        if new_cost + dials.penalty * new_fault < limit:
            cost, fault = new_cost, new_fault
            _copy(state.memory, state.saved)
        else:
            _copy(state.saved, state.memory)
        dials.num_sound += fault == 0


@kernel
def _polish(state: State) -> None:
    for index in range(state.dials.num_pooled):
        if state.sites[state.pool[index]].hub == state.pool[index]:
            recentre(state, state.pool[index])
    for route in range(len(state.routes) if state.rules.unload else 0):
        if state.routes[route].fault > EPSILON:
            rebalance(state, route)


@kernel
def _appraise(state: State) -> tuple[float, float]:
    """The cost and the fault. Keeps the state as the best if it has less fault, or else cost."""
    dials, minutes, fault = state.dials, 0.0, 0.0
    for index in range(len(state.routes)):
        route = state.routes[index]
        minutes += route.minutes
        fault += route.fault if route.fault > EPSILON else 0.0
    cost = state.rules.minute_cost * minutes + state.rules.locker_cost * state.tally.num_routes
    if fault < dials.best_fault or (fault == dials.best_fault and cost < dials.best_cost):
        dials.best_cost, dials.best_fault = cost, fault
        _copy(state.memory, state.best)
    return cost, fault


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
