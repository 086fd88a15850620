"""What the paper's methods need to know of the rules that its model lacks."""

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.solution import visit_loads


def has_parcel_rules(arrays: ShiftArrays) -> bool:
    """Whether loading is more than finding each parcel a cell and a compartment."""
    return arrays.has_prices or arrays.has_returns or arrays.has_weights or arrays.has_dates


def most_room(arrays: ShiftArrays) -> Ints:
    """For each site, its nested room once all returns are out."""
    if not arrays.has_returns:
        return arrays.visit_room
    everything = arrays.group_count[arrays.option_group]
    return arrays.visit_room + visit_loads(arrays, everything, of_returns=True)


def with_credits(arrays: ShiftArrays, credits: Floats) -> tuple[Floats, Floats]:
    """Each parcel's worth and each option's cost, if a rank of `k` or less earns `credits[k]`."""
    forgone = np.append(0.0, credits.cumsum())
    worth = arrays.worth + forgone[-1] * ~arrays.group_is_return[arrays.parcel_group]
    return worth, arrays.option_cost + forgone.take(arrays.option_rank, mode="clip")


def full_credits(arrays: ShiftArrays) -> Floats:
    """As when no promised share is met yet."""
    return np.where(arrays.promised > 0, arrays.share_bonus, 0.0)
