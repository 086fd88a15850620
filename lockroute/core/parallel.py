"""The one joblib runner: tasks in threads or processes, that all hear of Ctrl-C."""

import contextlib
import os
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_POLL_SECONDS = 0.05


def num_cores() -> int:
    """Those that this process may use, which in a container can be far fewer than there are."""
    import joblib

    return int(joblib.cpu_count())


def run_tasks(
    work: Callable[[T, threading.Event], R],
    tasks: Sequence[T],
    *,
    jobs: int,
    interrupt: threading.Event,
    in_threads: bool = False,
    on_wait: Callable[[], None] = lambda: None,
) -> Iterator[tuple[int, R]]:
    """Yields the index and result of each task as it ends.

    `work` gets an event that follows `interrupt` into whichever process it runs in. It should
    then return what it has, at once. Threads suit work that is compiled, or too short to pay for
    starting a process. `on_wait` is called in the caller's thread many times a second.
    """
    if jobs == 1 or len(tasks) <= 1:
        yield from ((index, work(task, interrupt)) for index, task in enumerate(tasks))
        return
    yield from run_in_workers(
        work, tasks, jobs=jobs, interrupt=interrupt, in_threads=in_threads, on_wait=on_wait
    )


def run_in_workers(
    work: Callable[[T, threading.Event], R],
    tasks: Sequence[T],
    *,
    jobs: int,
    interrupt: threading.Event,
    in_threads: bool = False,
    on_wait: Callable[[], None] = lambda: None,
) -> Iterator[tuple[int, R]]:
    """As `run_tasks` with two jobs or more, but even a single task runs in a worker."""
    with tempfile.TemporaryDirectory(prefix="lockroute-") as folder:
        flag, ended = Path(folder, "interrupted"), queue.Queue[Any]()
        calls = [(work, task, index, flag) for index, task in enumerate(tasks)]
        args = calls, max(2, min(jobs, len(tasks))), in_threads, ended
        dispatcher = threading.Thread(target=_dispatch, args=args, daemon=True)
        dispatcher.start()
        num_left = len(tasks)
        try:
            while num_left:
                if interrupt.is_set():
                    flag.touch()
                on_wait()
                try:
                    outcome = ended.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                if isinstance(outcome, BaseException):
                    raise outcome
                num_left -= 1
                yield outcome
        finally:
            flag.touch()
            if not in_threads and (num_left or interrupt.is_set()):
                _stop_workers()
            dispatcher.join(timeout=1)


def _dispatch(calls: list[Any], jobs: int, in_threads: bool, ended: "queue.Queue[Any]") -> None:
    import joblib

    try:
        if not in_threads and hasattr(signal, "pthread_sigmask"):
            # Workers inherit this mask, so Ctrl-C cannot kill one even while it starts. The
            # trackers go first, because starting one lifts the mask.
            from multiprocessing import resource_tracker

            from joblib.externals.loky.backend import resource_tracker as loky_tracker

            resource_tracker.ensure_running()
            loky_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        parallel = joblib.Parallel(
            jobs,
            backend="threading" if in_threads else "loky",
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_end_with_parent,
            initargs=(os.getpid(),),
        )
        for outcome in parallel(joblib.delayed(_run_watched)(*call) for call in calls):
            ended.put(outcome)
    except BaseException as error:
        ended.put(error)


def _end_with_parent(parent: int) -> None:
    """Or else the workers of a killed process would go on with its tasks."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _run_watched(work: Callable[..., R], task: Any, index: int, flag: Path) -> tuple[int, R]:
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    interrupt, done = threading.Event(), threading.Event()

    def is_called_off() -> bool:
        return flag.exists() or not flag.parent.exists()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if is_called_off():
                interrupt.set()

    if is_called_off():
        interrupt.set()
    threading.Thread(target=watch, daemon=True).start()
    try:
        return index, work(task, interrupt)
    finally:
        done.set()


def _stop_workers() -> None:
    from joblib.externals.loky import get_reusable_executor

    with contextlib.suppress(RuntimeError):
        get_reusable_executor(reuse=True).shutdown(wait=True, kill_workers=True)
