"""`lockroute generate online`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.generated import put_out
from lockroute.cli.paths import PATH, check_outputs
from lockroute.core.errors import InputError

_RANDOM_ONLY, _LOG_ONLY = {"couriers", "region_km", "seed"}, {"share", "reach_km"}


@click.command("online")
@click.option("--points", type=int, help="How many lockers.  [default: 50]")
@click.option("--capacity", type=int, help="The compartments of each.  [default: 400]")
@click.option(
    "--parcels", type=float, help="A day.  [default: 16000; with --trips, one for each courier]"
)
@click.option("--couriers", type=float, help="A day.  [default: 8000]")
@click.option("--region-km", type=float, help="The side of the city's square.  [default: 30]")
@click.option("--seed", type=int, help="The source of every random choice.  [default: 0]")
@click.option("--trips", type=PATH, help="A bike-share log to take lockers and journeys from.")
@click.option("--share", type=float, help="Couriers for each logged trip.  [default: 1]")
@click.option("--reach-km", type=float, help="How near a logged trip must pass.  [default: 0.3]")
@click.option("--out", type=PATH, help="Where to write the network.  [default: standard output]")
def generate_online(out: Path | None, trips: Path | None, **options: Any) -> None:
    """Make a city with work and home zones, in which couriers turn up at random."""
    from lockroute.crowd import online

    recipe = {name: value for name, value in options.items() if value is not None}
    if misplaced := sorted(recipe.keys() & (_LOG_ONLY if trips is None else _RANDOM_ONLY)):
        rule = "needs" if trips is None else "does not go with"
        raise InputError(f"--{name.replace('_', '-')} {rule} --trips" for name in misplaced)
    check_outputs([out], filter(None, [trips]))
    network = online.generate(**recipe) if trips is None else online.read_city(trips, **recipe)
    put_out(network, out, f"{len(network.points)} points and {len(network.journeys)} journeys")
