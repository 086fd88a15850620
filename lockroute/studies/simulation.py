"""`simulate`, which chooses the simulation by the type of the instance.

A kind of problem has one if there is a module `simulate_<kind>` here, with a function `simulate`.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Collection, Iterable, Mapping
from types import ModuleType
from typing import Any

from lockroute.core.errors import InputError, suggest
from lockroute.kinds import kind_of


def simulate(instance: Any, **options: Any) -> Any:
    """Simulates days or weeks of operation. Printing what it returns gives a summary.

    The options are those of the instance's kind:
    `shifts`, `arrivals`, `flexibility` and more for a shift (docs/simulation.md), and `days`,
    `policy` and more for an online network (docs/online.md). Both take `seed` and `progress`, and
    both results have `measures` and `write(path)`.

    Raises:
        InputError: The instance has no simulation, or an option is not one of its own.
    """
    modules = simulations("lockroute.studies")
    kind = simulated_kind(instance, modules)
    known = {
        name: list(inspect.signature(x.simulate).parameters)[1:] for name, x in modules.items()
    }
    refuse_foreign(options, kind, known)
    return modules[kind].simulate(instance, **options)


def simulations(package: str) -> dict[str, ModuleType]:
    """The modules `simulate_<kind>` of a package, by kind."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return {
        module.name.removeprefix("simulate_"): importlib.import_module(f"{package}.{module.name}")
        for module in found
        if module.name.startswith("simulate_")
    }


def simulated_kind(instance: object, simulated: Collection[str]) -> str:
    kind = kind_of(instance)
    if kind is None or kind.name not in simulated:
        given = f"a {type(instance).__name__}" if kind is None else f"{kind.name} instances"
        raise InputError(f"cannot simulate {given}, only {' and '.join(simulated)} instances")
    return kind.name


def refuse_foreign(given: Iterable[str], kind: str, known: Mapping[str, Collection[str]]) -> None:
    """`known` has the names of each kind's options."""
    faults = []
    for name in given:
        owners = [other for other, names in known.items() if name in names]
        if not owners:
            faults.append(f"unknown option {name!r} {suggest(name, known[kind])}")
        elif kind not in owners:
            faults.append(f"{name} is for {' and '.join(owners)} instances, not for {kind} ones")
    if faults:
        raise InputError(faults)
