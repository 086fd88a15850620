"""`lockroute generate relay`."""

from typing import Any

import click

from lockroute.cli.generated import generator


@click.command("relay")
@click.option("--nodes", default=25, help="Of the grid.")
@click.option("--drivers", default=15, help="Each with room for five parcels.")
@click.option("--parcels", default=15, help="Each between two nodes with lockers.")
@click.option("--periods", default=48, help="The length of the day, in quarters of an hour.")
@click.option("--compartments", default=5, help="At each of four nodes in five.")
@click.option("--max-detour", default=0.1, help="The share of a trip that is added for free.")
@generator("day", "drivers", "parcels")
def generate_relay(**recipe: Any) -> object:
    """Make drivers and parcels on a random grid, by the recipe of Ariyarit (2019)."""
    from lockroute.crowd import relay

    return relay.generate(**recipe)
