"""Rounds of annealing on one state, and the best solution that they have found."""

import math
from typing import NamedTuple

import numpy as np

from lockroute.core.method import Run
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.fleets import Fleet, cut_down, is_tight, waits_for_parcels
from lockroute.shift.improve.anneal.loop import anneal
from lockroute.shift.improve.anneal.search import list_absent, new_search
from lockroute.shift.improve.anneal.sketch import sketched
from lockroute.shift.improve.anneal.survey import surveyed
from lockroute.shift.loading.loader import Loader
from lockroute.shift.loading.snapshots import from_snapshot, to_snapshot
from lockroute.shift.route.state import WORK_A_SECOND, set_choice_costs
from lockroute.shift.solution import (
    Solution,
    is_better,
    loaded_totals,
    objective,
    plain_cost,
    tie_prices,
    unloaded,
)

_BATCH_WORK = WORK_A_SECOND // 100  # Then Python sees the clock and Ctrl-C, and cools a little.
_MIN_BATCHES = 300  # So that a small iteration limit still cools smoothly.
_QUENCH_SHARE = 0.1  # Of a round: its end, in which the temperature also falls to zero.
_REACH_WITH_HOURS = 1.0
_TIE_CHOICE = 1e-4  # In hops.
_TIE_WAGE = 1e-7  # In hops: what a hop's minutes on duty cost besides when ties are broken.
# A round for vans that are short of time goes in stages, each of so many iterations a locker.
_MOST_STAGES, _ITERATIONS_A_STAGE = 40, 5
_OVERTIME = 0.04  # Of a shift, at first.
_OVERTIME_ENDS, _PRICE_ENDS = 0.7, 0.85  # As shares of the round.
_PACKING = 0.7  # Of a round, at most.
_TIGHT_HEAT = 1.8  # Times the usual temperatures, since minutes are then worth more.


class Settings(NamedTuple):
    """As documented for `RuinRecreate`."""

    start_temperature: float
    end_temperature: float
    mean_removed: float
    longest_string: float
    blink: float
    overflow_price: float
    van_rebate: float


class _Cooling(NamedTuple):
    """Between two shares of the budget."""

    first: float
    until: float
    hot: float
    cold: float
    van_rebate: float = 0.0

    def temperature(self, used: float) -> float:
        done = (used - self.first) / (self.until - self.first)
        return float(self.hot * (self.cold / self.hot) ** done * min(1, (1 - done) / _QUENCH_SHARE))


