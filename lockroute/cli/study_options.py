"""The options that say where and how the runs of any study go."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import click

from lockroute.cli.paths import PATH

F = TypeVar("F", bound=Callable[..., Any])


def runner_options(store_default: str = "none") -> Callable[[F], F]:
    """Adds `jobs`, `scheduler`, `store` and `retry`, named as the study calls take them."""
    options = [
        click.option("--jobs", type=int, help="Runs at once; -1 for all cores.  [default: 1]"),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
        click.option(
            "--store",
            type=PATH,
            help=f"Where finished runs are kept, to resume from.  [default: {store_default}]",
        ),
        click.option("--retry", is_flag=True, help="Repeat the runs that are stored as failed."),
    ]

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def wants_bar() -> bool:
    return sys.stderr.isatty()
