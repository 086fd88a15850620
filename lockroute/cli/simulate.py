"""`lockroute simulate`, which hands over to the module `simulate_<kind>` of the instance's kind.

Such a module has a click `command` with that kind's options. Its function is given the instance
and the path that it came from, and then the options by name.
"""

from functools import cache
from pathlib import Path
from typing import Any

import click

from lockroute.cli.inputs import input_options
from lockroute.cli.paths import PATH, read_instance
from lockroute.studies.simulation import refuse_foreign, simulated_kind, simulations


@cache
def _commands() -> dict[str, click.Command]:
    return {kind: module.command for kind, module in simulations("lockroute.cli").items()}


class _ByKind(click.Command):
    """Parses twice: loosely to find INPUT, and then by the options of its kind."""

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        loose = {
            name: click.Option([name, f"_{index}_{number}"], hidden=True, **_shape(option))
            for index, command in enumerate(_commands().values())
            for number, (name, option) in enumerate(_spellings(command).items())
        }
        return [*super().get_params(ctx), *loose.values()]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[__name__] = list(args)
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for kind, command in sorted(_commands().items(), key=lambda item: item[0] != "shift"):
            with formatter.section(f"Options for {kind} files"):
                formatter.write_text(command.help or "")
                formatter.write_paragraph()
                records = (param.get_help_record(ctx) for param in command.params)
                formatter.write_dl(list(filter(None, records)))
        super().format_options(ctx, formatter)


def _spellings(command: click.Command) -> dict[str, click.Option]:
    options = (param for param in command.params if isinstance(param, click.Option))
    return {name: x for x in options for name in (*x.opts, *x.secondary_opts)}


def _shape(option: click.Option) -> dict[str, Any]:
    """How many words follow an option."""
    return {"is_flag": True} if option.is_flag else {"nargs": option.nargs}


@click.command(cls=_ByKind)
@click.argument("source", metavar="INPUT", type=PATH)
@input_options
@click.pass_context
def simulate(ctx: click.Context, /, source: Path, **options: Any) -> None:
    """Simulate days or weeks of operation on INPUT, and print a summary.

    The options depend on the kind of file. Exits with 1 if a run failed, and 2 for bad input.
    """
    reading = {x.name: options[x.name] for x in ctx.command.params if x.name in options}
    instance = read_instance(source, **reading)
    kind = simulated_kind(instance, _commands())
    given = [
        param.opts[0]
        for param in ctx.command.get_params(ctx)
        if param.name not in (*reading, "source")
        and ctx.get_parameter_source(param.name or "") is click.core.ParameterSource.COMMANDLINE
    ]
    refuse_foreign(given, kind, {name: _spellings(x) for name, x in _commands().items()})

    command = _commands()[kind]
    strict = click.Command(ctx.info_name, params=[*ctx.command.params, *command.params])
    parsed = strict.make_context(ctx.info_name, ctx.meta[__name__], parent=ctx.parent).params
    assert command.callback is not None
    command.callback(instance, source, **{x.name: parsed[x.name] for x in command.params})
