"""`lockroute template`."""

from pathlib import Path

import click

from lockroute.cli.paths import PATH
from lockroute.core.errors import InputError


@click.command()
@click.argument("workbook", type=PATH, default="day.xlsx")
def template(workbook: Path) -> None:
    """Write a small, filled-in WORKBOOK (day.xlsx) to put your own day into."""
    from lockroute.files.day.template import template_workbook
    from lockroute.files.disk import write_bytes

    if workbook.suffix.lower() != ".xlsx":
        raise InputError("should end in .xlsx", str(workbook))
    if workbook.exists():
        raise InputError(
            "exists already, and may hold your work: choose another name", str(workbook)
        )
    write_bytes(workbook, template_workbook())
    click.echo(f"Wrote {workbook}. Plan it with: lockroute solve {workbook}")
