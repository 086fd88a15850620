"""`lockroute generate mobile`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.generated import put_out
from lockroute.cli.paths import PATH, check_outputs


@click.command("mobile")
@click.option("--points", default=31, help="Demand points, besides the depot.")
@click.option(
    "--region-metres",
    type=float,
    help="The side of the points' square.  [default: 200 times the root of --points]",
)
@click.option("--walk-limit", default=400.0, help="In metres. With 0, every point is visited.")
@click.option("--lockers", type=int, help="The size of the fleet.  [default: as many as needed]")
@click.option("--seed", default=0, help="The source of every random choice.")
@click.option("--out", type=PATH, help="Where to write the district.  [default: standard output]")
def generate_mobile(out: Path | None, **recipe: Any) -> None:
    """Make a random district for mobile lockers, like the example of Wang, Bi and Chen (2020)."""
    import lockroute.mobile

    check_outputs([out])
    district = lockroute.mobile.generate(**recipe)
    put_out(district, out, f"{len(district.points)} points")
