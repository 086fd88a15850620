"""Runs tasks on this machine."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor

from lockroute.core.parallel import run_in_workers
from lockroute.studies.task import CRASH, Row, Task, attempt


def run_locally(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[int, Row]]:
    """Yields the index and row of each task as it ends."""
    if jobs == 1:
        yield from enumerate(map(attempt, tasks))
        return
    left = dict(enumerate(tasks))
    while left:
        try:
            yield from _drain(left, list(left), jobs)
        except BrokenExecutor:
            # One dead worker takes all down. Tasks start in order, so the culprit is among the
            # first that are left: each of those gets a try on its own.
            for index in list(left)[:jobs]:
                try:
                    yield from _drain(left, [index], jobs)
                except BrokenExecutor:
                    del left[index]
                    yield index, {"error": CRASH}


def _drain(left: dict[int, Task], chosen: list[int], jobs: int) -> Iterator[tuple[int, Row]]:
    tasks = [left[index] for index in chosen]
    for position, row in run_in_workers(attempt, tasks, jobs=jobs, interrupt=threading.Event()):
        del left[chosen[position]]
        yield chosen[position], row
