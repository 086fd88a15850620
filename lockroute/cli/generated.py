"""What the `generate` commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from lockroute.cli.options import typed_options
from lockroute.cli.paths import PATH, check_outputs
from lockroute.core.errors import InputError


def generator(noun: str, *lists: str) -> Callable[[Callable[..., Any]], Callable[..., None]]:
    """Adds `--seed` and `--out` to a function that makes an instance, and writes or prints that.

    `lists` names the fields to count in the message.
    """

    def decorate(make: Callable[..., Any]) -> Callable[..., None]:
        where = f"Where to write the {noun}.  [default: standard output]"

        @click.option("--seed", default=0, help="The source of every random choice.")
        @click.option("--out", type=PATH, help=where)
        @functools.wraps(make)
        def command(out: Path | None, **recipe: Any) -> None:
            from lockroute.files import documents, jsontext, writing

            check_outputs([out], [x for x in recipe.values() if isinstance(x, Path)])
            instance = make(**recipe)
            if out is None:
                click.echo(jsontext.render(documents.to_document(instance)), nl=False)
            else:
                writing.write(instance, out)
                contents = " and ".join(f"{len(getattr(instance, x))} {x}" for x in lists)
                click.echo(f"Wrote {contents} to {out}.")

        return command

    return decorate


def refuse_misplaced(trips: Path | None, *, with_trips: set[str], without: set[str]) -> None:
    """Some options apply only with a log of trips, and some only without."""
    if misplaced := sorted(typed_options() & (with_trips if trips is None else without)):
        rule = "needs" if trips is None else "does not go with"
        raise InputError(f"--{name.replace('_', '-')} {rule} --trips" for name in misplaced)
