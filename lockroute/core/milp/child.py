"""Runs a solver in a child process, which can be killed, and is kept between calls.

MIP solvers overrun their time limits and ignore Ctrl-C for seconds on end. CBC also prints when
told not to, and is not safe across threads or forks. A child answers all of these.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from lockroute.core.budget import Budget
from lockroute.core.milp.model import Answer

Tell = Callable[[Answer], None]
Job = Callable[[float, Tell], None]
"""Gets a deadline on `time.monotonic`, and tells of each answer that improves on the last."""

_POLL_SECONDS = 0.02
_SOLVER_SHARE = 0.85  # Of the time left. The rest lets it hand over its best before it is killed.


def in_child(job: Job, budget: Budget) -> Answer:
    """The last answer that the job gave before it ended, crashed, or ran out of budget."""
    answer = Answer()
    if budget.is_spent():
        return answer
    child, is_done = _take_child(), False
    request = job, time.time() + _SOLVER_SHARE * budget.seconds_left
    try:
        threading.Thread(target=child.exchange, args=[request], daemon=True).start()
        for reply in child.replies_within(budget):
            if isinstance(reply, str):
                raise RuntimeError(f"the MIP solver could not be run: {reply}")
            if not isinstance(reply, Answer):
                is_done = reply
                break
            answer = reply
    finally:
        if is_done:
            _idle.append(child)
        else:
            child.kill()
    return answer


class _Child:
    """A process in `serve`. It ends by itself when this one does."""

    def __init__(self) -> None:
        self.parent = os.getpid()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OMP_NUM_THREADS": "1"},
            start_new_session=True,  # Out of reach of the terminal's Ctrl-C.
        )
        self.replies: queue.Queue[Answer | str | bool] = queue.Queue()
        """Answers, and then True for the end, False for a crash, or the text of an error."""

    def exchange(self, request: object) -> None:
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            while isinstance(reply := pickle.load(self.process.stdout), Answer):
                self.replies.put(reply)
            self.replies.put(reply)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.replies.put(False)

    def replies_within(self, budget: Budget) -> Iterator[Answer | str | bool]:
        while not (budget.is_spent() and self.replies.empty()):
            with contextlib.suppress(queue.Empty):
                yield self.replies.get(timeout=_POLL_SECONDS)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in self.process.stdin, self.process.stdout:
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()


_idle: list[_Child] = []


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


def serve() -> None:
    """The child's side: runs the jobs that come over standard input."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def tell(reply: Answer | str | bool) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    while True:
        job, deadline = requests.get()
        try:
            job(deadline - time.time() + time.monotonic(), tell)
        except Exception as error:
            tell(repr(error))
        else:
            tell(True)


def _listen(requests: "queue.Queue[Any]") -> None:
    """Ends the process when the parent goes, even in the middle of a solve."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
