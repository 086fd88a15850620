"""Spends a budget on rounds of annealing, and steers the temperature and the prices of faults.

Where lockers may not wait, hardly any change to a route keeps it valid. So the search may be late
and may idle, at prices that follow how often it does. A ceiling keeps them low at first, which
lets it find tight routes and drop lockers, and is lifted at the end of a round.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from lockroute.core.method import Run
from lockroute.mobile.anneal.loop import anneal, complete
from lockroute.mobile.anneal.state import (
    State,
    new_state,
    put,
    stops_without_walking,
    taken,
    unit_costs,
)
from lockroute.mobile.arrays import Arrays
from lockroute.mobile.draft import Draft

_BATCH_WORK = 80_000  # Iterations times visits: about 10 ms.
_ROUND_PER_SQUARED_SITES = 60  # Iterations, after which a fresh round gains more than going on.
_CLOSING = 0.15  # The share of a round in which the ceiling is lifted.
_NUM_PROBES = 10

# Prices for a minute of fault, in minutes of a locker's day.
_LOWEST_PRICE, _FIRST_CEILING, _STRICT_PRICE = 0.01, 0.8, 1e5
_PRICE_STEP = 1.1
# Rounds take turns with these factors on the start temperature and on the ceiling.
_MANNERS = (1, 1), (3, 30), (3, 1), (1, 1000), (10, 5)


class Settings(NamedTuple):
    start_temperature: float
    end_temperature: float
    mean_removed: float


def anneal_from(arrays: Arrays, start: Draft, settings: Settings, run: Run) -> Draft:
    """The best valid draft, or else the least faulty. `start` may lack anything."""
    most = stops_without_walking(arrays) + sum(map(len, start.tours)) + 2
    state = new_state(arrays, run.rng, most, 2 * most)
    nothing = Draft(np.zeros_like(start.cover), [])
    if not (_fill(state, arrays, start) or _fill(state, arrays, nothing)):
        return taken(state)
    # Every iteration copies the state, so it should be no roomier than it need be.
    first = taken(state)
    num_routes, num_stops = len(first.tours), sum(map(len, first.tours))
    state = new_state(arrays, run.rng, num_routes * 5 // 4 + 6, num_stops * 3 // 2 + 20)
    _fill(state, arrays, first)

    annealer = _Annealer(state, settings, run)
    for heat, firmness in itertools.cycle(_MANNERS):
        annealer.round(heat, firmness)
        if run.is_over:
            break
    state.memory[:] = state.best
    return taken(state)


def _fill(state: State, arrays: Arrays, draft: Draft) -> bool:
    put(state, arrays, draft)
    price = _STRICT_PRICE * unit_costs(state).minute
    _set_prices(state, price, price)
    return complete(state)


def _set_prices(state: State, late: float, idle: float) -> None:
    state.dials.late_price, state.dials.idle_price = late, 0.0 if state.rules.may_wait else idle


class _Annealer:
    def __init__(self, state: State, settings: Settings, run: Run) -> None:
        self.state, self.settings, self.run = state, settings, run
        self.units = unit_costs(state)
        self.length = _ROUND_PER_SQUARED_SITES * len(state.sites) ** 2
        shortest = min(self.length, run.budget.iterations or self.length)
        self.batch = max(1, min(200, _BATCH_WORK // len(state.visits), shortest // 100))
        self.probe_length = min(2 * len(state.sites), 4 * _BATCH_WORK // len(state.visits) + 1)
        state.dials.mean_removed = settings.mean_removed

    def round(self, heat: float, firmness: float) -> None:
        """Cools over `length` iterations, or over the rest of the budget if that is less."""
        run, dials, minute = self.run, self.state.dials, self.units.minute
        hottest = heat * self.settings.start_temperature
        cooling = self.settings.end_temperature / hottest
        first_iteration, first_share = run.iterations, run.budget.used(run.iterations)
        late = idle = 1.0
        done = probed = next_probe = 0.0
        while done < 1 and not run.is_over:
            dials.temperature = self.units.hop * hottest * cooling**done
            _set_prices(self.state, late * minute, idle * minute)
            dials.num_late = dials.num_idle = 0
            count = min(self.batch, (run.budget.iterations or math.inf) - run.iterations)
            anneal(self.state, int(count))

            closing = max(0.0, 1 - (1 - done) / _CLOSING)
            ceiling = firmness * _FIRST_CEILING * 6 ** (done**2) * 1000**closing
            late = _steered(late, dials.num_late / count, ceiling)
            idle = _steered(idle, dials.num_idle / count, ceiling / 2)
            if done >= probed + 1 / _NUM_PROBES and run.iterations >= next_probe:
                self.probe()
                probed, next_probe = done, run.iterations + 5 * self.probe_length
            run.report(math.inf if dials.best_fault else dials.best_cost, int(count))
            share = (run.budget.used(run.iterations) - first_share) / (1 - first_share)
            done = max(share, (run.iterations - first_iteration) / self.length)
        self.probe()

    def probe(self) -> None:
        """Looks for a valid plan near the current one, and then returns to that."""
        state, price = self.state, _STRICT_PRICE * self.units.minute
        if state.routes.late.any() or state.routes.idle.any():
            current = state.memory.copy()
            _set_prices(state, price, price)
            anneal(state, self.probe_length)
            state.memory[:] = current


def _steered(price: float, faulty_share: float, ceiling: float) -> float:
    """Aims for a fault in half of the iterations."""
    price = price * _PRICE_STEP if faulty_share > 0.5 else price / _PRICE_STEP
    return min(max(price, _LOWEST_PRICE), ceiling)
