"""`lockroute simulate` on a shift."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.params import chosen_method, params_option
from lockroute.cli.paths import PATH
from lockroute.cli.study_options import runner_options, wants_bar
from lockroute.cli.study_outputs import conclude, prepare


@click.command()
@click.option("--shifts", default=40, help="How many shifts.")
@click.option("--arrivals", type=float, help="New parcels a shift.  [default: as in INPUT]")
@click.option("--new-returns", type=float, help="New returns a shift.  [default: as in INPUT]")
@click.option(
    "--flexibility",
    type=click.Choice(["none", "low", "high"]),
    help="Low: a third of the recipients accept two lockers. High: a third each accept 1, 2 and 3."
    "  [default: as in INPUT]",
)
@click.option(
    "--alternatives",
    type=click.Choice(["scattered", "neighbouring"]),
    default="scattered",
    help="Whether a recipient's further lockers are anywhere, or near the first.",
)
@click.option(
    "--popularity",
    type=click.Choice(["uniform", "observed"]),
    default="uniform",
    help="Whether first lockers are all equally likely, or as likely as in INPUT.",
)
@click.option("--first-penalty", type=float, help="Of a new parcel.  [default: INPUT's mean]")
@click.option("--penalty-growth", type=float, help="For each shift waited.  [default: the first]")
@click.option(
    "--collection",
    default="0.2,0.4,0.2,0.2",
    metavar="P,P,...",
    help="The chances of collection 0, 1, 2, ... shifts after delivery.",
)
@click.option("--method", default="auto", metavar="M", help="As for solve.")
@params_option
@click.option("--seconds", type=float, help="For each shift.  [default: 0.6 for 40 lockers]")
@click.option("--iterations", type=int, help="A limit in place of time, for repeatable figures.")
@click.option("--seed", default=0, help="Scenarios with one seed see the same parcels.")
@click.option("--replications", default=1, help="Independent runs, for confidence intervals.")
@click.option("--out", type=PATH, help="Where to write the summary, as JSON.")
@click.option("--rows", type=PATH, help="Where to write a row for each shift, as .csv.")
@click.option("--plots", type=PATH, help="Where to draw the shifts, as .png, .svg or .pdf.")
@runner_options()
def command(instance: Any, source: Path, /, **options: Any) -> None:
    """Parcels arrive, are delivered shift by shift, and are collected. The free compartments of
    INPUT are the sizes of the empty lockers."""
    from lockroute.report.study_plots import write_picture
    from lockroute.studies.simulate_shift import simulate

    out, rows, plots, params = map(options.pop, ["out", "rows", "plots", "params"])
    prepare([source, params], store=options["store"], json=out, csv=rows, plots=plots)
    options["method"] = chosen_method(options["method"], params)
    options["collection"] = options["collection"].split(",")
    result = simulate(instance, progress=wants_bar(), **options)
    writers = {
        out: result.write,
        rows: result.shifts.write_csv,
        plots: lambda path: write_picture(path, result.plot_depot, result.plot_service),
    }
    conclude(result, writers, has_failed=bool(result.failures))
