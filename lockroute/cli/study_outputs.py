"""The files that studies write."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from lockroute.cli.console import EXIT_INVALID
from lockroute.cli.paths import check_outputs
from lockroute.core.errors import InputError


def prepare(
    inputs: Iterable[Path | None],
    *,
    store: Path | None,
    json: Path | None = None,
    csv: Path | None = None,
    plots: Path | None = None,
) -> None:
    """Raises, before the first run, whatever would stop a file from being written later."""
    from lockroute.files.writing import check_json_suffix
    from lockroute.report.study_plots import check_picture

    check_outputs([store, json, csv, plots], filter(None, inputs))
    if json is not None:
        check_json_suffix(json)
    if csv is not None and csv.suffix.lower() != ".csv":
        raise InputError("the name of a table must end in .csv", str(csv))
    if plots is not None:
        check_picture(plots)


def conclude(
    result: Any, writers: Mapping[Path | None, Callable[[Path], None]], has_failed: bool = False
) -> None:
    """Prints the result and writes each file that can be written, before any fault is raised."""
    faults = []
    for path, write in writers.items():
        try:
            if path is not None:
                write(path)
        except InputError as error:
            faults.append(str(error))
    click.echo(result)
    if faults:
        raise InputError(faults)
    if has_failed:
        raise SystemExit(EXIT_INVALID)
