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

_REACH = 16
_FULL_SCAN_CHANCE = 0.05


@entry
def complete(state: State) -> bool:
    """Adds what a state lacks after `put`. False if that fails."""
    dials = state.dials
    dials.num_pooled, dials.blink, dials.greed, dials.split_chance = 0, 0.0, 1.0, 0.0
    dials.reach, dials.patience = 0, 0.0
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
    cost, late, idle = _appraise(state)
    _copy(state.memory, state.saved)
    for _ in range(iterations):
        limit = cost - dials.temperature * math.log(1 - uniform(stream))
        dials.num_pooled = 0
        dials.blink = 0.01 if uniform(stream) < 0.8 else 0.4 * uniform(stream)
        dials.reach = 0 if uniform(stream) < _FULL_SCAN_CHANCE else _REACH
        dials.patience = 1 - uniform(stream) ** 2
        dials.greed = min(1.0, 2 * uniform(stream))
        dials.split_chance = 0.0 if uniform(stream) < 0.9 else 0.5 * uniform(stream)

        ruin(state)
        outcome = math.inf, 0.0, 0.0
        if recreate(state):
            _polish(state)
            outcome = _appraise(state)
        if outcome[0] < limit:
            cost, late, idle = outcome
            _copy(state.memory, state.saved)
        else:
            _copy(state.saved, state.memory)
        dials.num_late += late > 0
        dials.num_idle += idle > 0


@kernel
def _polish(state: State) -> None:
    for index in range(state.dials.num_pooled):
        if state.sites[state.pool[index]].hub == state.pool[index]:
            recentre(state, state.pool[index])
    for route in range(len(state.routes) if state.rules.unload else 0):
        rebalance(state, route)


@kernel
def _appraise(state: State) -> tuple[float, float, float]:
    """The cost with penalties, and the minutes late and idle. Keeps the state if it is the best."""
    dials, minutes, late, idle = state.dials, 0.0, 0.0, 0.0
    for index in range(len(state.routes)):
        route = state.routes[index]
        minutes, late, idle = minutes + route.minutes, late + route.late, idle + route.idle
    cost = state.rules.minute_cost * minutes + state.rules.locker_cost * state.tally.num_routes
    fault = late + idle
    if fault < dials.best_fault or (fault == dials.best_fault and cost < dials.best_cost):
        dials.best_cost, dials.best_fault = cost, fault
        _copy(state.memory, state.best)
    return cost + dials.late_price * late + dials.idle_price * idle, late, idle


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
