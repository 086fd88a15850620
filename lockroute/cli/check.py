"""`lockroute check`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.console import EXIT_INVALID
from lockroute.cli.inputs import input_options
from lockroute.cli.paths import PATH, read_instance, read_plan


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@click.argument("plan", type=PATH)
@input_options
def check(source: Path, plan: Path, **options: Any) -> None:
    """Recompute the cost of PLAN, and list every rule of INPUT that it breaks.

    Exits with 0 for a valid plan, 1 for an invalid one, and 2 for bad input.
    """
    import lockroute

    verdict = lockroute.check(read_instance(source, **options), read_plan(plan))
    click.echo(verdict)
    if not verdict:
        raise SystemExit(EXIT_INVALID)
