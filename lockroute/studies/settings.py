"""The parameters of a chain of methods, by name."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lockroute.core.errors import InputError, suggest
from lockroute.core.method import Method
from lockroute.core.params import Range
from lockroute.core.problem import Problem
from lockroute.core.recipe import Recipe, describe, resolve


class Slot(NamedTuple):
    """One parameter of the method at `step` of a chain."""

    step: int
    field: str
    declared: Range | None


class Adjustable:
    """A parameter goes by `tabu.tenure`, or by `tenure` if no later method has one too."""

    def __init__(self, recipe: Recipe, problem: Problem) -> None:
        self.chain, *others = resolve(recipe, problem)
        if others:
            raise InputError("parameters can be varied for one chain, and not for a portfolio")
        self.slots: dict[str, Slot] = {}
        """By the shortest name of each."""
        self._aliases: dict[str, str] = {}
        for step, method in reversed(list(enumerate(self.chain))):
            owner = describe([method], problem).partition("(")[0]
            for each in _fields(method):
                full_name = f"{owner}.{each.name}"
                name = full_name if each.name in self.slots else each.name
                self.slots.setdefault(name, Slot(step, each.name, each.metadata.get("range")))
                self._aliases.setdefault(full_name, name)

    def shortest(self, name: str) -> str:
        if (name := self._aliases.get(name, name)) not in self.slots:
            hint = suggest(name, self.slots) if self.slots else "(it takes none)"
            raise InputError(f"the method has no parameter {name!r} {hint}")
        return name

    def value(self, name: str, chain: Sequence[Method] | None = None) -> Any:
        slot = self.slots[name]
        return getattr((chain or self.chain)[slot.step], slot.field)

    def changed(self, values: Mapping[str, Any]) -> list[Method]:
        """The chain with these values. Raises InputError if a method refuses them."""
        changes: list[dict[str, Any]] = [{} for _ in self.chain]
        for name, value in values.items():
            slot = self.slots[self.shortest(name)]
            changes[slot.step][slot.field] = value
        return [
            dataclasses.replace(method, **change) if change else method  # type: ignore[type-var]
            for method, change in zip(self.chain, changes, strict=True)
        ]


def dotted(table: Mapping[str, Any], leaves: Sequence[str] = ()) -> dict[str, Any]:
    """TOML reads `tabu.tenure = 5` as a table within a table. One with `leaves` is a value."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        if isinstance(value, Mapping) and value and not value.keys() & leaves:
            flat |= {f"{name}.{inner}": item for inner, item in value.items()}
        else:
            flat[name] = value
    return flat


def _fields(method: Any) -> list["dataclasses.Field[Any]"]:
    fields = dataclasses.fields(method) if dataclasses.is_dataclass(method) else ()
    return [each for each in fields if each.init and each.compare]
