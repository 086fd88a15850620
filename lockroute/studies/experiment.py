"""Experiments with any function that returns a row."""

import inspect
import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lockroute.core.errors import InputError
from lockroute.core.fields import Faults, is_list
from lockroute.core.listening import ProgressOption, listening
from lockroute.files import runs
from lockroute.files.disk import PathLike
from lockroute.studies.runner import Runner
from lockroute.studies.table import Table
from lockroute.studies.task import Task, plain


def grid(**factors: Iterable[Any]) -> list[dict[str, Any]]:
    """Every combination of the factors' levels. The last factor changes fastest."""
    faults = Faults()
    levels = {name: list(each) if is_list(each) else [each] for name, each in factors.items()}
    for name in levels:
        if not levels[name]:
            faults.add(name, "has no values")
    faults.raise_any()
    return [dict(zip(levels, case, strict=True)) for case in itertools.product(*levels.values())]


def run(
    function: Callable[..., Mapping[str, Any]],
    cases: Iterable[Mapping[str, Any]],
    *,
    common: Mapping[str, Any] | None = None,
    store: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: ProgressOption = None,
) -> Table:
    """Calls `function(**common, **case)` for each case. A row is the case, then what it returned.

    A run that fails has its cause in the column `error`, and the others go on.

    Args:
        function: Returns a dict of numbers, text, and lists or dicts of those.
        cases: The arguments that vary, such as `grid` makes.
        common: The arguments that do not, such as an instance.
        store: A file to which each run is added as it ends. Runs that it holds are not repeated,
            unless the function, an argument or the release of lockroute has changed.
        jobs: How many runs go at once on this machine; -1 for one on each core.
        scheduler: The address of a Dask scheduler, to run on its workers instead.
        retry: Whether to repeat the runs that are stored as failed.
        progress: True for a bar, or a function that is told the runs done and the runs in all.
    """
    tasks = [
        Task(function, {**(common or {}), **case}, {k: label_of(v) for k, v in case.items()})
        for case in cases
    ]
    signature = inspect.signature(function)
    for task in tasks:
        try:
            signature.bind(**task.arguments)
        except TypeError as error:
            raise InputError(f"the case {task.labels} does not fit the function: {error}") from None
    runner = Runner(store=store, jobs=jobs, scheduler=scheduler, retry=retry)
    with runner, listening(progress, "runs") as listener:
        return Table(runner.run(tasks, listener))


def stored_runs(store: PathLike) -> Table:
    """Every run in a store, of whichever study and release, with the `version` that made it."""
    found = runs.read_store(store).values()
    return Table(run["labels"] | run["row"] | {"version": run.get("version")} for run in found)


def label_of(value: object) -> object:
    if isinstance(value, str | int | float | None) or hasattr(value, "__float__"):
        return plain(value)
    return str(getattr(value, "name", None) or value)
