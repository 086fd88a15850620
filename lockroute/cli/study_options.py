"""The options that say where and how the runs of any study go."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from lockroute.cli.options import F, together
from lockroute.cli.paths import PATH
from lockroute.core.errors import InputError


def runner_options(store_default: str = "none") -> Callable[[F], F]:
    """Adds `jobs`, `scheduler`, `store` and `retry`, named as the study calls take them."""
    return together(
        click.option("--jobs", type=int, help="Runs at once; -1 for all cores.  [default: 1]"),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
        click.option(
            "--store",
            type=PATH,
            help=f"Where finished runs are kept, to resume from.  [default: {store_default}]",
        ),
        click.option("--retry", is_flag=True, help="Repeat the runs that are stored as failed."),
    )


def wants_bar() -> bool:
    return sys.stderr.isatty()


# What `compare` and `tune` share: `sources`, the limit of a run, and where runs go.
design_options = together(
    click.argument("sources", metavar="STUDY.toml | INPUT...", type=PATH, nargs=-1, required=True),
    click.option("--seconds", type=float, help="For each run.  [default: as for solve]"),
    click.option("--iterations", type=int, help="A limit in place of time, for repeatable runs."),
    runner_options(store_default="STUDY.runs.jsonl, or beside --out"),
)


def study_of(sources: Sequence[Path], out: Path | None, options: dict[str, Any]) -> Any:
    """A study file, or a list of instances. Fills in the default `store` of `options`."""
    from lockroute.files.study import is_study

    has_file = any(map(is_study, sources))
    if has_file and len(sources) > 1:
        raise InputError("give one study file, or instances, but not both")
    beside = sources[0] if has_file else out
    if options["store"] is None and beside is not None:
        options["store"] = beside.with_suffix(".runs.jsonl")
    return sources[0] if has_file else list(sources)
