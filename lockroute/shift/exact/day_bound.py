"""Bounds a day under any rules, by Lagrangian relaxation of its vans' minutes and trips.

Each choice of `Shares` gives a bound for every number of vans, since the fixed costs that trips do
not bear depend only on the vans used. Each number keeps its best, and the lowest holds for the day.
"""

from collections.abc import Iterator

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.exact.arcs import MAX_SITES
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.load_relaxation import least_worth_left, most_kg
from lockroute.shift.exact.proof import rising_bounds
from lockroute.shift.exact.radial import radial_bound
from lockroute.shift.exact.relaxed import relax
from lockroute.shift.exact.trip_relaxation import Shares, fixed_costs, trip_relaxation
from lockroute.shift.solution import objective, unloaded

# Shares that add up to 1 bound all numbers of vans alike. Less rules out many vans, and more few.
_SHARES = (1, 0), (0, 1), (0, 0), (2, 0), (0, 2), (0.5, 0), (4, 0), (16, 0), (0, 8)
_TIME_SHARE = 0.5  # Of what is left, for each relaxation that is not the last.
_ROUNDING = 1e-12


def day_bounds(best: Incumbent, budget: Budget) -> Iterator[float]:
    """Yields a bound on the objective after each step, until it meets `best` or stops rising."""
    day = best.arrays
    best.offer(unloaded(day))
    least, most = _least_totals(day, fixed_costs(day)), -_least_totals(day, -fixed_costs(day))
    by_vans = least + least_worth_left(day, -_least_totals(day, -most_kg(day) * day.vans.trips))
    by_vans[0] = objective(day, unloaded(day))
    by_vans *= 1 - _ROUNDING
    yield float(by_vans.min())
    # Where weight has ruled out small fleets, a bound on the driving alone adds to whole vans.
    single_trips = ((0, 0), (1, 0)) if day.has_weights and least.any() else ((1, 0),)
    choices = [Shares(*each) for each in (_SHARES if day.has_reloads else single_trips)]
    for shares in choices:
        if budget.is_spent() or by_vans.min() >= best.cutoff or len(by_vans) == 1:
            return
        unborne = (1 - sum(shares)) * (least if sum(shares) <= 1 else most)
        weakest, part = by_vans.argmin(), budget.part(1 if shares is choices[-1] else _TIME_SHARE)
        for bound in _trip_bounds(best, shares, by_vans[weakest] - unborne[weakest], part):
            margin = _ROUNDING * (abs(bound) + abs(unborne))
            np.maximum(by_vans, bound + unborne - margin, out=by_vans)
            yield float(by_vans.min())
            if by_vans.min() >= best.cutoff:
                return


def _least_totals(day: ShiftArrays, by_type: Floats) -> Floats:
    """The least sum over 0, 1, 2, ... vans. Each makes a visit, or is better gone."""
    types = np.argsort(by_type)
    counts = np.diff(day.van_count[types].cumsum().clip(max=day.num_visits - 1), prepend=0)
    return np.append(0.0, np.repeat(by_type[types], counts).cumsum())


def _trip_bounds(best: Incumbent, shares: Shares, needed: float, budget: Budget) -> Iterator[float]:
    """Bounds on the relaxation. There are none if it is known not to be above `needed`."""
    day = best.arrays
    if day.num_visits > MAX_SITES:
        arrays, constant, known = trip_relaxation(day, best.solution, shares, day.num_lockers + 1)
        relaxed = relax(Incumbent(arrays, known))
        yield constant + radial_bound(relaxed, budget, revisits=day.num_visits > arrays.num_visits)
        return
    arrays, constant, known = trip_relaxation(day, best.solution, shares, day.num_visits)
    own = Incumbent(arrays, known)
    own.is_whole = False  # Else its cutoff, which is all that a proof shows, is nearly 1 too low.
    if constant + own.value > needed:
        yield from (constant + min(bound, own.cutoff) for bound in rising_bounds(own, budget))
