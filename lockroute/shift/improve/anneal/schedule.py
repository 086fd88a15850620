"""Spends a budget: on rounds of annealing, and on the choice of vans.

One van more, one fewer or one of another type changes every route, so it pays only once all
have settled, and annealing seldom finds it. Where there is time for several rounds, fleets like
the best plan's each get a short one of their own. A last round breaks ties in cost by the time
on duty.
"""

import math
from typing import NamedTuple

from lockroute.core.budget import Budget
from lockroute.core.method import Run
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.fleets import Fleet, cut_down, fleet_of, nearby_fleets
from lockroute.shift.improve.anneal.loop import anneal
from lockroute.shift.improve.anneal.renumbering import renumbered
from lockroute.shift.improve.anneal.search import new_search
from lockroute.shift.improve.anneal.sketch import sketched
from lockroute.shift.improve.anneal.survey import surveyed
from lockroute.shift.loading.loader import Loader, loaded
from lockroute.shift.loading.snapshots import from_snapshot
from lockroute.shift.solution import (
    Solution,
    is_better,
    loaded_totals,
    objective,
    plain_cost,
    unloaded,
)

_BATCH_WORK = 500_000  # About 10 ms: then Python sees the clock and Ctrl-C, and cools a little.
_MIN_BATCHES = 300  # So that a small iteration limit still cools smoothly.
_ITERATIONS_A_SECOND = 50_000  # Only to choose the number of rounds.
_SHORT_ROUND = 150  # Iterations for each locker.
_LONG_ROUND = 40  # Iterations for each pair of lockers. A city gains more from one round than two.
_LONG_ROUND_WITH_HOURS = 1_000  # For each locker. Routes freeze early, so more rounds do better.
_QUENCH_SHARE = 0.1  # Of a round: its end, in which the temperature also falls to zero.
_REACH_WITH_HOURS = 1.0
_FLEET_SHARE = 0.5  # Of the budget, at most, for the short rounds.
_TIE_SHARE, _TIE_SHARE_IF_FREE = 0.01, 0.3  # Of the budget: the second if driving costs nothing.
_TIE_WAGE = 1e-6  # In hops: what a hop's minutes on duty then cost besides.
_LARGE_FLEET = 60  # Beyond this, one van makes less difference than a short round's luck.


class Settings(NamedTuple):
    """As documented for `RuinRecreate`."""

    start_temperature: float
    end_temperature: float
    mean_removed: float
    longest_string: float
    blink: float
    overflow_price: float
    van_rebate: float


def anneal_from(arrays: ShiftArrays, start: Solution, settings: Settings, run: Run) -> Solution:
    """The best solution found. `start` has tours that are valid when empty, or none."""
    if not len(arrays.option_visit) or not arrays.van_count.any():
        return unloaded(arrays, start.tours)
    arrays, numbering = renumbered(arrays)
    return numbering.to_former(_in_rounds(arrays, numbering.to_new(start), settings, run))


def _in_rounds(arrays: ShiftArrays, start: Solution, settings: Settings, run: Run) -> Solution:
    annealer = _Annealer(arrays, start, settings, run)
    per_locker = _expected_iterations(run.budget) / (arrays.num_lockers + 1)
    short, fewest = max(0.04, _SHORT_ROUND / per_locker), 0
    is_fleet_open = not arrays.named and len(annealer.best.tours) <= _LARGE_FLEET
    if is_fleet_open and 3 * short <= _FLEET_SHARE:
        annealer.round(annealer.used + short)
        while annealer.used + short <= _FLEET_SHARE and (fleet := annealer.untried_fleet()):
            annealer.round(annealer.used + short, fleet=fleet)
        fewest = len(annealer.best.tours) if arrays.vans.fixed_cost.any() else 0
    long = _LONG_ROUND_WITH_HOURS if arrays.has_hours else _LONG_ROUND * (arrays.num_lockers + 1)
    end = 1 - (_TIE_SHARE if arrays.minute_costs.all() else _TIE_SHARE_IF_FREE)
    num_rounds = min(8, max(1, int((end - annealer.used) * per_locker / long)))
    for num_left in range(num_rounds, 0, -1):
        until = annealer.used + (end - annealer.used) / num_left
        annealer.round(until, fewest_routes=fewest if num_left % 2 else 0)
    annealer.break_ties()
    return annealer.best


def _expected_iterations(budget: Budget) -> float:
    by_count = math.inf if budget.iterations is None else budget.iterations
    return max(1.0, min(by_count, budget.seconds_left * _ITERATIONS_A_SECOND))


