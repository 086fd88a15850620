"""`lockroute generate`."""

from typing import Any

import click

from lockroute.cli.generate_matching import generate_matching
from lockroute.cli.generate_mobile import generate_mobile
from lockroute.cli.generate_online import generate_online
from lockroute.cli.generate_relay import generate_relay
from lockroute.cli.generate_shift import generate_shift
from lockroute.cli.options import typed_options
from lockroute.core.errors import InputError


@click.group(
    invoke_without_command=True,
    subcommand_metavar="[PROBLEM [OPTIONS]]",
    commands=[generate_shift, generate_mobile, generate_matching, generate_relay, generate_online],
    params=list(generate_shift.params),
)
@click.pass_context
def generate(context: click.Context, /, **options: Any) -> None:
    """Make a random shift, or an instance of another PROBLEM."""
    if context.invoked_subcommand is None:
        context.invoke(generate_shift, **options)
    elif typed_options():
        raise InputError(f"put the options after the word {context.invoked_subcommand}")
