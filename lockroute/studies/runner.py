"""The one runner of studies: it stores each run as it ends, and never does one twice."""

import logging
import os
import signal
import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Any, Self

from lockroute.core.extras import require
from lockroute.core.fields import Faults, PositiveCount
from lockroute.core.listening import Listener
from lockroute.core.parallel import num_cores
from lockroute.files import runs
from lockroute.files.disk import PathLike
from lockroute.studies.keys import Keys
from lockroute.studies.local import run_locally
from lockroute.studies.task import Row, Task


class Runner:
    """Holds the store and the connection to the cluster, over any number of batches.

    `lockroute.studies.run` documents the arguments.
    """

    def __init__(
        self,
        *,
        store: PathLike | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        retry: bool = False,
    ) -> None:
        faults = Faults()
        jobs = num_cores() if jobs == -1 else jobs
        self.jobs: int = 1 if jobs is None else faults.value(PositiveCount, jobs, "jobs")
        self.scheduler: str | None = faults.value(str | None, scheduler, "scheduler")
        faults.raise_any()
        if scheduler is not None:
            install = "'dask[distributed]'"
            require("distributed", purpose="a cluster", install=install, extra="cluster")
        self.store, self.num_reused = store, 0
        stored = {} if store is None else runs.open_store(store)
        self._rows: dict[str, Row] = {
            key: run["row"] for key, run in stored.items() if not (retry and "error" in run["row"])
        }
        self._keys, self._exits = Keys(), ExitStack()
        self._client: Any = None

    def __enter__(self) -> Self:
        self._exits.enter_context(_ctrl_c_raising())
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._exits.close()
        if kind is KeyboardInterrupt and self.store is not None:
            note = "The finished runs are kept in %s. Start the study again to go on."
            logging.getLogger("lockroute").info(note, self.store)

    @property
    def is_here(self) -> bool:
        """Whether tasks run in this process."""
        return self.jobs == 1 and self.scheduler is None

    def run(self, tasks: Sequence[Task], listener: Listener | None = None) -> list[Row]:
        """A row for each task, in their order: its labels, then its results or its `error`."""
        keys = [self._key(task) for task in tasks]
        due = list({k: t for k, t in zip(keys, tasks, strict=True) if k not in self._rows}.items())
        self.num_reused += sum(key in self._rows for key in keys)
        tell = listener or (lambda done, total: None)
        tell(len(tasks) - len(due), len(tasks))
        with closing(self._execute([task for _, task in due])) as ended:
            for num_ended, (index, row) in enumerate(ended, 1):
                key, task = due[index]
                if self.store is not None:
                    runs.add_run(self.store, key, task.labels, row)
                self._rows[key] = row
                tell(len(tasks) - len(due) + num_ended, len(tasks))
        return [task.labels | self._rows[key] for key, task in zip(keys, tasks, strict=True)]

    def _key(self, task: Task) -> str:
        if self.store is None:  # Nothing is looked up, so nothing need be digested.
            return os.urandom(16).hex()
        return self._keys.of_call(task.function, task.arguments)

    def _execute(self, tasks: Sequence[Task]) -> Generator[tuple[int, Row], None, None]:
        if self.scheduler is None or not tasks:
            yield from run_locally(tasks, self.jobs)
            return
        from lockroute.studies import cluster

        self._client = self._client or self._exits.enter_context(cluster.connected(self.scheduler))
        yield from cluster.run_on_cluster(tasks, self._client)


@contextmanager
def _ctrl_c_raising() -> Iterator[None]:
    """`solve` would take Ctrl-C as the end of its own run, and a cut-off run would be stored.

    It leaves any handler but Python's own in charge.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *args: signal.default_int_handler(*args))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
