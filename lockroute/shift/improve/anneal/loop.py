"""The annealing loop."""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import inlined, kernel, large_entry
from lockroute.shift.improve.anneal.odds import chance_to_load, learn, pay_allowance
from lockroute.shift.improve.anneal.parcel_moves import loosen, note_absent, place_loose
from lockroute.shift.improve.anneal.recreate import recreate
from lockroute.shift.improve.anneal.ruin import ruin
from lockroute.shift.improve.anneal.search import Search, some_visit
from lockroute.shift.loading.incremental import load_anew
from lockroute.shift.loading.snapshots import save
from lockroute.shift.route.edits import conclude, cost_of
from lockroute.shift.route.load import overflow_of, spare_of
from lockroute.shift.route.prices import set_credits
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.state import State

_WORK_OF_AN_ITERATION = 150  # Besides what its parts count for themselves.
_OVERFLOW_SPREAD = math.log(20)  # Guesses range from the lowest to 20 times that.
_PRICE_STEP = 1e-3  # The share by which a price falls in an iteration.
_SHARE_RISE, _KG_RISE = 2.0, 0.5  # In steps, while a promise is missed or a van is too heavy.
_RESCUE = 0.1  # The chance that chains get a try at the parcels that found no place.
_UNDATING = 0.2  # The chance of a move that splits visits by their parcels' dates.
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
        if state.rules.share_bonus or dials.kg_leeway:
            _adapt_prices(state, search)
        former_cost, former_routes = cost_of(tally), tally.num_routes
        limit = former_cost - dials.temperature * math.log(1 - uniform(search.stream))
        if tally.num_routes < dials.fewest_routes:
            limit = math.inf

        pay_allowance(search.odds)
        _draw_move(state, search)
        is_recreated = ruin(state, search)
        move.is_by_parcel &= move.forced_load == 0 and move.number > 1
        if move.is_by_parcel:
            loosen(state, search)
        if is_recreated:
            recreate(state, search)
        is_kept = place_loose(state, search, limit) if move.is_by_parcel else True
        limit += dials.van_rebate * (tally.num_routes - former_routes)

        is_kept = is_kept and _is_allowed(state, search, former_routes)
        if is_kept and move.is_by_parcel:
            is_kept = _may_pay(state, search, limit)
            is_kept = is_kept and load_anew(state, search.nearby, move.num_nearby, limit, False)
        elif is_kept and _is_loading_unchanged(state, search):
            is_kept = cost_of(tally) < limit
        elif is_kept:
            is_kept = uniform(search.stream) < chance_to_load(state, search, limit)
            if is_kept:
                is_kept = load_anew(state, search.nearby, move.num_nearby, limit, True)
                is_news = abs(cost_of(tally) - former_cost) > dials.tolerance
                learn(search.odds, tally.work, is_kept and is_news)
        if is_kept and dials.by_parcel:
            note_absent(state, search)
        conclude(state, is_kept)

        cost = tally.transport + tally.penalty + state.rules.share_bonus * tally.shortfall
        is_best = cost < dials.best_cost - dials.tolerance and tally.overweight <= SLACK
        if is_best and tally.work >= next_save:
            dials.best_cost, next_save = cost, tally.work + work_between_saves
            save(state, search.best)
    tally.share_price, tally.kg_price, state.rules.kg_leeway = state.rules.share_bonus, 0.0, 0.0
    for share in state.shares:
        share.price = 0.0
    return iterations


@kernel
def _adapt_prices(state: State, search: Search) -> None:
    """Those of a shortfall and of overweight rise while there is any, and fall otherwise."""
    dials, tally = search.dials, state.tally
    kg_price = dials.kg_price * (1 + _PRICE_STEP * (_KG_RISE if tally.overweight > SLACK else -1))
    unit = dials.hop_cost / state.rules.usual_kg
    tally.kg_price = dials.kg_price = min(max(kg_price, 1e-2 * unit), 1e4 * unit)
    state.rules.kg_leeway = dials.kg_leeway
    price = dials.share_price * (1 + _PRICE_STEP * (_SHARE_RISE if tally.shortfall else -1))
    price = min(max(price, 1e-2 * dials.hop_cost), state.rules.share_bonus)
    tally.share_price = dials.share_price = price
    for share in state.shares:
        share.price = price * uniform(search.stream) ** 2
    set_credits(state, 0)


@inlined
def _may_pay(state: State, search: Search, limit: float) -> bool:
    """After a move by parcel, a loading adds little. It gets a try now and then."""
    tally = state.tally
    if cost_of(tally) < limit:
        return True
    is_hopeful = tally.transport + min(tally.penalty, tally.former_penalty) < limit
    return bool(is_hopeful and uniform(search.stream) < _RESCUE)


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
    move.is_by_parcel = dials.by_parcel > 0 and uniform(stream) < dials.by_parcel
    if state.rules.has_dates:
        move.undating = 2 * uniform(stream) if uniform(stream) < _UNDATING else 0.0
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
    if state.rules.has_timing or state.rules.has_parcel_depots or state.rules.has_returns:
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