class Annealer:
    def __init__(self, arrays: ShiftArrays, start: Solution, settings: Settings, run: Run) -> None:
        """Has a plan to show when it returns, whatever the budget."""
        self.arrays, self.settings, self.run = arrays, settings, run
        self.loader, self.survey = Loader(arrays), surveyed(arrays)
        self.state = self.loader.state
        self.search = new_search(arrays, self.survey, self.state, run.rng)
        dials = self.search.dials
        # Lockers with opening hours can change places only in larger groups.
        with_hours = float((arrays.closes[1:] < math.inf).mean())
        reach = 1 + _REACH_WITH_HOURS * with_hours * (1 - self.survey.small_share)
        dials.mean_removed = reach * settings.mean_removed
        dials.longest_string = reach * settings.longest_string
        dials.overflow_unit *= settings.overflow_price
        dials.blink = settings.blink
        # Where a trip need not have a van of its own, one that counts as free would get it one.
        fixed_costs = arrays.vans.fixed_cost[arrays.van_count > 0]
        self._most_rebate = float(fixed_costs.min()) / 2 if arrays.has_reloads else math.inf
        self.best = self._resume(start)
        self.best_cost = objective(arrays, self.best)
        if not start.tours and not arrays.named:
            self._keep(self._resume(unloaded(arrays, sketched(arrays, self.survey))))
        self.state.rules.patience = 0  # From here on, the search itself tries such changes.
        anneal(self.state, self.search, 1, _BATCH_WORK)  # The first inserts the lockers left out.
        self._keep(from_snapshot(self.search.best, arrays.named))
        run.report(plain_cost(arrays, self.best_cost))

    @property
    def used(self) -> float:
        return self.run.budget.used(self.run.iterations)

    def round(
        self,
        until: float,
        iterations: float,
        *,
        start: Solution | None = None,
        fleet: Fleet | None = None,
        fewest_routes: int = 0,
    ) -> Solution:
        """Anneals from the best solution, or `start`, until the share `until` of the budget.

        That is about so many `iterations`. Returns the best solution of this round.
        """
        arrays, dials, start = self.arrays, self.search.dials, start or self.best
        if self.used >= until:
            return start
        is_short_of_time = is_tight(arrays, start, fleet)
        start = self._keep(self._resume(cut_down(arrays, start, fleet) if fleet else start))
        withheld = arrays.van_count - fleet if fleet else 0
        self.state.num_free[:] -= withheld
        if is_short_of_time and waits_for_parcels(arrays).any():  # Paid waiting tells against vans.
            fewest_routes = len(start.tours)
        dials.fewest_routes = sum(fleet) if fleet else fewest_routes
        hot = self.settings.start_temperature * max(dials.hop_cost, self._mean_leg_cost())
        cold = self.settings.end_temperature * dials.hop_cost
        rebate = 0.0 if dials.fewest_routes else self.settings.van_rebate
        cooling = _Cooling(self.used, until, hot, cold, rebate)
        num_stages = min(_MOST_STAGES, int(iterations / _ITERATIONS_A_STAGE / arrays.num_lockers))
        if self.survey.kg_leeway and objective(arrays, start) >= arrays.required_bonus:
            start = self._pack(cooling)
        if is_short_of_time and num_stages >= 4:
            found = self._squeeze(start, cooling, num_stages)
        else:
            found = self._keep(self._cool(cooling, until, is_true_cost=True))
        self.state.num_free[:] += withheld
        return found

    def break_ties(self) -> None:
        """Anneals with a wage and choice costs that are too small to make up for any real cost."""
        if self.used >= 1:
            return
        arrays, dials, settings = self.arrays, self.search.dials, self.settings
        if arrays.option_rank.any():
            ties = _TIE_CHOICE * dials.hop_cost * tie_prices(arrays)
            set_choice_costs(self.state, arrays.option_cost + ties)
        hop_cost, dials.fewest_routes = _TIE_WAGE * dials.hop_cost, 0
        self._resume(self.best, hop_cost / self.survey.hop_minutes)
        hot, cold = settings.start_temperature * hop_cost, settings.end_temperature * hop_cost
        self._keep(self._cool(_Cooling(self.used, 1.0, hot, cold), 1.0))
        if not arrays.worth.all():  # That wage has kept out the parcels with no penalty.
            self._keep(self._resume(self.best))

    def _pack(self, cooling: _Cooling) -> Solution:
        """Lets vans be too heavy at a rising price, until all required parcels are on board.

        Once they are, routes get shorter sooner if the limits are hard.
        """
        dials, until = self.search.dials, cooling.first + _PACKING * (cooling.until - cooling.first)
        dials.kg_leeway = self.survey.kg_leeway
        dials.kg_price = dials.hop_cost / self.state.rules.usual_kg
        found = self._cool(cooling, until, goal=self.arrays.required_bonus)
        dials.kg_leeway = 0.0
        return self._keep(self._resume(found))

    def _squeeze(self, start: Solution, cooling: _Cooling, num_stages: int) -> Solution:
        """A round with overtime, and a shadow price on each minute, which both fall to zero.

        Otherwise minutes saved on a van whose trips are full earn nothing, while minutes lost cost
        parcels, so that hardly any change is accepted. A van that waits for parcels pays from the
        start of its day, so that work moves into that wait.
        """
        cooling = cooling._replace(hot=_TIGHT_HEAT * cooling.hot, cold=_TIGHT_HEAT * cooling.cold)
        edges = np.linspace(cooling.first, cooling.until, num_stages + 1).tolist()
        found = valid = start
        for stage, until in enumerate(edges[1:]):
            if self.used < until:
                done = stage / (num_stages - 1)
                overtime = _OVERTIME * max(0.0, 1 - done / _OVERTIME_ENDS)
                price = self.survey.shadow_price * max(0.0, 1 - (done / _PRICE_ENDS) ** 3)
                self._resume(found, price, overtime, fallback=valid, is_squeezed=price > 0)
                found = self._cool(cooling, until, is_true_cost=not price)
                valid = valid if overtime else self._keep(found)
        return valid

    def _cool(
        self,
        cooling: _Cooling,
        until: float,
        *,
        is_true_cost: bool = False,
        goal: float = -math.inf,
    ) -> Solution:
        """The best solution since the last `_resume`. It ends early with one below `goal`."""
        dials, run = self.search.dials, self.run
        while (used := self.used) < min(until, cooling.until, 1.0) and dials.best_cost >= goal:
            dials.temperature = cooling.temperature(used)
            dials.van_rebate = min(cooling.van_rebate * dials.temperature, self._most_rebate)
            iterations = anneal(self.state, self.search, self._batch_size(), _BATCH_WORK)
            cost = min(self.best_cost, dials.best_cost) if is_true_cost else self.best_cost
            run.report(plain_cost(self.arrays, cost), iterations)
        return from_snapshot(self.search.best, self.arrays.named)

    def _resume(
        self,
        solution: Solution,
        extra_wage: float = 0.0,
        overtime: float = 0.0,
        fallback: Solution | None = None,
        is_squeezed: bool = False,
    ) -> Solution:
        """Puts a solution into the state, whose vans then cost that much more and work longer."""
        vans, real = self.state.vans, self.arrays.vans
        vans.cost_per_paid_minute = real.cost_per_paid_minute + extra_wage
        vans.shift_minutes = real.shift_minutes * (1 + overtime)
        vans.available_until = real.available_until + real.shift_minutes * overtime
        is_paid_from_dawn = waits_for_parcels(self.arrays) & is_squeezed
        vans.latest_start = np.where(is_paid_from_dawn, real.available_from, vans.available_until)
        self.state.rules.has_wages = vans.cost_per_paid_minute.any()
        loaded = self.loader.top_up(Solution(solution.tours, solution.placed))
        loaded = loaded or self.loader.mended(fallback or self.best)
        saved = to_snapshot(self.state, loaded, self.arrays.named)
        for kept, given in zip(self.search.best, saved, strict=True):
            kept[:] = given
        self.search.dials.best_cost = math.inf
        list_absent(self.search, self.arrays, loaded.placed)
        return loaded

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

    def _keep(self, solution: Solution) -> Solution:
        if is_better(self.arrays, solution, self.best):
            self.best, self.best_cost = solution, objective(self.arrays, solution)
        return solution
