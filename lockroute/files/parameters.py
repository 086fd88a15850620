"""The parameter file, `lockroute.params/1`: a chain of methods with all their parameters."""

import dataclasses
import pkgutil
from collections.abc import Mapping
from typing import Any

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Checked, Faults
from lockroute.core.method import Method
from lockroute.core.problem import Problem
from lockroute.core.recipe import Chain
from lockroute.kinds import kinds


class Parameters(Chain):
    """A chain for one problem, to give to `solve` as its method. `notes` say where it came from."""

    def __init__(
        self, problem: str, *methods: Method, notes: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(*methods)
        self.problem, self.notes = problem, dict(notes or {})


@dataclasses.dataclass(frozen=True)
class _Step(Checked):
    name: str
    parameters: dict[str, Any] = dataclasses.field(default_factory=dict)


def read_parameters(fields: dict[str, Any]) -> Parameters:
    faults = Faults()
    faults.keys(fields, ["problem", "methods", "notes"], ["problem", "methods"])
    faults.raise_any()
    if (name := str(fields["problem"])) not in kinds():
        faults.add("problem", f"unknown problem {name!r} {suggest(name, kinds())}")
    steps = faults.records(_Step, fields["methods"], "methods")
    notes = faults.value(dict[str, Any], fields.get("notes", {}), "notes")
    if fields["methods"] == []:
        faults.add("methods", "is empty")
    faults.raise_any()
    known = _problem(name).methods
    for step in steps:
        if step.name not in known:
            faults.add("methods", f"unknown method {step.name!r} {suggest(step.name, known)}")
    faults.raise_any()
    methods = (pkgutil.resolve_name(known[step.name])(**step.parameters) for step in steps)
    return Parameters(name, *methods, notes=notes)


def write_parameters(item: Parameters) -> dict[str, Any]:
    """Defaults are written too, so that the file means the same after a release changes them."""
    names = {path: name for name, path in _problem(item.problem).methods.items()}
    steps = []
    for method in item.methods:
        if (name := names.get(f"{type(method).__module__}:{type(method).__name__}")) is None:
            kind = type(method).__name__
            raise InputError(f"a parameter file can name built-in methods only, and not {kind}")
        steps.append({"name": name, "parameters": _values(method)})
    return {"problem": item.problem, "methods": steps, "notes": item.notes}


def _values(method: Any) -> dict[str, Any]:
    fields = dataclasses.fields(method) if dataclasses.is_dataclass(method) else ()
    return {each.name: getattr(method, each.name) for each in fields if each.init and each.compare}


def _problem(name: str) -> Problem:
    problem: Problem = pkgutil.resolve_name(kinds()[name].problem)()
    return problem
