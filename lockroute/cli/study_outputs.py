"""The files that studies write."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from lockroute.cli.console import EXIT_INVALID
from lockroute.cli.paths import Writers, check_outputs, write_each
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


def conclude(result: Any, writers: Writers, has_failed: bool = False) -> None:
    """Prints the result, even if a file cannot be written."""
    try:
        write_each(writers)
    finally:
        click.echo(result)
    if has_failed:
        raise SystemExit(EXIT_INVALID)
