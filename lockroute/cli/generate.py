"""`lockroute generate`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.paths import PATH, check_outputs


@click.command()
@click.option("--lockers", default=49, help="Besides the depot.")
@click.option("--parcels", type=int, help="[default: 20 for each locker]")
@click.option(
    "--flexibility",
    type=click.Choice(["none", "low", "high"]),
    default="high",
    help="Low: a third of the parcels accept two lockers. High: a third each accept 1, 2 and 3.",
)
@click.option(
    "--alternatives",
    type=click.Choice(["scattered", "neighbouring"]),
    default="scattered",
    help="Whether a parcel's further lockers are anywhere, or near its first.",
)
@click.option("--region-km", default=50.0, help="The side of the square that the lockers are in.")
@click.option("--seed", default=0, help="The source of every random choice.")
@click.option("--out", type=PATH, help="Where to write the shift.  [default: standard output]")
def generate(out: Path | None, **recipe: Any) -> None:
    """Make a random shift, by the recipe of Orenstein, Raviv and Sadan (2019)."""
    import lockroute
    from lockroute.files import documents, jsontext

    check_outputs([out])
    shift = lockroute.shift.generate(**recipe)
    if out is None:
        click.echo(jsontext.render(documents.to_document(shift)), nl=False)
    else:
        lockroute.write(shift, out)
        click.echo(f"Wrote {len(shift.lockers)} lockers and {len(shift.parcels)} parcels to {out}.")
