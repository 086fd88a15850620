"""Learns which changes of routes are worth loading.

Loading takes most of the search's time, and most changes are rejected after it. So a logistic
regression, trained as the search goes, predicts from what is known before loading whether a
change will be accepted. Those that promise less for their work than the search gets on average
are loaded only now and then.

In a city, chains are longer and tables no longer fit the processor's cache. So that an iteration
costs no more there, each brings an allowance of work for loading, and while the search is in debt
it asks for better odds.
"""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.improve.anneal.search import NUM_CLASSES, NUM_FEATURES, Search
from lockroute.shift.route.load import handled, overflow_of, spare_of
from lockroute.shift.route.state import NOWHERE, State
from lockroute.shift.route.timing import timed

_MARGIN = 0  # By how much penalties may rise.
_OVERFLOW = 1  # The parcels too many for their vans.
_SHORTAGE = 2  # How much less room the changed routes have to spare than before.
_STRANDED = 3  # The parcels whose locker is no longer visited.

_LEARNING_RATE = 0.15
_MEMORY = 0.998
_DOUBT = 0.001  # Added to each prediction, so that nothing is ruled out for good.
_DEBT_SCALE = 200_000.0  # The debt at which the odds must be e times better.


@kernel
def chance_to_load(state: State, search: Search, limit: float) -> float:
    """Above 1 for a change that is well worth it."""
    odds, tally = search.odds, state.tally
    overflow = shortage = stranded = 0
    for slot in range(search.move.num_pooled):
        visit = state.visits[search.pool[slot].visit]
        if visit.trip == NOWHERE:
            stranded += handled(visit)
    for slot in range(tally.num_touched_routes):
        index = state.touched_routes[slot]
        overflow += overflow_of(state, index)
        shortage += state.routes[index].former_spare - spare_of(state, index)
        if state.rules.has_wages & state.rules.has_timing and state.routes[index].num_trips:
            timed(state, index)  # Its waiting is part of the margin.
    margin = limit - tally.transport - min(tally.penalty, tally.former_penalty)
    odds.classes[_MARGIN] = _class_of(16 * margin / search.dials.hop_cost)
    odds.classes[_OVERFLOW] = _class_of(float(overflow))
    odds.classes[_SHORTAGE] = _class_of(float(shortage + stranded))
    odds.classes[_STRANDED] = _class_of(float(stranded))

    score = 0.0
    for feature in range(NUM_FEATURES):
        score += odds.weights[feature, odds.classes[feature]]
    odds.prediction, odds.began_at = 1 / (1 + math.exp(-score)), tally.work
    rival = odds.usual_work[odds.classes[_OVERFLOW]] * odds.recent_accepted / odds.recent_work
    if rival == 0 or limit == math.inf or search.move.number == 1:
        return 1.0
    return float((odds.prediction + _DOUBT) / rival * math.exp(-odds.debt / _DEBT_SCALE))


@inlined
def pay_allowance(odds: Record) -> None:
    odds.debt = max(0.0, odds.debt - odds.allowance)


@inlined
def learn(odds: Record, work: int, is_accepted: bool) -> None:
    """Called after a loading, with the work done so far."""
    error = is_accepted - odds.prediction
    for feature in range(NUM_FEATURES):
        odds.weights[feature, odds.classes[feature]] += _LEARNING_RATE * error
    usual = odds.usual_work[odds.classes[_OVERFLOW]]
    step = 0.05 if usual else 1.0
    odds.usual_work[odds.classes[_OVERFLOW]] += step * (work - odds.began_at - usual)
    odds.recent_work = _MEMORY * odds.recent_work + work - odds.ended_at
    odds.recent_accepted = _MEMORY * odds.recent_accepted + is_accepted
    odds.ended_at = work
    odds.debt = min(odds.debt + work - odds.began_at, 5 * _DEBT_SCALE)


@kernel
def _class_of(value: float) -> int:
    """A logarithmic scale to either side of zero."""
    steps, edge = 0, 1.0
    while steps < NUM_CLASSES // 2 and abs(value) >= edge:
        steps, edge = steps + 1, edge * 2.5
    return NUM_CLASSES // 2 + (steps if value > 0 else -steps)
