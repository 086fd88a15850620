"""LPs with duals, and MIPs with a sound bound, from HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp.model import Answer, Matrices, Model, answer_without_variables
from lockroute.core.types import Floats

_Status = highspy.HighsModelStatus


def solve_lp(model: Model, budget: Budget) -> Answer:
    """The optimum with integrality dropped, or an empty answer if the budget ends first."""
    matrices = model.matrices()
    if not model.num_variables:
        return answer_without_variables(matrices)
    highs = _loaded(matrices, np.zeros(model.num_variables))
    status = run(highs, budget)
    if status != _Status.kOptimal:
        return Answer(bound=math.inf if status == _Status.kInfeasible else -math.inf)
    solution, objective = highs.getSolution(), highs.getObjectiveValue() / matrices.scale
    return Answer(
        values=np.array(solution.col_value),
        objective=objective,
        bound=objective,
        is_optimal=True,
        duals=np.array(solution.row_dual) / matrices.scale,
    )


def solve_mip_with_bound(
    model: Model, budget: Budget, *, start: Floats | None = None, max_nodes: int | None = None
) -> Answer:
    """The best solution within the budget, and a bound that holds however the search ends.

    Variables that are NaN in `start` are left to the solver.
    """
    matrices = model.matrices()
    if not matrices.is_integer.any():
        return solve_lp(model, budget)
    highs = _loaded(matrices, matrices.is_integer)
    highs.setOptionValue("mip_rel_gap", 0.0)
    if max_nodes is not None:
        highs.setOptionValue("mip_max_nodes", min(max_nodes, highspy.kHighsIInf))
    if start is not None:
        given = np.flatnonzero(~np.isnan(start))
        highs.setSolution(len(given), given.astype(np.int32), start[given].astype(float))
    status = run(highs, budget)
    if status == _Status.kInfeasible:
        return Answer(bound=math.inf)
    info = highs.getInfo()
    stopped = _Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit
    if status not in stopped or not info.valid:
        return Answer()
    bound = info.mip_dual_bound / matrices.scale
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(bound=bound)
    values = np.array(highs.getSolution().col_value)
    values = np.where(matrices.is_integer, values.round(), values)
    objective = float(matrices.cost @ values) / matrices.scale
    is_optimal = status == _Status.kOptimal
    return Answer(
        values=values, objective=objective, bound=min(bound, objective), is_optimal=is_optimal
    )


def new_highs() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def _loaded(model: Matrices, is_integer: Any) -> Any:
    highs = new_highs()
    highs.passModel(
        len(model.cost),
        len(model.row_lower),
        len(model.columns),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        model.cost,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        model.starts.astype(np.int32),
        model.columns.astype(np.int32),
        model.weights,
        is_integer.astype(np.int32),
    )
    return highs


def run(highs: Any, budget: Budget) -> Any:
    if budget.is_spent():
        return _Status.kNotset

    def poll(event: Any) -> None:  # Python runs signal handlers only while it runs Python code.
        event.interrupt(budget.interrupt.is_set())

    for callback in highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt:
        callback.subscribe(poll)
    # The limit is on a clock that runs on from one solve to the next.
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.seconds_left)
    highs.run()
    highs.clearCallbacks()
    return highs.getModelStatus()
