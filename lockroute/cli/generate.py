"""`lockroute generate`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.generate_matching import generate_matching
from lockroute.cli.generate_mobile import generate_mobile
from lockroute.cli.generate_online import generate_online
from lockroute.cli.generate_relay import generate_relay
from lockroute.cli.generated import put_out
from lockroute.cli.paths import PATH, check_outputs
from lockroute.core.errors import InputError


@click.group(
    invoke_without_command=True,
    subcommand_metavar="[PROBLEM [OPTIONS]]",
    commands=[generate_mobile, generate_matching, generate_relay, generate_online],
)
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
@click.pass_context
def generate(context: click.Context, /, out: Path | None, **recipe: Any) -> None:
    """Make a random shift, or an instance of another PROBLEM.

    Shifts follow the recipe of Orenstein, Raviv and Sadan (2019).
    """
    if problem := context.invoked_subcommand:
        sources = map(context.get_parameter_source, context.params)
        if any(source == click.core.ParameterSource.COMMANDLINE for source in sources):
            raise InputError(f"put the options after the word {problem}")
        return
    import lockroute

    check_outputs([out])
    shift = lockroute.shift.generate(**recipe)
    put_out(shift, out, f"{len(shift.lockers)} lockers and {len(shift.parcels)} parcels")
