"""`lockroute generate mobile`."""

from typing import Any

import click

from lockroute.cli.generated import generator


@click.command("mobile")
@click.option("--points", default=31, help="Demand points, besides the depot.")
@click.option(
    "--region-metres",
    type=float,
    help="The side of the points' square.  [default: 200 times the root of --points]",
)
@click.option("--walk-limit", default=400.0, help="In metres. With 0, every point is visited.")
@click.option("--lockers", type=int, help="The size of the fleet.  [default: as many as needed]")
@generator("district", "points")
def generate_mobile(**recipe: Any) -> object:
    """Make a random district for mobile lockers, like the example of Wang, Bi and Chen (2020)."""
    from lockroute import mobile

    return mobile.generate(**recipe)
