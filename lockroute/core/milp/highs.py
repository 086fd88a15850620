"""LPs with duals, and MIPs with a sound bound, from HiGHS."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any

import highspy
import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp.child import Tell, in_child
from lockroute.core.milp.model import Answer, Matrices, Model, found, plain_answer
from lockroute.core.types import Floats

_Status = highspy.HighsModelStatus


def solve_lp(model: Model, budget: Budget) -> Answer:
    """The optimum with integrality dropped, or an empty answer if the budget ends first."""
    matrices = model.matrices()
    if (plain := plain_answer(matrices)) is not None:
        return plain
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
    model: Model,
    budget: Budget,
    *,
    start: Floats | None = None,
    max_nodes: int | None = None,
    cutoff: float = math.inf,
) -> Answer:
    """The best solution within the budget, and a bound that holds however the search ends.

    Solutions above `cutoff` are not looked for. If there is no other, the bound is the cutoff.
    """
    matrices = model.matrices()
    if not matrices.is_integer.any():
        return solve_lp(model, budget)
    return in_child(partial(_solve_mip, matrices, start, max_nodes, cutoff), budget)


def _solve_mip(
    matrices: Matrices,
    start: Floats | None,
    max_nodes: int | None,
    cutoff: float,
    deadline: float,
    tell: Tell,
) -> None:
    highs, best = _loaded(matrices, matrices.is_integer), Answer()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("objective_bound", cutoff * matrices.scale)
    highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
    if max_nodes is not None:
        highs.setOptionValue("mip_max_nodes", min(max_nodes, highspy.kHighsIInf))
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))

    def note(scaled_bound: float, solution: Any = None) -> None:
        """Tells of progress at once, since the process may be killed at any moment."""
        nonlocal best
        answer = best if solution is None else found(matrices, solution)
        bound = min(max(scaled_bound / matrices.scale, best.bound), answer.objective, cutoff)
        if solution is not None or bound > best.bound:
            best = replace(answer, bound=bound)
            tell(best)

    highs.cbMipInterrupt.subscribe(lambda event: note(event.data_out.mip_dual_bound))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: note(-math.inf, event.data_out.mip_solution)
    )
    highs.run()
    highs.clearCallbacks()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        note(math.inf)
    elif info.valid and status in (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit):
        is_found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        note(info.mip_dual_bound, highs.getSolution().col_value if is_found else None)
        if status == _Status.kOptimal and best.objective <= cutoff:
            tell(replace(best, is_optimal=True))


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
    """Solves an LP, and returns the status."""
    if budget.is_spent():
        return _Status.kNotset

    def poll(event: Any) -> None:  # Python runs signal handlers only while it runs Python code.
        event.interrupt(budget.interrupt.is_set())

    for callback in highs.cbSimplexInterrupt, highs.cbIpmInterrupt:
        callback.subscribe(poll)
    # The limit is on a clock that runs on from one solve to the next.
    highs.setOptionValue("time_limit", highs.getRunTime() + budget.seconds_left)
    highs.run()
    highs.clearCallbacks()
    return highs.getModelStatus()
