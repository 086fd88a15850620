"""The options that say how to read INPUT. They are passed to `lockroute.read` by name."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = [
    click.option(
        "--rounding",
        type=click.Choice(["nearest", "tenths", "none"]),
        help="Of VRPLIB distances.  [default: nearest, unless coordinates have decimals]",
    ),
]


def input_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
