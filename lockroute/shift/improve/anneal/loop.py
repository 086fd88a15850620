"""The annealing loop."""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel, large_entry
from lockroute.shift.improve.anneal.odds import chance_to_load, learn, pay_allowance
from lockroute.shift.improve.anneal.recreate import recreate
from lockroute.shift.improve.anneal.ruin import ruin
from lockroute.shift.improve.anneal.search import Search, some_visit
from lockroute.shift.loading.incremental import load_anew
from lockroute.shift.loading.snapshots import save
from lockroute.shift.route.edits import conclude, cost_of
from lockroute.shift.route.load import overflow_of, spare_of
from lockroute.shift.route.state import State

_WORK_OF_AN_ITERATION = 150  # Besides what its parts count for themselves.
_OVERFLOW_SPREAD = math.log(20)  # Guesses range from the lowest to 20 times that.
_OPTIONS_CHEAP_TO_SAVE = 8_000  # With more, a run of new bests is saved only now and then.


@large_entry
def anneal(state: State, search: Search, max_iterations: int, max_work: int) -> int:
    """Iterates at one temperature until either limit is reached, and returns how often."""
    return _anneal(state, search, max_iterations, max_work)


@kernel
def _anneal(state: State, search: Search, max_iterations: int, max_work: int) -> int:
    dials, move, tally = search.dials, search.move, state.tally
    iterations, last_work = 0, tally.work + max_work
    next_save, work_between_saves = 0, len(state.placed) - _OPTIONS_CHEAP_TO_SAVE
    while iterations < max_iterations and tally.work < last_work:
        iterations += 1
        tally.work += _WORK_OF_AN_ITERATION
        former_cost, former_routes = cost_of(tally), tally.num_routes
        limit = former_cost - dials.temperature * math.log(1 - uniform(search.stream))
        if tally.num_routes < dials.fewest_routes:
            limit = math.inf

        pay_allowance(search.odds)
        _draw_move(state, search)
        if ruin(state, search):
            recreate(state, search)
        limit += dials.van_rebate * (tally.num_routes - former_routes)

        is_kept = _is_allowed(state, search, former_routes)
        if is_kept and _is_loading_unchanged(state, search):
            is_kept = cost_of(tally) < limit
        elif is_kept:
            is_kept = uniform(search.stream) < chance_to_load(state, search, limit)
            if is_kept:
                is_kept = load_anew(state, search.nearby, move.num_nearby, limit)
                is_news = abs(cost_of(tally) - former_cost) > dials.tolerance
                learn(search.odds, tally.work, is_kept and is_news)
        conclude(state, is_kept)

        if cost_of(tally) < dials.best_cost - dials.tolerance and tally.work >= next_save:
            dials.best_cost, next_save = cost_of(tally), tally.work + work_between_saves
            save(state, search.best)
    return iterations


@inlined
def _draw_move(state: State, search: Search) -> None:
    dials, move, stream = search.dials, search.move, search.stream
    move.number += 1
    move.seed = some_visit(state, search, 1 + below(stream, state.rules.num_lockers))
    move.overflow_rate = dials.overflow_unit * math.exp(_OVERFLOW_SPREAD * uniform(stream))
    if uniform(stream) < dials.strictness:
        move.overflow_rate = math.inf
    move.flexible_share = max(0.0, 2 * uniform(stream) - 1) ** 2
    move.thrift = min(1.0, 0.2 + 3 * uniform(stream))
    move.is_eager = uniform(stream) < 0.05
    move.is_bold = uniform(stream) < dials.boldness
    move.forced_load, move.may_open, move.is_reshaped = 0.0, True, False
    move.num_pooled = move.num_nearby = move.num_hosts = move.skipped = 0


@inlined
def _is_allowed(state: State, search: Search, former_routes: int) -> bool:
    """Whether there are enough routes, or at least more than before, and every pin holds."""
    for slot in range(state.tally.num_touched_trips if state.rules.num_named else 0):
        index = state.touched_trips[slot]
        for position in range(state.trips[index].former_length):
            visit = state.visits[state.former_stops[index, position]]
            if visit.pin and visit.pin != state.trips[visit.trip].route:
                return False
    return bool(state.tally.num_routes >= min(search.dials.fewest_routes, former_routes + 1))


@inlined
def _is_loading_unchanged(state: State, search: Search) -> bool:
    """True if stops only changed their order, and that neither takes nor gives needed time."""
    if search.move.is_reshaped or state.tally.num_logged:
        return False
    if state.rules.has_timing or state.rules.has_parcel_depots:
        return False
    for slot in range(search.move.num_pooled):
        if state.visits[search.pool[slot].visit].trip != search.pool[slot].former_trip:
            return False
    for slot in range(state.tally.num_touched_routes):
        index = state.touched_routes[slot]
        route = state.routes[index]
        if route.van != route.former_van or route.room < 0 or overflow_of(state, index):
            return False
        if spare_of(state, index) > route.former_spare == 0:
            return False
    return True
