"""`lockroute generate matching`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.generated import generator, refuse_misplaced
from lockroute.cli.paths import PATH


@click.command("matching")
@click.option("--trips", type=PATH, help="A bike-share export, whose trips are the couriers.")
@click.option("--day", metavar="YYYY-MM-DD", help="Of --trips.  [default: the busiest]")
@click.option("--places", type=int, help="With --trips, the busiest.  [default: 100, or all]")
@click.option("--couriers", default=500, help="Without --trips.")
@click.option("--parcels", default=300, help="Each for a random place.")
@click.option("--origins", default=2, help="The busiest places, where parcels start.")
@click.option("--hubs", default=8, help="The next busiest, where parcels can change hands.")
@click.option("--compartments", type=int, help="At each hub.  [default: no limit]")
@click.option("--max-capacity", default=1, help="Couriers have room for 1 to this many parcels.")
@click.option("--max-detour-km", default=0.5, help="What every courier accepts.")
@generator("day", "couriers", "parcels")
def generate_matching(trips: Path | None, day: str | None, **options: Any) -> object:
    """Make a day of couriers and parcels, after Stokkink, Cordeau and Geroliminis (2024)."""
    from lockroute.crowd import matching

    refuse_misplaced(trips, with_trips={"day"}, without={"couriers"})
    if trips is not None:
        habits = {x: options[x] for x in ("max_detour_km", "max_capacity", "seed")}
        crowd = matching.read_couriers(trips, day=day, places=options["places"], **habits)
        options |= {"places": crowd.places, "couriers": crowd.couriers}
    return matching.generate(**{name: x for name, x in options.items() if x is not None})
