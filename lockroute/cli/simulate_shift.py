"""`lockroute simulate` on a shift."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.paths import PATH
from lockroute.cli.study_options import runner_options


@click.command()
@click.option("--shifts", default=40, help="How many shifts.")
@click.option("--seed", default=0, help="The source of every random choice.")
@click.option("--out", type=PATH, help="Where to write the summary, as JSON.")
@runner_options()
def command(instance: Any, source: Path, /, **options: Any) -> None:
    """Parcels arrive, are delivered shift by shift, and are collected."""
    click.echo(f"{instance} {options}")
