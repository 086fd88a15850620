"""How a study or a simulation tells how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Listener: TypeAlias = Callable[[int, int], None]
"""Is told how many steps are done, and of how many."""
ProgressOption: TypeAlias = bool | Listener | None


@contextmanager
def listening(progress: ProgressOption, unit: str) -> Iterator[Listener]:
    """The caller's own listener, or for True one that draws a bar on standard error."""
    if progress is not True:
        yield progress or (lambda done, total: None)
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), unit, TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(unit, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
