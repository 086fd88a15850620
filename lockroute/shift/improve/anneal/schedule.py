"""Spends a budget: on rounds of annealing, and on the choice of vans.

One van more, one fewer or one of another type changes every route, so it pays only once all
have settled, and annealing seldom finds it. Where there is time for several rounds, fleets like
the best plan's each get a short one of their own. A last round breaks ties in cost by the
choices, and by the time on duty.
"""

import math
from collections import Counter
from itertools import chain

from lockroute.core.budget import Budget
from lockroute.core.method import Run
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.annealer import Annealer, Settings
from lockroute.shift.improve.anneal.fleets import (
    Fleet,
    fleet_of,
    is_tight,
    nearby_fleets,
    waits_for_parcels,
)
from lockroute.shift.improve.anneal.renumbering import renumbered
from lockroute.shift.solution import Solution, objective, plain_cost, shortfall, unloaded

_ITERATIONS_A_SECOND = 50_000  # Only to choose the number of rounds.
_SHORT_ROUND = 150  # Iterations for each locker.
_LONG_ROUND = 40  # Iterations for each pair of lockers. A city gains more from one round than two.
_LONG_ROUND_WITH_HOURS = 1_000  # For each locker. Routes freeze early, so more rounds do better.
_FLEET_SHARE = 0.5  # Of the budget, at most, for the short rounds.
_TIE_SHARE, _TIE_SHARE_IF_FREE = 0.01, 0.3  # Of the budget: the second if driving costs nothing.
_TIE_ITERATIONS = 200
_LARGE_FLEET = 60  # Beyond this, one van makes less difference than a short round's luck.
# Vans that are short of time take long to settle. If they come this near the best plan in a short
# round, they get this share of the time left.
_NEAR_MISS, _SECOND_CHANCE = 0.04, 0.6
_TRIES_WITH_WAVES = 2  # Of a smaller fleet: moving its work before a wave takes some luck.
_UNSETTLED = 0.8  # Fleets are tried anew once the best cost has fallen to this share.
_FEW_BROKEN, _FEW_BROKEN_SHARE = 2, 0.01  # So many parcels, and this share of all.


def anneal_from(arrays: ShiftArrays, start: Solution, settings: Settings, run: Run) -> Solution:
    """The best solution found. `start` has tours that are valid when empty, or none."""
    if not len(arrays.option_visit) or not arrays.van_count.any():
        return unloaded(arrays, start.tours)
    arrays, numbering = renumbered(arrays, start)
    annealer = Annealer(arrays, numbering.to_new(start), settings, run)
    _in_rounds(annealer, _expected_iterations(run.budget))
    return numbering.to_former(annealer.best)


def _in_rounds(annealer: Annealer, iterations: float) -> None:
    arrays, size = annealer.arrays, annealer.arrays.num_lockers + 1
    short, keeps_vans = max(0.04, _SHORT_ROUND * size / iterations), False
    is_fleet_open = not arrays.named and len(annealer.best.tours) <= _LARGE_FLEET
    if is_fleet_open and 3 * short <= _FLEET_SHARE:
        _choose_fleet(annealer, short, iterations)
        keeps_vans = bool(arrays.vans.fixed_cost.any())
    long = size * (_LONG_ROUND_WITH_HOURS if arrays.has_hours else _LONG_ROUND * size)
    ties = min(max(_TIE_SHARE, _TIE_ITERATIONS / iterations), 5 * _TIE_SHARE)
    end = 1 - (ties if arrays.minute_costs.all() else _TIE_SHARE_IF_FREE)
    num_rounds = min(8, max(1, int((end - annealer.used) * iterations / long)))
    for num_left in range(num_rounds, 0, -1):
        share = (end - annealer.used) / num_left
        fewest_routes = len(annealer.best.tours) if keeps_vans and num_left % 2 else 0
        annealer.round(annealer.used + share, share * iterations, fewest_routes=fewest_routes)
    annealer.break_ties()


def _choose_fleet(annealer: Annealer, short: float, iterations: float) -> None:
    arrays = annealer.arrays
    first = annealer.round(annealer.used + short, short * iterations)
    found = {fleet_of(arrays, first): first}
    before, tries = annealer.best_cost, Counter[Fleet]()
    most_tries = _TRIES_WITH_WAVES if waits_for_parcels(arrays).any() else 1
    while annealer.used + short <= _FLEET_SHARE:
        if annealer.best_cost < _UNSETTLED * before:
            found, before = {}, annealer.best_cost
        found[fleet_of(arrays, annealer.best)] = best = annealer.best
        nearby = nearby_fleets(arrays, best)
        again = (x for x in nearby if sum(x) < len(best.tours) and 0 < tries[x] < most_tries)
        fleet = next(chain((x for x in nearby if x not in found), again), None)
        if fleet is None:
            break
        tries[fleet] += 1
        found[fleet] = annealer.round(annealer.used + short, short * iterations, fleet=fleet)

    smaller = (x for x in found.values() if 0 < len(x.tours) < len(annealer.best.tours))
    costs = {x: cost for x in smaller if (cost := _hoped_cost(arrays, x)) is not None}
    limit = annealer.best_cost + _NEAR_MISS * plain_cost(arrays, annealer.best_cost)
    if costs and min(costs.values()) < limit:
        start, share = min(costs, key=costs.__getitem__), _SECOND_CHANCE * (1 - annealer.used)
        annealer.round(
            annealer.used + share, share * iterations, start=start, fleet=fleet_of(arrays, start)
        )


def _hoped_cost(arrays: ShiftArrays, solution: Solution) -> float | None:
    """Of a small fleet that may do better with more time: it is tight, or nearly keeps promises."""
    cost = objective(arrays, solution)
    missing = (arrays.is_waiting(solution.placed) & arrays.is_required).sum()
    broken = missing + shortfall(arrays, solution.placed)
    if 0 < broken <= _FEW_BROKEN + _FEW_BROKEN_SHARE * len(arrays.worth):
        return plain_cost(arrays, cost)
    return cost if is_tight(arrays, solution) else None


def _expected_iterations(budget: Budget) -> float:
    by_count = math.inf if budget.iterations is None else budget.iterations
    return max(1.0, min(by_count, budget.seconds_left * _ITERATIONS_A_SECOND))
