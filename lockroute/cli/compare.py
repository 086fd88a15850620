"""`lockroute compare`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.paths import PATH
from lockroute.cli.study_options import design_options, study_of, wants_bar
from lockroute.cli.study_outputs import conclude, prepare


@click.command()
@click.option("--method", "methods", multiple=True, metavar="M", help="Give it once for each.")
@click.option("--params", multiple=True, type=PATH, metavar="FILE", help="A tuned method to add.")
@click.option("--baseline", metavar="M", help="The method to beat.  [default: the first]")
@click.option("--seeds", type=int, help="Runs of each method on each instance.  [default: 3]")
@click.option("--out", type=PATH, help="Where to write a row for each run, as .csv.")
@click.option("--plots", type=PATH, help="Where to draw convergence and the performance profile.")
@design_options
def compare(
    sources: tuple[Path, ...], out: Path | None, plots: Path | None, **options: Any
) -> None:
    """Solve each instance by each method with each seed, and print who wins.

    Give a study file, or instances. Options take the place of the file's values. Runs are stored as
    they end: start a study again, and it goes on from where it was.

    Exits with 1 if a run failed, and 2 for bad input.
    """
    from lockroute import studies
    from lockroute.report.study_plots import write_picture

    study, params = study_of(sources, out, options), options.pop("params")
    prepare([*sources, *params], store=options["store"], csv=out, plots=plots)
    methods = [*options.pop("methods"), *({"params": path.resolve()} for path in params)]
    result = studies.compare(study, methods or None, progress=wants_bar(), **options)
    writers = {
        out: result.runs.write_csv,
        plots: lambda path: write_picture(path, result.plot_convergence, result.plot_profile),
    }
    conclude(result, writers, has_failed=bool(result.failures))
