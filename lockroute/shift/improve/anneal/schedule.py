"""Spends a budget: on rounds of annealing, and on the number of vans.

One van more or fewer changes every route, so it pays only once all have settled, and annealing
seldom finds it. Where there is time for several rounds, the numbers next to the best each get
one of their own.
"""

import math
from typing import NamedTuple

from lockroute.core.method import Run
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.loop import anneal
from lockroute.shift.improve.anneal.search import new_search
from lockroute.shift.improve.anneal.survey import surveyed
from lockroute.shift.loading.loader import Loader
from lockroute.shift.loading.state import from_snapshot
from lockroute.shift.solution import Solution, objective, plain_cost, unloaded

X = dict(
    x0=12,
    x1=4,
    x2=100,
    x3=0.7,
    x4=3.5,
    x5=0.1,
    x6=0.05,
    x7=1,
    reb=4,
    short=0.08,
    per=40,
    race=0.5,
    last=1,
)
_BATCH_WORK = 500_000  # About 10 ms.


class Settings(NamedTuple):
    start_temperature: float
    end_temperature: float
    mean_removed: float
    longest_string: float
    blink: float


def anneal_from(arrays: ShiftArrays, start: Solution, settings: Settings, run: Run) -> Solution:
    """The best solution found. `start` has tours that are on time when empty, or none."""
    if not len(arrays.option_site) or not arrays.van_count.any():
        return unloaded(arrays, start.tours)
    annealer = _Annealer(arrays, start, settings, run)
    annealer.round(until=X["short"], unless_hasty=True)
    length = annealer.used
    while annealer.used + length <= X["race"] + 1e-3 and (num_routes := annealer.untried_fleet()):
        annealer.round(until=annealer.used + length, num_routes=num_routes)
    while not run.is_over:
        until = annealer.used + (1 - X["race"]) / X["last"]
        annealer.round(
            until=1.0 if until > 0.9 else until,
            num_routes=len(annealer.best.tours) * annealer.is_fleet_free,
            is_floor=True,
        )
    return annealer.best


class _Annealer:
    def __init__(self, arrays: ShiftArrays, start: Solution, settings: Settings, run: Run) -> None:
        self.arrays, self.settings, self.run = arrays, settings, run
        self.loader = Loader(arrays)
        self.state = self.loader.state
        survey = surveyed(arrays, float(self.state.rules.no_road))
        self.search = new_search(arrays, survey, self.state, run.rng)
        dials = self.search.dials
        dials.mean_removed, dials.blink = settings.mean_removed, settings.blink
        dials.longest_string = settings.longest_string
        dials.x[:8] = [X[f"x{i}"] for i in range(8)]
        self.best, self.best_cost = start, math.inf
        self.tried: set[int] = set()
        self.is_fleet_free = not arrays.named and (
            arrays.fixed_cost.any() or not arrays.is_required.all()
        )

    @property
    def used(self) -> float:
        return self.run.budget.used(self.run.iterations)

    def untried_fleet(self) -> int:
        """A number of routes next to the best plan's that has had no round yet, or 0."""
        best, most = len(self.best.tours), len(self.state.routes) - 1
        self.tried.add(best)
        for number in best + 1, best - 1:
            if self.is_fleet_free and 0 < number <= most and number not in self.tried:
                self.tried.add(number)
                return number
        return 0

    def round(self, until, num_routes=0, unless_hasty=False, is_floor=False) -> None:
        """Anneals from the best solution until the share `until` of the budget is used."""
        dials, settings, run = self.search.dials, self.settings, self.run
        self.keep(self.loader.top_up(self.best))
        dials.best_cost = math.inf
        dials.fewest_routes = num_routes
        dials.most_routes = (
            num_routes if num_routes and not is_floor else len(self.state.routes) - 1
        )
        first, cooling = self.used, settings.end_temperature / settings.start_temperature
        if unless_hasty:
            until = first + until
        done = 0.0
        while True:
            dials.temperature = dials.hop_cost * settings.start_temperature * cooling**done
            dials.van_rebate = X["reb"] * dials.temperature
            most = (
                2**62
                if run.budget.iterations is None
                else min(run.budget.iterations - run.iterations, 1 + run.budget.iterations // 200)
            )
            iterations = anneal(
                self.state, self.search, max(most, 1) if not run.iterations else most, _BATCH_WORK
            )
            run.report(plain_cost(self.arrays, min(self.best_cost, dials.best_cost)), iterations)
            if unless_hasty and run.iterations < X["per"] * self.arrays.num_sites:
                until = max(
                    until,
                    first
                    + (self.used - first) * X["per"] * self.arrays.num_sites / run.iterations / 2,
                )
                if until > 0.3 and self.used - first > 0.02:
                    until, unless_hasty = 1.0, False
            if self.used >= min(until, 1):
                break
            done = (self.used - first) / (min(until, 1) - first)
        if dials.best_cost < math.inf:
            self.keep(from_snapshot(self.search.best, self.arrays.named))

    def keep(self, solution: Solution | None) -> None:
        assert solution is not None
        if (cost := objective(self.arrays, solution)) <= self.best_cost:
            self.best, self.best_cost = solution, cost
