"""Solves the models that `cbc.py` sends over standard input. Runs as a script of its own."""

import math
import os
import pickle
import queue
import sys
import threading
import time
from typing import Any


def solve(
    arrays: dict[str, Any], start: Any, seconds: float, max_nodes: int | None
) -> tuple[str, list[float] | None]:
    deadline = time.monotonic() + seconds
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose, model.threads = 0, 1
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, 1e-6
    model.preprocess = 0  # It can call a feasible model infeasible.
    given = {name: array.tolist() for name, array in arrays.items() if name != "scale"}
    variables = [
        model.add_var(
            lb=lower, ub=upper, obj=cost, var_type=mip.INTEGER if whole else mip.CONTINUOUS
        )
        for lower, upper, cost, whole in zip(
            given["lower"], given["upper"], given["cost"], given["is_integer"], strict=True
        )
    ]
    for row, (lower, upper) in enumerate(zip(given["row_lower"], given["row_upper"], strict=True)):
        terms = slice(given["starts"][row], given["starts"][row + 1])
        members = [variables[column] for column in given["columns"][terms]]
        if not members and not lower <= 0 <= upper:
            return "infeasible", None
        for sense, limit in [("=", lower)] if lower == upper else [(">", lower), ("<", upper)]:
            if members and math.isfinite(limit):
                model.add_constr(mip.LinExpr(members, given["weights"][terms], -limit, sense))
    if not model.num_rows:  # python-mip solves nothing without a row.
        model.add_constr(variables[0] >= given["lower"][0])
    if start is not None:
        model.start = list(zip(variables, start.tolist(), strict=True))

    limits = {} if max_nodes is None else {"max_nodes": max_nodes}
    status = model.optimize(max_seconds=max(deadline - time.monotonic(), 0.01), **limits)
    # Out of time, CBC can take an unfinished search for a finished one.
    is_finished = time.monotonic() < deadline
    if status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE):
        is_optimal = is_finished and status == mip.OptimizationStatus.OPTIMAL
        return "optimal" if is_optimal else "feasible", [variable.x for variable in variables]
    impossible = mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE
    return "infeasible" if is_finished and status in impossible else "unknown", None


def listen(requests: "queue.Queue[Any]") -> None:
    """Ends the process when the parent goes, even in the middle of a solve."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=listen, args=[requests], daemon=True).start()
    while True:
        reply: tuple[str, object]
        try:
            reply = solve(*requests.get())
        except Exception as error:
            reply = "error", repr(error)
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    main()
