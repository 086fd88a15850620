"""`lockroute generate relay`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.generated import put_out
from lockroute.cli.paths import PATH, check_outputs


@click.command("relay")
@click.option("--nodes", default=25, help="Of the grid.")
@click.option("--drivers", default=15, help="Each with room for five parcels.")
@click.option("--parcels", default=15, help="Each between two nodes with lockers.")
@click.option("--periods", default=48, help="The length of the day, in quarters of an hour.")
@click.option("--lockers", default=5, help="Compartments, at four nodes in five.")
@click.option("--max-detour", default=0.1, help="The share of a trip that is added for free.")
@click.option("--seed", default=0, help="The source of every random choice.")
@click.option("--out", type=PATH, help="Where to write the day.  [default: standard output]")
def generate_relay(out: Path | None, **recipe: Any) -> None:
    """Make drivers and parcels on a random grid, by the recipe of Ariyarit (2019)."""
    from lockroute.crowd import relay

    check_outputs([out])
    made = relay.generate(**recipe)
    put_out(made, out, f"{len(made.drivers)} drivers and {len(made.parcels)} parcels")
