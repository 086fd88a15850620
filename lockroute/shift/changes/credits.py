"""Promised shares as credits on ranks, which the guesses of the paper's methods can add up."""

import numpy as np

from lockroute.core.types import Floats
from lockroute.shift.arrays import ShiftArrays


def with_credits(arrays: ShiftArrays, credits: Floats) -> tuple[Floats, Floats]:
    """Each parcel's worth and each option's cost, if a rank of `k` or less earns `credits[k]`."""
    forgone = np.append(0.0, credits.cumsum())
    worth = arrays.worth + forgone[-1] * ~arrays.group_is_return[arrays.parcel_group]
    return worth, arrays.option_cost + forgone.take(arrays.option_rank, mode="clip")


def full_credits(arrays: ShiftArrays) -> Floats:
    """As when no promised share is met yet."""
    return np.where(arrays.promised > 0, arrays.share_bonus, 0.0)
