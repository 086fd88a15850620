"""`--params`, which takes the method from a parameter file."""

from pathlib import Path
from typing import Any

import click

from lockroute.cli.paths import PATH
from lockroute.core.errors import InputError

params_option = click.option(
    "--params", type=PATH, metavar="FILE", help="The method and its parameters, as tune writes."
)


def chosen_method(method: str, params: Path | None) -> Any:
    """`method` is the value of `--method`, whose default is `auto`."""
    if params is None:
        return method
    if method != "auto":
        raise InputError("give --method or --params, not both: the file names its method")
    from lockroute.studies.contenders import read_params

    return read_params(params)
