"""`lockroute tune`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.paths import PATH
from lockroute.cli.study_options import design_options, study_of, wants_bar
from lockroute.cli.study_outputs import conclude, prepare
from lockroute.core.errors import InputError


@click.command()
@click.option("--method", metavar="M", help="The method or chain to tune.  [default: auto]")
@click.option("--trials", type=int, help="Sets of parameters to try.  [default: 40]")
@click.option("--minutes", type=float, help="A time after which no trial begins.")
@click.option("--holdout", type=float, help="The share of instances that judge.  [default: 1/3]")
@click.option("--seeds", type=int, help="Runs on each instance.  [default: for 8 runs a trial]")
@click.option("--batch", type=int, help="Trials side by side.  [default: 4]")
@click.option("--seed", type=int, help="The source of every random choice.  [default: 0]")
@click.option("--out", type=PATH, help="Where to write the parameter file, for solve --params.")
@click.option("--rows", type=PATH, help="Where to write a row for each trial, as .csv.")
@design_options
def tune(sources: tuple[Path, ...], out: Path | None, rows: Path | None, **options: Any) -> None:
    """Search for a method's best parameters, and judge them on instances kept out of the search.

    Give a study file, or instances. Options take the place of the file's values. Runs are stored as
    they end: start a tuning again, and it goes on from where it was.
    """
    from lockroute import studies

    study = study_of(sources, out, options)
    prepare(sources, store=options["store"], json=out, csv=rows)
    _refuse_to_replace_an_instance(out)
    result = studies.tune(study, progress=wants_bar(), **options)
    conclude(result, {out: result.write, rows: result.trials.write_csv})


def _refuse_to_replace_an_instance(out: Path | None) -> None:
    """It may be an input that only the study file names."""
    from lockroute import read
    from lockroute.kinds import kind_of

    try:
        is_instance = out is not None and out.is_file() and kind_of(read(out)) is not None
    except InputError:
        return
    if is_instance:
        raise InputError("would overwrite an instance", str(out))