class _Annealer:
    def __init__(self, arrays: ShiftArrays, start: Solution, settings: Settings, run: Run) -> None:
        """Has a plan to show when it returns, whatever the budget."""
        self.arrays, self.settings, self.run = arrays, settings, run
        self.best, self.best_cost = start, math.inf
        self.tried_fleets: set[Fleet] = set()
        self.loader = Loader(arrays)
        self.state = self.loader.state
        self.survey = survey = surveyed(arrays)
        self.search = new_search(arrays, survey, self.state, run.rng)
        dials = self.search.dials
        # Lockers with opening hours can change places only in larger groups.
        reach = 1 + _REACH_WITH_HOURS * float((arrays.closes[1:] < math.inf).mean())
        dials.mean_removed = reach * settings.mean_removed
        dials.longest_string = reach * settings.longest_string
        dials.overflow_unit *= settings.overflow_price
        dials.blink, dials.best_cost = settings.blink, math.inf
        self._keep(self.loader.mended(start))
        if not start.tours and not arrays.named:
            self._keep(self.loader.mended(unloaded(arrays, sketched(arrays, survey))))
        anneal(self.state, self.search, 1, _BATCH_WORK)  # The first inserts the lockers left out.
        self._keep(from_snapshot(self.search.best, arrays.named))
        run.report(plain_cost(arrays, self.best_cost))

    @property
    def used(self) -> float:
        return self.run.budget.used(self.run.iterations)

    def untried_fleet(self) -> Fleet | None:
        self.tried_fleets.add(fleet_of(self.arrays, self.best))
        for fleet in nearby_fleets(self.arrays, self.best):
            if fleet not in self.tried_fleets:
                self.tried_fleets.add(fleet)
                return fleet
        return None

    def round(self, until: float, *, fleet: Fleet | None = None, fewest_routes: int = 0) -> None:
        """Anneals from the best solution, until the share `until` of the budget is used."""
        dials = self.search.dials
        if self.used >= until:
            return
        self._keep(
            self.loader.mended(cut_down(self.arrays, self.best, fleet) if fleet else self.best)
        )
        withheld = self.arrays.van_count - fleet if fleet else 0
        self.state.num_free[:] -= withheld
        dials.best_cost, dials.fewest_routes = math.inf, sum(fleet) if fleet else fewest_routes
        hot = self.settings.start_temperature * max(dials.hop_cost, self._mean_leg_cost())
        cold = self.settings.end_temperature * dials.hop_cost
        rebate = 0.0 if dials.fewest_routes else self.settings.van_rebate
        self._cool(until, hot, cold, rebate)
        self.state.num_free[:] += withheld
        self._keep(from_snapshot(self.search.best, self.arrays.named))

    def break_ties(self) -> None:
        """Anneals with a wage, and at a temperature, too small to make up for any real cost."""
        if self.used >= 1:
            return
        state, dials = self.state, self.search.dials
        hop_cost = _TIE_WAGE * dials.hop_cost
        state.vans.cost_per_paid_minute += hop_cost / self.survey.hop_minutes
        state.rules.has_wages, dials.best_cost, dials.fewest_routes = True, math.inf, 0
        self.loader.mended(self.best)
        self._cool(
            1.0,
            self.settings.start_temperature * hop_cost,
            self.settings.end_temperature * hop_cost,
            0.0,
        )
        state.vans.cost_per_paid_minute = self.arrays.vans.cost_per_paid_minute
        self._keep(from_snapshot(self.search.best, self.arrays.named))
        if not self.arrays.worth.all():  # That wage has kept out the parcels with no penalty.
            self.best = loaded(self.arrays, self.best)

    def _cool(self, until: float, hot: float, cold: float, rebate: float) -> None:
        dials, run, first = self.search.dials, self.run, self.used
        while (used := self.used) < min(until, 1.0):
            done = (used - first) / (until - first)
            dials.temperature = hot * (cold / hot) ** done * min(1.0, (1 - done) / _QUENCH_SHARE)
            dials.van_rebate = rebate * dials.temperature
            iterations = anneal(self.state, self.search, self._batch_size(), _BATCH_WORK)
            run.report(plain_cost(self.arrays, min(self.best_cost, dials.best_cost)), iterations)

    def _batch_size(self) -> int:
        limit = self.run.budget.iterations
        if limit is None:
            return _BATCH_WORK
        return min(limit - self.run.iterations, 20 + limit // _MIN_BATCHES)

    def _mean_leg_cost(self) -> float:
        """More than a hop where lockers lie in clusters, or routes are short."""
        arrays, tours = self.arrays, self.best.tours
        vans = [tour.van for tour in tours]
        minutes = loaded_totals(arrays, self.best).driving / arrays.vans.time_factor[vans]
        num_legs = sum(len(tour.steps) + 1 for tour in tours)
        return float(arrays.minute_costs[vans] @ minutes / max(1, num_legs))

    def _keep(self, solution: Solution) -> None:
        if self.best_cost == math.inf or is_better(self.arrays, solution, self.best):
            self.best = Solution(solution.tours, solution.placed)
            self.best_cost = objective(self.arrays, solution)
