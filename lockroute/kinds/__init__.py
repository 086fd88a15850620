"""The register of problems. Each module here says, in its `KIND`, where one problem's parts are.

Parts are named as text and imported when asked for, so that no problem slows another's start.
"""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from lockroute.core.errors import InputError

if TYPE_CHECKING:
    from lockroute.core.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    """Its instances' format is `lockroute.<name>/<version>`."""
    version: int = 1
    instance: str
    problem: str
    codec: str
    """The module that turns its instances and plans into JSON documents and back."""
    plan_field: str | None = None
    """A field that only its plans have. A plan with no such field is a shift's."""
    view: str | None = None


@cache
def kinds() -> dict[str, Kind]:
    modules = (f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__))
    return {kind.name: kind for kind in (importlib.import_module(x).KIND for x in modules)}


def kind_of(instance: object) -> Kind | None:
    types = {f"{each.__module__}:{each.__name__}" for each in type(instance).__mro__}
    return next((kind for kind in kinds().values() if kind.instance in types), None)


def problem_of(instance: object) -> "Problem":
    if (kind := kind_of(instance)) is None:
        raise InputError(f"expected an instance, as `read` returns, not {type(instance).__name__}")
    problem: Problem = pkgutil.resolve_name(kind.problem)()
    return problem


def kind_of_plan(field: Callable[[str], object]) -> Kind:
    """Plans of all problems share one format, and are told apart by their fields."""
    marked = (x for x in kinds().values() if x.plan_field and field(x.plan_field) is not None)
    return next(marked, kinds()["shift"])
