"""Runs tasks on a Dask cluster, through joblib's back end. All data travels with the tasks."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import joblib
from distributed import Client, KilledWorker
from joblib._dask import DaskDistributedBackend

from lockroute.core.errors import InputError
from lockroute.core.version import __version__
from lockroute.studies.task import CRASH, Row, Task, attempt, failure

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_FEWEST_JOBS = 64  # Tasks are queued for this many workers, so that those who join later get some.


@contextmanager
def connected(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {address!r}: {error}") from None
    try:
        _check_workers(client)
        yield client
    finally:
        client.close()


def _check_workers(client: Client) -> None:
    def installed() -> str:  # Nested, so that it is sent whole and runs without lockroute.
        try:
            from lockroute import __version__ as version
        except ImportError:
            return "no lockroute"
        return f"lockroute {version}"

    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
    except TimeoutError:
        advice = f"start one with `dask worker {client.scheduler.address}`"
        raise InputError(f"scheduler: the cluster has no worker: {advice}") from None
    found = client.run(installed, on_error="ignore")
    if faults := [
        f"the worker at {address} has {version}, and needs lockroute {__version__}"
        for address, version in found.items()
        if version != f"lockroute {__version__}"
    ]:
        raise InputError(faults)


def run_on_cluster(tasks: Sequence[Task], client: Client) -> Iterator[tuple[int, Row]]:
    """Yields the index and row of each task as it ends. Dask reruns those of a lost worker."""
    suspects = []
    for index, row in _dispatch(enumerate(tasks), client):
        if row is None:
            suspects.append(index)
        else:
            yield index, row
    # Dask also gives up on tasks that only queued behind a crashing one, so each gets a try alone.
    for index in suspects:
        ((_, row),) = _dispatch([(index, tasks[index])], client)
        yield index, {"error": CRASH} if row is None else row


def _dispatch(
    tasks: Iterable[tuple[int, Task]], client: Client
) -> Iterator[tuple[int, Row | None]]:
    """A task has no row if one worker after another died with it."""
    backend = _Backend(client=client)
    parallel = joblib.Parallel(-1, backend=backend, return_as="generator_unordered", batch_size=1)
    # As bytes, since the back end would park a large object on one worker, and lose it with it.
    yield from parallel(joblib.delayed(_unpack)(cloudpickle.dumps(x), index=i) for i, x in tasks)


def _unpack(packed: bytes, *, index: int) -> tuple[int, Row]:
    try:
        task = pickle.loads(packed)
    except Exception as error:  # Such as a module of the user's that this worker lacks.
        return index, failure(error)
    return index, attempt(task)


class _Backend(DaskDistributedBackend):  # type: ignore[misc]
    """Mends two habits of joblib's own.

    It would run the tasks of a one-worker cluster on the client, and would wait for ever on a
    task that Dask has given up.
    """

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(_FEWEST_JOBS, sum(self.client.nthreads().values()))

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Any:
        ((_, _, keywords),) = func.items

        def report_failure(future: Any) -> None:
            if isinstance(error := future.exception(), KilledWorker):
                callback([(keywords["index"], None)])
            elif error is not None:
                callback(error)

        future = super().submit(func, callback)
        future.add_done_callback(report_failure)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, BaseException):
            raise InputError(f"scheduler: the cluster was lost, or gave up on a run: {out!r}")
        return super().retrieve_result_callback(out)
