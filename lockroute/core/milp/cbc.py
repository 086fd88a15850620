"""MIPs through python-mip and CBC, in a child process.

CBC can overrun its time limit, ignores Ctrl-C, prints when told not to, and is not safe across
threads or forks. A child that can be killed, and is kept between calls, answers all four.
"""

import atexit
import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp.model import Answer, Model, answer_without_variables
from lockroute.core.types import Floats

_POLL_SECONDS = 0.02
_CBC_SHARE = 0.85  # Of the time left. The rest lets CBC hand over its best before it is killed.


def solve_mip(
    model: Model, budget: Budget, *, start: Floats | None = None, max_nodes: int | None = None
) -> Answer:
    """The best solution within the budget. It has a bound only if it is optimal or infeasible."""
    matrices = model.matrices()
    if not model.num_variables:
        return answer_without_variables(matrices)
    if budget.is_spent():
        return Answer()
    request = matrices._asdict(), start, _CBC_SHARE * budget.seconds_left, max_nodes
    status, found = _ask(request, budget)
    if found is None:
        return Answer(bound=math.inf if status == "infeasible" else -math.inf)
    values = np.where(matrices.is_integer, np.round(found), found)
    objective = float(matrices.cost @ values) / matrices.scale
    is_optimal = status == "optimal"
    bound = objective if is_optimal else -math.inf
    return Answer(values=values, objective=objective, bound=bound, is_optimal=is_optimal)


class _Child:
    """A running `cbc_child.py`. It ends by itself when this process does."""

    def __init__(self) -> None:
        self.parent = os.getpid()
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("cbc_child.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OMP_NUM_THREADS": "1"},
            start_new_session=True,  # Out of reach of the terminal's Ctrl-C.
        )
        self.replies: queue.Queue[tuple[str, Any]] = queue.Queue()

    def exchange(self, request: object) -> None:
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            self.replies.put(pickle.load(self.process.stdout))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.replies.put(("crashed", None))

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in self.process.stdin, self.process.stdout:
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()


_idle: list[_Child] = []


def _ask(request: object, budget: Budget) -> tuple[str, Any]:
    child, status, found = _take_child(), "stopped", None
    try:
        threading.Thread(target=child.exchange, args=[request], daemon=True).start()
        while not budget.is_spent():
            with contextlib.suppress(queue.Empty):
                status, found = child.replies.get(timeout=_POLL_SECONDS)
                break
    finally:
        if status in ("stopped", "crashed"):
            child.kill()
        else:
            _idle.append(child)
    if status == "error":
        raise RuntimeError(f"python-mip could not run CBC: {found}")
    return status, found


def _take_child() -> _Child:
    with contextlib.suppress(IndexError):
        while True:
            child = _idle.pop()
            if child.parent == os.getpid() and child.process.poll() is None:
                return child
    return _Child()


@atexit.register
def _kill_idle_children() -> None:
    for child in _idle:
        if child.parent == os.getpid():
            child.kill()
