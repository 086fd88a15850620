"""One run of a study: a call that returns a row."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from lockroute.core.errors import InputError

Row: TypeAlias = dict[str, Any]

CRASH = "the process of this run died: it crashed, ran out of memory or was killed"


@dataclass(frozen=True)
class Task:
    """`function(**arguments)`. The `labels` lead its row, and are no part of its key."""

    function: Callable[..., Mapping[str, Any]]
    arguments: Mapping[str, Any]
    labels: Row = field(default_factory=dict)


def attempt(task: Task, _interrupt: object = None) -> Row:
    """The task's row, as it will read back from a store, or else a row with its `error`."""
    try:
        row = task.function(**task.arguments)
        if not isinstance(row, Mapping):
            raise TypeError(f"a run should return a dict, not {type(row).__name__}")
        return {str(name): plain(value) for name, value in row.items()}
    except (Exception, SystemExit) as error:
        return failure(error)


def failure(error: BaseException) -> Row:
    is_explained = isinstance(error, InputError)
    return {"error": str(error) if is_explained else f"{type(error).__name__}: {error}"}


def plain(value: Any) -> Any:
    """As JSON holds it. A number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    raise TypeError(f"a row holds numbers, text, lists and dicts, not a {type(value).__name__}")
