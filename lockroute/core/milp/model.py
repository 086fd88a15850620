"""A minimisation model as arrays, whichever solver gets it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lockroute.core.types import Bools, Floats, Ints

# Solvers' tolerances are absolute. With the largest cost near this, cents and euros behave the
# same, and costs that differ by one part in 10^11 are still told apart.
_LARGEST_COST = 2.0**20


class Matrices(NamedTuple):
    """A finished model. Row `r` has its terms at `starts[r]:starts[r + 1]`."""

    cost: Floats
    """Multiplied by `scale`."""
    scale: float
    lower: Floats
    upper: Floats
    is_integer: Bools
    row_lower: Floats
    row_upper: Floats
    starts: Ints
    columns: Ints
    weights: Floats


@dataclass(frozen=True, kw_only=True)
class Answer:
    """The best solution found, if any. Only `bound` is proven not to exceed the optimum."""

    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    is_optimal: bool = False
    duals: Floats | None = None

    @property
    def is_infeasible(self) -> bool:
        return self.bound == math.inf


class Model:
    """Built in blocks: variables, rows, then the terms that join them. Arguments broadcast."""

    def __init__(self) -> None:
        self.num_variables = self.num_rows = 0
        self._variables = [np.empty((4, 0))]
        self._rows = [np.empty((2, 0))]
        self._terms = [np.empty((3, 0))]

    def add_variables(
        self, cost: ArrayLike, *, lower: ArrayLike = 0, upper: ArrayLike = 1, integer: bool = True
    ) -> Ints:
        """One variable for each cost. Returns their indices."""
        self._variables.append(_block(cost, lower, upper, integer))
        first, self.num_variables = self.num_variables, self.num_variables + np.size(cost)
        return np.arange(first, self.num_variables).reshape(np.shape(cost))

    def add_rows(self, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Ints:
        """One empty row for each limit. Returns their indices."""
        self._rows.append(_block(lower, upper))
        first, self.num_rows = self.num_rows, self.num_rows + self._rows[-1].shape[1]
        return np.arange(first, self.num_rows).reshape(np.broadcast(lower, upper).shape)

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, weights: ArrayLike = 1) -> None:
        """Adds weight times variable to each row. Terms that meet are summed."""
        self._terms.append(_block(rows, variables, weights))

    def matrices(self) -> Matrices:
        cost, lower, upper, is_integer = np.hstack(self._variables)
        row_lower, row_upper = np.hstack(self._rows)
        starts, columns, weights = compressed(np.hstack(self._terms), range(self.num_rows))
        scale = scale_for(np.abs(cost).max(initial=0.0))
        return Matrices(
            cost=cost * scale,
            scale=scale,
            lower=lower,
            upper=upper,
            is_integer=is_integer > 0,
            row_lower=row_lower,
            row_upper=row_upper,
            starts=starts,
            columns=columns,
            weights=weights,
        )


def compressed(terms: Floats, lines: range) -> tuple[Ints, Ints, Floats]:
    """Terms of (line, position, weight) as each line's start, then positions and summed weights."""
    line, position = terms[:2].astype(np.int64)
    width = position.max(initial=0) + 1
    cells, cell_of_term = np.unique(line * width + position, return_inverse=True)
    starts = np.searchsorted(cells // width, np.arange(lines.start, lines.stop + 1))
    return starts, cells % width, np.bincount(cell_of_term, terms[2], len(cells)).astype(float)


def scale_for(largest_cost: float) -> float:
    """A power of two, so that scaling is exact."""
    return 2.0 ** round(math.log2(_LARGEST_COST / largest_cost)) if largest_cost > 1e-300 else 1.0


def plain_answer(model: Matrices) -> Answer | None:
    """Solvers refuse a row without terms and a model without variables, which need no solver."""
    is_empty = np.diff(model.starts) == 0
    if (model.row_lower[is_empty] > 0).any() or (model.row_upper[is_empty] < 0).any():
        return Answer(bound=math.inf)
    if len(model.cost):
        return None
    duals = np.zeros(len(model.row_lower))
    return Answer(values=np.zeros(0), objective=0.0, bound=0.0, is_optimal=True, duals=duals)


def found(model: Matrices, solution: ArrayLike) -> Answer:
    """A solver's solution, with whole numbers where they are due."""
    values = np.array(solution, dtype=float)
    values = np.where(model.is_integer, values.round(), values)
    return Answer(values=values, objective=float(model.cost @ values) / model.scale)


def _block(*columns: ArrayLike) -> Floats:
    return np.array([column.ravel() for column in np.broadcast_arrays(*columns)], dtype=float)
