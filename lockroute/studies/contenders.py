"""The methods of a comparison, each with a name of its own: recipes, parameter files and grids."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from lockroute.core.errors import InputError
from lockroute.core.fields import Faults
from lockroute.core.problem import Problem
from lockroute.core.recipe import Chain, Recipe, describe, resolve
from lockroute.files.parameters import Parameters
from lockroute.files.reading import read
from lockroute.studies.design import entries
from lockroute.studies.experiment import grid, label_of
from lockroute.studies.settings import Adjustable, dotted

_KEYS = "method", "params", "name", "grid"


class Contender(NamedTuple):
    name: str
    chains: list[Chain]
    settings: dict[str, Any]
    """Its point in a grid."""


def contenders(given: Any, problem: Problem, folder: Path) -> list[Contender]:
    if isinstance(given, Mapping) and given.keys() & {"method", "params"}:
        given = [given]
    found = [
        contender
        for name, entry in entries(given, "methods")
        for contender in _expanded(name, entry, problem, folder)
    ]
    name, count = Counter(contender.name for contender in found).most_common(1)[0]
    if count > 1:
        raise InputError(f"methods: {name!r} is there {count} times: give each a name of its own")
    return found


def read_params(path: Path) -> Parameters:
    if not isinstance(found := read(path), Parameters):
        raise InputError("is no parameter file, such as `lockroute tune` writes", str(path))
    return found


def _expanded(name: str | None, entry: Any, problem: Problem, folder: Path) -> Iterator[Contender]:
    table = dict(entry) if isinstance(entry, Mapping) else {"method": entry}
    faults = Faults()
    faults.keys(table, _KEYS, needed=())
    factors = faults.value(dict[str, Any], table.get("grid", {}), "grid")
    if ("method" in table) == ("params" in table):
        faults.add("methods", "a table needs either a `method` or a file of `params`")
    if "grid" in table and factors == {}:
        faults.add("grid", "is empty")
    faults.raise_any()

    recipe: Recipe
    if "params" in table:
        path = folder / str(table["params"])
        recipe, own_name = read_params(path), path.stem
    else:
        recipe = table["method"]
        own_name = recipe if isinstance(recipe, str) else _described(recipe, problem)
    name = str(table.get("name", name or own_name))
    if not factors:
        yield Contender(name, [Chain(*chain) for chain in resolve(recipe, problem)], {})
        return
    base = Adjustable(recipe, problem)
    for values in grid(**dotted(factors)):
        settings = {key: label_of(value) for key, value in values.items()}
        point = ", ".join(f"{key}={value}" for key, value in settings.items())
        yield Contender(f"{name}({point})", [Chain(*base.changed(values))], settings)


def _described(recipe: Recipe, problem: Problem) -> str:
    return ",".join(describe(chain, problem) for chain in resolve(recipe, problem))
