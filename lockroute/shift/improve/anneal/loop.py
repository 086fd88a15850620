"""The annealing loop."""

import math

from lockroute.core.draws import below, uniform
from lockroute.core.kernel import entry, inlined, kernel
from lockroute.shift.improve.anneal.odds import kind_of_change
from lockroute.shift.improve.anneal.recreate import recreate
from lockroute.shift.improve.anneal.ruin import (
    add_nearby,
    add_to_pool,
    change_van,
    cross,
    cut,
    find_nearby,
    remove_strings,
)
from lockroute.shift.improve.anneal.search import Search
from lockroute.shift.loading.edits import conclude, cost_of
from lockroute.shift.loading.incremental import reload, save
from lockroute.shift.loading.state import NOWHERE, State


@entry
def anneal(state: State, search: Search, max_iterations: int, max_work: int) -> int:
    """Iterates at one temperature until either limit is reached, and returns how often."""
    dials, move, tally = search.dials, search.move, state.tally
    tally.work = iterations = 0
    while iterations < max_iterations and tally.work < max_work:
        iterations += 1
        limit = cost_of(tally) - dials.temperature * math.log(1 - uniform(search.stream))
        if not dials.fewest_routes <= tally.num_routes <= dials.most_routes:
            limit = math.inf
        _draw_move(search, len(state.sites))
        _ruin(state, search)
        recreate(state, search)
        is_kept = dials.fewest_routes <= tally.num_routes <= dials.most_routes
        if is_kept and _is_loading_unchanged(state, search):
            is_kept = cost_of(tally) < limit
            dials.x[15] += 1
        elif is_kept:
            odds = search.odds[kind_of_change(state, limit, dials.hop_cost)]
            is_kept = uniform(search.stream) < odds.chance or limit == math.inf
            if is_kept:
                dials.x[14] += 1
                work, cost = tally.work, tally.former_transport + tally.former_penalty
                if dials.x[8]:
                    move.num_nearby = tally.num_touched
                    for i in range(tally.num_touched):
                        search.nearby[i] = state.touched[i]
                is_kept = reload(state, search.nearby, move.num_nearby, limit, int(dials.x[2]))
                odds.work += tally.work - work
                if is_kept:
                    odds.reward += abs(cost_of(tally) - cost) / dials.hop_cost
                dials.x[13] += is_kept
        conclude(state, is_kept)
        if cost_of(tally) < dials.best_cost - 1e-9 * dials.hop_cost:
            dials.best_cost = cost_of(tally)
            save(state, search.best)
    return iterations


@inlined
def _draw_move(search: Search, num_sites: int) -> None:
    dials, move, stream = search.dials, search.move, search.stream
    move.number += 1
    move.num_pooled = move.num_nearby = move.is_reshaped = 0
    move.forced_load = 0.0
    move.may_open = True
    move.seed = 1 + below(stream, num_sites - 1)
    move.overflow_rate = (
        dials.overflow_unit * dials.x[3] * (dials.x[4] / dials.x[3]) ** uniform(stream)
    )
    if uniform(stream) < dials.x[5]:
        move.overflow_rate = math.inf
    move.flexible_share = max(0.0, 2 * uniform(stream) - 1) ** 2
    move.is_eager = uniform(stream) < 0.05
    move.is_bold = uniform(stream) < (0.3 if dials.has_gaps else 0.02)


@kernel
def _ruin(state: State, search: Search) -> None:
    dials, move, tally, stream = search.dials, search.move, state.tally, search.stream
    if (tally.num_routes == 0 and uniform(stream) < 0.5) or move.number == 1:
        move.is_eager, move.overflow_rate = True, math.inf
        for site in range(1, len(state.sites)):
            add_nearby(search, state.sites[site].route)
            if state.sites[site].route == NOWHERE and state.sites[site].num_waiting:
                add_to_pool(state, search, site)
        return
    find_nearby(state, search)
    index, draw = state.sites[move.seed].route, uniform(stream)
    mean_removed = dials.mean_removed
    if tally.num_routes < dials.fewest_routes or draw < 0.01:
        move.forced_load = 1 - uniform(stream) ** 2
    elif index != NOWHERE and (tally.num_routes > dials.most_routes or draw < 0.02):
        cut(state, search, index, (0, 0, 0, int(state.routes[index].length)))
        move.may_open = uniform(stream) < 0.3
        if uniform(stream) < 0.5:
            return
    elif index != NOWHERE and draw < 0.03:
        position = state.sites[move.seed].position
        cut(state, search, index, (0, 0, int(position), position + 1))
        move.num_pooled, move.is_reshaped = 0, True
        return
    elif draw < 0.03 + dials.x[6]:
        cross(state, search)
        mean_removed = 3
    if (
        index != NOWHERE
        and len(state.vans) > 1
        and uniform(stream) < 0.1
        and state.routes[index].length
    ):
        change_van(state, search, index)
    remove_strings(state, search, mean_removed)


@inlined
def _is_loading_unchanged(state: State, search: Search) -> bool:
    if search.move.is_reshaped or state.rules.has_hours or state.tally.num_logged:
        return False
    for slot in range(search.move.num_pooled):
        if state.sites[search.pool[slot].site].route != search.pool[slot].former_route:
            return False
    for slot in range(state.tally.num_touched):
        route = state.routes[state.touched[slot]]
        if route.van != route.former_van or route.room[0] < route.load[0]:
            return False
        if route.room[0] > route.former_room == route.load[0]:
            return False
    return True
