"""The files that `solve` writes."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from lockroute.cli.paths import PATH, check_outputs

if TYPE_CHECKING:
    from lockroute.core.result import Result

F = TypeVar("F", bound=Callable[..., Any])

OUTPUTS = {"out": "Where to write the plan, as JSON."}


def output_options(command: F) -> F:
    for name, purpose in reversed(OUTPUTS.items()):
        command = click.option(f"--{name}", type=PATH, help=purpose)(command)
    return command


def prepare_outputs(paths: Mapping[str, Path | None], source: Path) -> None:
    """Raises, before the search, whatever would stop a file from being written after it."""
    check_outputs(paths.values(), [source])


def write_outputs(paths: Mapping[str, Path | None], result: "Result") -> None:
    import lockroute

    if paths["out"] is not None:
        lockroute.write(result.plan, paths["out"])
