"""`lockroute solve`."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.console import EXIT_INVALID, progress_bar
from lockroute.cli.inputs import input_options
from lockroute.cli.outputs import OUTPUTS, output_options, prepare_outputs, write_outputs
from lockroute.cli.paths import PATH, read_instance, read_plan

_SEARCH = "method", "seconds", "iterations", "seed", "starts", "jobs", "bound"


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@click.option(
    "--method",
    default="auto",
    metavar="M",
    help="A name, a chain such as savings+tabu, or chains with commas between them to spread over "
    "the starts. Parameters go in brackets: 'tabu(tenure=8)'.",
)
@click.option("--seconds", type=float, help="Time for each start.  [default: 3 for 50 lockers]")
@click.option("--iterations", type=int, help="A limit in place of time, for a repeatable plan.")
@click.option("--seed", default=0, help="The source of every random choice.")
@click.option("--starts", type=int, help="Independent searches.  [default: one for each job]")
@click.option("--jobs", type=int, help="Starts at once; -1 for all cores.  [default: 1]")
@click.option("--start-from", type=PATH, metavar="PLAN", help="A plan to start from.")
@click.option("--bound", is_flag=True, help="Also prove how far the plan can be from the best.")
@output_options
@input_options
def solve(source: Path, start_from: Path | None, **options: Any) -> None:
    """Plan routes and loads for INPUT, and print a summary.

    INPUT is a JSON or VRPLIB file. Ctrl-C ends the search and keeps the best plan so far.

    Exits with 0 for a plan, 1 if required parcels are left behind, and 2 for bad input.
    """
    import lockroute
    from lockroute.core.recipe import resolve
    from lockroute.kinds import problem_of

    search = {name: options.pop(name) for name in _SEARCH}
    outputs = {name: options.pop(name) for name in OUTPUTS}
    instance = read_instance(source, **options)
    prepare_outputs(outputs, source, instance)
    earlier = None if start_from is None else read_plan(start_from)
    resolve(search["method"], problem_of(instance))  # Imports the methods before the clock starts.
    with progress_bar("Planning") as progress:
        result = lockroute.solve(instance, start_from=earlier, progress=progress, **search)
    try:
        write_outputs(outputs, result)
    finally:
        click.echo(result)
    if result.missing:
        raise SystemExit(EXIT_INVALID)
