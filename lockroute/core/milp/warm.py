"""An LP that gains rows and columns between solves, and whose bound does not trust the solver."""

import math

import highspy
import numpy as np
from numpy.typing import ArrayLike

from lockroute.core.budget import Budget
from lockroute.core.milp.highs import new_highs, run
from lockroute.core.milp.model import Answer, Model, compressed, scale_for
from lockroute.core.types import Floats, Ints

_ROUNDING = 1e-13  # Relative to the terms of a sum: hundreds of times the error of one operation.


class WarmModel(Model):
    """Each solve starts from the last basis. Integrality is ignored.

    A term that is added after a solve must lie in a row or a variable that is also new.
    `largest_cost` is the order of the largest cost that the model will have.
    """

    def __init__(self, largest_cost: float) -> None:
        super().__init__()
        self._scale = scale_for(largest_cost)
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")  # With it, an early stop leaves no duals.
        self._highs.setOptionValue("simplex_strategy", 0)  # Primal after columns, dual after rows.
        self._num_terms_sent = 0
        self._is_refused = False

    def set_limits(self, variable: int, lower: float, upper: float) -> None:
        self._send()
        self._variables[0][1:3, variable] = lower, upper
        self._highs.changeColBounds(variable, lower, upper)

    def set_costs(self, variables: Ints, costs: ArrayLike) -> None:
        self._send()
        self._variables[0][0, variables] = costs
        scaled = self._variables[0][0, variables.ravel()] * self._scale
        self._highs.changeColsCost(len(scaled), variables.ravel().astype(np.int32), scaled)

    def solve(self, budget: Budget) -> Answer:
        """`values` are set at an optimum only, and `duals` and `bound` after an early stop too.

        The bound is worked out here by weak duality, so it holds whatever the duals are. It is
        of use only if the variables have finite limits.
        """
        if budget.is_spent():
            return Answer()
        self._send()
        if self._is_refused:
            return Answer()
        status = run(self._highs, budget)
        solution = self._highs.getSolution()
        duals = np.array(solution.row_dual) / self._scale
        if len(duals) != self.num_rows or not np.isfinite(duals).all():
            return Answer()
        duals, bound = self._weak_duality(duals)
        if status != highspy.HighsModelStatus.kOptimal:
            return Answer(bound=bound, duals=duals)
        values = np.array(solution.col_value)
        objective = float(self._variables[0][0] @ values)
        return Answer(values=values, objective=objective, bound=bound, is_optimal=True, duals=duals)

    def reduced_costs(self, duals: Floats) -> Floats:
        """Of the model as it was last solved."""
        return np.asarray(self._variables[0][0] - self._charges(duals, self._terms[0][2]))

    def _charges(self, duals: Floats, weights: Floats) -> Floats:
        rows, columns = self._terms[0][:2].astype(np.int64)
        return np.bincount(columns, duals[rows] * weights, len(self._variables[0].T)).astype(float)

    def _weak_duality(self, duals: Floats) -> tuple[Floats, float]:
        (cost, lower, upper, _), (row_lower, row_upper) = self._variables[0], self._rows[0]
        limits = np.where(duals > 0, row_lower, row_upper)
        duals = np.where(np.isfinite(limits), duals, 0.0)
        of_rows = duals * np.where(np.isfinite(limits), limits, 0.0)
        reduced = self.reduced_costs(duals)
        best = np.where(reduced >= 0, lower, upper)
        if not np.isfinite(best).all():
            return duals, -math.inf
        sizes = np.abs(cost) + self._charges(np.abs(duals), np.abs(self._terms[0][2]))
        error = _ROUNDING * (np.abs(of_rows).sum() + sizes @ np.abs(best))
        return duals, float(of_rows.sum() + (reduced * best).sum() - error)

    def _send(self) -> None:
        """Hands HiGHS what it does not have yet."""
        for blocks in self._variables, self._rows, self._terms:
            blocks[:] = [np.hstack(blocks)]
        variables = range(self._highs.getNumCol(), self.num_variables)
        rows = range(self._highs.getNumRow(), self.num_rows)
        terms = self._terms[0][:, self._num_terms_sent :]
        self._num_terms_sent += terms.shape[1]
        in_new_row = terms[0] >= rows.start
        assert (in_new_row | (terms[1] >= variables.start)).all()

        cost, lower, upper, _ = self._variables[0][:, variables.start :]
        for add, lines, fields, block in (
            (
                self._highs.addCols,
                variables,
                (cost * self._scale, lower, upper),
                terms[[1, 0, 2]][:, ~in_new_row],
            ),
            (self._highs.addRows, rows, self._rows[0][:, rows.start :], terms[:, in_new_row]),
        ):
            if lines:
                starts, positions, weights = compressed(block, lines)
                indices = starts[:-1].astype(np.int32), positions.astype(np.int32)
                status = add(len(lines), *fields, len(weights), *indices, weights)
                self._is_refused |= (
                    status == highspy.HighsStatus.kError
                )  # Numbers beyond its range.
