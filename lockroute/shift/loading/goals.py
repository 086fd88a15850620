"""What the loading MIP minimises besides cost: counts of parcels, as linear expressions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lockroute.core.milp import Model
from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.solution import Solution, shortfall


class Goal(NamedTuple):
    """At best, `constant` plus the weighted `variables` is the `value` of the loading."""

    value: Callable[[Solution], float]
    variables: Ints
    weights: Floats | float
    constant: float = 0.0
    least: float = 0.0
    """No loading does better."""
    tolerance: float = 0.9
    """A value this near to a bound is optimal. The default suits whole numbers."""


def few_left(model: Model, arrays: ShiftArrays, options: Ints, placed: Ints, chosen: Bools) -> Goal:
    """How many of some parcels are left, which lie together in each group's `parcel_order`."""
    groups, firsts, counts = np.unique(
        arrays.parcel_group[chosen], return_index=True, return_counts=True
    )
    ahead = np.flatnonzero(chosen)[firsts] - arrays.group_start[groups]
    handled = model.add_variables(np.zeros(len(groups)), upper=counts, integer=False)
    rows, owners = model.add_rows(upper=np.zeros(len(groups))), arrays.option_group[options]
    is_own = np.isin(owners, groups)
    model.add_terms(rows, handled)
    model.add_terms(rows[np.searchsorted(groups, owners[is_own])], placed[is_own], -1)

    is_behind = ahead > 0  # Those count only once the parcels ahead of them have gone.
    has_turn = model.add_variables(np.zeros(is_behind.sum()))
    model.add_terms(rows[is_behind], has_turn, ahead[is_behind])
    turns = model.add_rows(upper=np.zeros(len(has_turn)))
    model.add_terms(turns, handled[is_behind])
    model.add_terms(turns, has_turn, -counts[is_behind])

    def value(solution: Solution) -> float:
        return int(arrays.is_waiting(solution.placed)[chosen].sum())

    return Goal(value, handled, -1, counts.sum(), least=counts[~np.isin(groups, owners)].sum())


def small_shortfall(model: Model, arrays: ShiftArrays, options: Ints, placed: Ints) -> Goal:
    """Against `min_choice_shares`."""
    short = model.add_variables(np.zeros(len(arrays.promised)), upper=np.inf, integer=False)
    rows = model.add_rows(lower=arrays.promised)
    model.add_terms(rows, short)
    for rank, row in enumerate(rows):
        model.add_terms(row, placed[_is_within(arrays, options, rank)])
    return Goal(lambda solution: shortfall(arrays, solution.placed), short, 1)


def high_choices(arrays: ShiftArrays, options: Ints, placed: Ints, rank: int) -> Goal:
    """How many of the parcels that could get this rank or a higher one do not."""
    is_within = _is_within(arrays, options, rank)
    within = options[is_within]
    most = arrays.group_count[np.unique(arrays.option_group[within])].sum()
    return Goal(lambda solution: most - solution.placed[within].sum(), placed[is_within], -1, most)


def _is_within(arrays: ShiftArrays, options: Ints, rank: int) -> Bools:
    return (arrays.option_rank[options] <= rank) & ~arrays.option_is_return[options]
