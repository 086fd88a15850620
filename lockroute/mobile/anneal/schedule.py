"""Spends a budget on rounds of annealing, and steers the temperature and the price of a fault."""

import math
import os
from typing import NamedTuple

import numpy as np

from lockroute.core.method import Run
from lockroute.mobile.anneal.loop import anneal, complete
from lockroute.mobile.anneal.state import State, new_state, put, stops_without_walking, taken
from lockroute.mobile.arrays import Arrays
from lockroute.mobile.draft import Draft

X = dict(sound=0.3, per=1000, step=1.1, cap=0.0, top=30, pw=2)
_BATCH_WORK = 100_000  # Iterations times visits: about 10 ms.


class Settings(NamedTuple):
    start_temperature: float
    end_temperature: float
    mean_removed: float


def unit_cost(state: State) -> tuple[float, float]:
    """The cost of a usual hop between two points, and of a minute of a locker's day."""
    rules, nearest = state.rules, state.nearest
    minute = rules.minute_cost + rules.locker_cost / max(rules.shift, 1.0) or 1.0
    hops = np.take_along_axis(state.travel, nearest[:, :8], axis=1)
    hop = float(np.median(hops[hops > 0])) if hops.any() else 1.0
    return max(minute * hop, rules.locker_cost / 20), minute


def completed(arrays: Arrays, start: Draft, rng: np.random.Generator) -> State:
    most = stops_without_walking(arrays) + sum(map(len, start.tours)) + 2
    state = new_state(arrays, rng, most, 2 * most)
    hop, minute = unit_cost(state)
    state.dials.penalty = 1e6 * minute
    put(state, arrays, start)
    complete(state)
    draft = taken(state)
    state = new_state(arrays, rng, len(draft.tours) + 6, sum(map(len, draft.tours)) * 3 // 2 + 20)
    put(state, arrays, draft)
    complete(state)
    return state


def anneal_from(arrays: Arrays, start: Draft, settings: Settings, run: Run) -> Draft:
    state = completed(arrays, start, run.rng)
    dials = state.dials
    hop, minute = unit_cost(state)
    dials.mean_removed = settings.mean_removed
    dials.penalty = minute
    batch = max(1, min(200, _BATCH_WORK // len(state.visits)))
    cooling = settings.end_temperature / settings.start_temperature
    last = -1
    while not run.is_over:
        done = run.budget.used(run.iterations)
        dials.temperature = hop * settings.start_temperature * cooling**done
        dials.num_sound = 0
        anneal(state, batch)
        dials.penalty *= X["step"] if dials.num_sound < X["sound"] * batch else 1 / X["step"]
        dials.penalty = min(max(dials.penalty, minute / 100), 1e4 * minute)
        if X["cap"]: dials.penalty = min(dials.penalty, minute * X["cap"] * X["top"] ** (done**X["pw"]))
        run.report(math.inf if dials.best_fault else dials.best_cost, batch)
        if os.environ.get("TR") and int(done*12) != last:
            last = int(done*12); r = state.routes
            print(f"{done:.2f} pen {dials.penalty/minute:.2f} cur {r.minutes.sum()*state.rules.minute_cost+state.tally.num_routes*state.rules.locker_cost:.1f} f {r.fault.sum():.1f} n {state.tally.num_routes} best {dials.best_cost:.1f}")
    state.memory[:] = state.best
    return taken(state)
