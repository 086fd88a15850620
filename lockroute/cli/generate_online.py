"""`lockroute generate online`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.generated import generator, refuse_misplaced
from lockroute.cli.paths import PATH

_RANDOM_ONLY, _LOG_ONLY = {"couriers", "region_km", "seed"}, {"share", "reach_km"}


@click.command("online")
@click.option("--points", default=50, help="How many lockers.")
@click.option("--compartments", default=400, help="At each.")
@click.option(
    "--parcels", type=float, help="A day.  [default: 16000; with --trips, one for each courier]"
)
@click.option("--couriers", default=8000.0, help="A day.")
@click.option("--region-km", default=30.0, help="The side of the city's square.")
@click.option("--trips", type=PATH, help="A bike-share log to take lockers and journeys from.")
@click.option("--share", default=1.0, help="Couriers for each logged trip.")
@click.option("--reach-km", default=0.3, help="How near a logged trip must pass.")
@generator("network", "points", "journeys")
def generate_online(trips: Path | None, **options: Any) -> object:
    """Make a city with work and home zones, in which couriers turn up at random."""
    from lockroute.crowd import online

    refuse_misplaced(trips, with_trips=_LOG_ONLY, without=_RANDOM_ONLY)
    unused = _LOG_ONLY if trips is None else _RANDOM_ONLY
    recipe = {name: x for name, x in options.items() if x is not None and name not in unused}
    return online.generate(**recipe) if trips is None else online.read_city(trips, **recipe)
