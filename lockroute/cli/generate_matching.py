"""`lockroute generate matching`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.generated import put_out
from lockroute.cli.paths import PATH, check_outputs


@click.command("matching")
@click.option("--trips", type=PATH, help="A bike-share export, whose trips are the couriers.")
@click.option("--day", metavar="YYYY-MM-DD", help="Of --trips.  [default: the busiest]")
@click.option("--places", type=int, help="With --trips, the busiest.  [default: 100, or all]")
@click.option("--couriers", type=int, help="Without --trips.  [default: 500]")
@click.option("--parcels", default=300, help="Each for a random place.")
@click.option("--origins", default=2, help="The busiest places, where parcels start.")
@click.option("--hubs", default=8, help="The next busiest, where parcels can change hands.")
@click.option("--hub-capacity", type=int, help="Compartments at a hub.  [default: no limit]")
@click.option("--max-capacity", default=1, help="Couriers have room for 1 to this many parcels.")
@click.option("--max-detour-km", default=0.5, help="What every courier accepts.")
@click.option("--seed", default=0, help="The source of every random choice.")
@click.option("--out", type=PATH, help="Where to write the day.  [default: standard output]")
def generate_matching(trips: Path | None, day: str | None, out: Path | None, **given: Any) -> None:
    """Make a day of couriers and parcels, after Stokkink, Cordeau and Geroliminis (2024)."""
    from lockroute.crowd import matching

    recipe = {name: value for name, value in given.items() if value is not None}
    check_outputs([out], [trips] if trips else [])
    if trips is None and day is not None:
        raise click.UsageError("--day needs --trips")
    if trips is not None:
        if "couriers" in recipe:
            raise click.UsageError("give --trips or --couriers, not both")
        habits = {name: recipe[name] for name in ("max_detour_km", "max_capacity", "seed")}
        crowd = matching.read_couriers(trips, day=day, max_places=given["places"], **habits)
        recipe |= {"places": crowd.places, "couriers": crowd.couriers}
    made = matching.generate(**recipe)
    put_out(made, out, f"{len(made.couriers)} couriers and {len(made.parcels)} parcels")
