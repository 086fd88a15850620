"""MIPs through python-mip and CBC."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any

from lockroute.core.budget import Budget
from lockroute.core.milp.child import Tell, in_child
from lockroute.core.milp.model import Answer, Matrices, Model, found, plain_answer
from lockroute.core.types import Floats


def solve_mip(
    model: Model, budget: Budget, *, start: Floats | None = None, max_nodes: int | None = None
) -> Answer:
    """The best solution within the budget. It has a bound only if it is optimal or infeasible."""
    matrices = model.matrices()
    if (plain := plain_answer(matrices)) is not None:
        return plain
    return in_child(partial(_solve, matrices, start, max_nodes), budget)


def _solve(
    matrices: Matrices, start: Floats | None, max_nodes: int | None, deadline: float, tell: Tell
) -> None:
    import mip

    model = _loaded(matrices)
    variables = model.vars[: len(matrices.cost)]
    if start is not None:
        model.start = list(zip(variables, start.tolist(), strict=True))
    limits = {} if max_nodes is None else {"max_nodes": min(max_nodes, mip.INT_MAX)}
    status = model.optimize(max_seconds=max(deadline - time.monotonic(), 0.01), **limits)

    # Out of time, CBC can take an unfinished search for a finished one.
    is_finished, statuses = time.monotonic() < deadline, mip.OptimizationStatus
    if status in (statuses.OPTIMAL, statuses.FEASIBLE):
        answer = found(matrices, [variable.x for variable in variables])
        is_optimal = is_finished and status == statuses.OPTIMAL
        tell(replace(answer, bound=answer.objective, is_optimal=True) if is_optimal else answer)
    elif is_finished and status in (statuses.INFEASIBLE, statuses.INT_INFEASIBLE):
        tell(Answer(bound=math.inf))


def _loaded(matrices: Matrices) -> Any:
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.threads = 0, 1
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, 1e-6
    model.preprocess = 0  # It can call a feasible model infeasible.
    fields = matrices.lower, matrices.upper, matrices.cost, matrices.is_integer
    variables = [
        model.add_var(
            lb=lower, ub=upper, obj=cost, var_type=mip.INTEGER if whole else mip.CONTINUOUS
        )
        for lower, upper, cost, whole in zip(*(each.tolist() for each in fields), strict=True)
    ]
    limits = zip(matrices.row_lower.tolist(), matrices.row_upper.tolist(), strict=True)
    for row, (lower, upper) in enumerate(limits):
        terms = slice(matrices.starts[row], matrices.starts[row + 1])
        members = [variables[column] for column in matrices.columns[terms].tolist()]
        weights = matrices.weights[terms].tolist()
        for sense, limit in [("=", lower)] if lower == upper else [(">", lower), ("<", upper)]:
            if members and math.isfinite(limit):
                model.add_constr(mip.LinExpr(members, weights, -limit, sense))
    if not model.num_rows:  # python-mip solves nothing without a row.
        model.add_constr(model.add_var() >= 0)
    return model
