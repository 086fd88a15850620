"""`lockroute simulate` on an online network."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import click

from lockroute.cli.paths import PATH, Writers, read_plan
from lockroute.cli.study_options import runner_options, wants_bar
from lockroute.cli.study_outputs import conclude, prepare
from lockroute.core.errors import InputError

_PANELS = ("delivered", "rejected"), ("same_day_share", "three_day_share"), ("in_transit",)
_SHOWN = "delivered_per_day", "delivery_hours", "rejected_share", "cost_per_parcel", "is_stable"


@click.command()
@click.option("--days", default=50, help="How many days.")
@click.option(
    "--policy",
    type=click.Choice(["greedy", "local", "guarded"]),
    default="local",
    help="Greedy ignores stop rewards, local weighs them, and guarded also avoids gridlock.",
)
@click.option("--inflation", type=float, help="Of a parcel's values, for each day.  [default: 1]")
@click.option("--warm-up", type=int, help="Days left out.  [default: a tenth, and at most 5]")
@click.option("--table", type=PATH, metavar="PLAN", help="A saved value table to decide by.")
@click.option("--detours", is_flag=True, help="Count time lost on the way past other points.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=LEVEL,...",
    help="Changes a factor, such as couriers=2000 or compartments=unlimited. With several "
    "levels, every combination is run. May be repeated.",
)
@click.option("--seed", default=0, help="Policies with one seed see the same arrivals.")
@click.option("--out", type=PATH, help="Where to write the summary, as JSON.")
@click.option("--rows", type=PATH, help="Where to write a row for each day or run, as .csv.")
@click.option("--plots", type=PATH, help="Where to draw the days, as .png, .svg or .pdf.")
@runner_options()
def command(network: Any, source: Path, /, settings: Sequence[str], **options: Any) -> None:
    """Parcels and couriers arrive at random, and a policy makes each courier an offer."""
    out, rows, plots, table = map(options.pop, ["out", "rows", "plots", "table"])
    prepare([source, table], store=options["store"], json=out, csv=rows, plots=plots)
    options["table"] = None if table is None else read_plan(table)
    flags = {name: options.pop(name) for name in ("policy", "inflation", "seed")}
    factors = {name: [x] for name, x in flags.items() if x is not None} | _factors(settings)
    if all(len(levels) == 1 for levels in factors.values()):
        _run_once(network, {name: x for name, (x,) in factors.items()}, out, rows, plots, **options)
    elif plots is not None:
        raise InputError("--plots draws a single run: give each factor one level")
    else:
        _run_all(network, factors, out, rows, **options)


def _run_once(
    network: Any,
    levels: dict[str, Any],
    out: Path | None,
    rows: Path | None,
    plots: Path | None,
    **options: Any,
) -> None:
    from lockroute.crowd.online.scenario import check_factors, network_at, policy_at
    from lockroute.crowd.online.simulation import simulate
    from lockroute.report.study_plots import write_picture
    from lockroute.studies.table import Table

    del options["jobs"]  # One run is one job.
    if given := [name for name in ("store", "scheduler", "retry") if options.pop(name)]:
        raise InputError(f"--{name} is for experiments: --set several levels" for name in given)
    check_factors(list(levels), [levels["policy"]])
    network, policy = network_at(network, levels), policy_at(levels)
    outcome = simulate(network, policy=policy, seed=levels["seed"], progress=wants_bar(), **options)
    days = Table(
        {"day": day + 1} | {name: series[day] for name, series in outcome.daily.items()}
        for day in range(outcome.days)
    )
    panels = [lambda ax, names=names: outcome.plot(*names, ax=ax) for names in _PANELS]
    writers: Writers = {
        out: outcome.write,
        rows: days.write_csv,
        plots: lambda path: write_picture(path, *panels),
    }
    conclude(outcome, writers)


def _run_all(
    network: Any, factors: dict[str, list[Any]], out: Path | None, rows: Path | None, **options: Any
) -> None:
    from lockroute.files.simulations import write_summary
    from lockroute.studies.simulate_online import experiment
    from lockroute.studies.table import Table

    runs = experiment(network, factors, progress=wants_bar(), **options)
    varied = [name for name, levels in factors.items() if len(levels) > 1]
    shown = [name for name in (*varied, *_SHOWN, "error") if name in runs.columns]
    writers: Writers = {
        out: partial(write_summary, "online", {"runs": list(runs)}),
        rows: runs.write_csv,
    }
    brief = Table({name: run[name] for name in shown} for run in runs)
    conclude(brief, writers, has_failed=bool(runs.failures))


def _factors(settings: Sequence[str]) -> dict[str, list[Any]]:
    factors: dict[str, list[Any]] = {}
    for setting in settings:
        name, _, levels = (part.strip() for part in setting.partition("="))
        if not levels:
            raise InputError(f"--set {setting}: write it as NAME=LEVEL, or NAME=LEVEL,LEVEL")
        factors.setdefault(name.replace("-", "_"), []).extend(map(_level, levels.split(",")))
    return factors


def _level(text: str) -> object:
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return None if text.strip() == "unlimited" else text.strip()
