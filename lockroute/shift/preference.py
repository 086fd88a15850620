"""Higher choices win ties. Chains find them, at prices too small to outweigh any real cost."""

from dataclasses import replace

from lockroute.shift.arrays import ShiftArrays, arrays_of
from lockroute.shift.instance import Shift
from lockroute.shift.loading.loader import Loader
from lockroute.shift.route.state import WORK_A_SECOND, set_choice_costs
from lockroute.shift.solution import (
    Solution,
    is_better,
    objective,
    parcel_visits,
    placed_at,
    plain_cost,
    tie_prices,
)

_TIE = 1e-7  # Of the mean cost of a parcel.
_PRECISION = 1e-14  # Of a sum of worths.


def as_ranked(shift: Shift, solution: Solution) -> Solution:
    """The same solution, for `arrays_of(shift, ranked=True)`."""
    visits = parcel_visits(arrays_of(shift), solution.placed)
    return replace(solution, placed=placed_at(arrays_of(shift, ranked=True), visits))


def is_redirecting(ranked: ShiftArrays, solution: Solution) -> bool:
    return bool(ranked.option_rank[solution.placed > 0].any())


def preferred(ranked: ShiftArrays, solution: Solution, seconds: float) -> Solution:
    """A loading of the same tours that costs no more, with higher choices.

    Chains get about so many `seconds`. However few, no parcel misses a higher choice that has room.
    """
    cost = objective(ranked, solution)
    largest = max(cost, (ranked.group_count * ranked.group_mean_worth).max())
    unit = max(_TIE * plain_cost(ranked, cost) / len(ranked.worth), _PRECISION * largest) or _TIE
    loader = Loader(ranked)  # Priced afterwards, so that a plain day keeps its smaller kernels.
    set_choice_costs(loader.state, ranked.option_cost + unit * tie_prices(ranked))
    loader.state.rules.patience += int(seconds * WORK_A_SECOND)
    found = loader.mended(solution)
    return found if is_better(ranked, found, solution) else solution
