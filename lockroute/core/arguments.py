"""Checks a function's options against their annotations, as `Params` does for its fields."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from pydantic import AfterValidator

from lockroute.core.fields import Faults

P = ParamSpec("P")
T = TypeVar("T")


def checked_options(function: Callable[P, T]) -> Callable[P, T]:
    """Converts the keyword-only arguments, or raises InputError with the faults of them all."""
    parameters = inspect.signature(function).parameters.values()
    kinds = {x.name: x.annotation for x in parameters if x.kind is x.KEYWORD_ONLY}

    @functools.wraps(function)
    def call(*args: P.args, **given: P.kwargs) -> T:
        faults = Faults()
        for name in filter(given.__contains__, kinds):
            given[name] = faults.value(kinds[name], given[name], name)
        faults.raise_any()
        return function(*args, **given)

    return call


def checked(kind: Any, value: object, name: str) -> Any:
    """One value converted to `kind`. Raises InputError if it cannot be."""
    faults = Faults()
    value = faults.value(kind, value, name)
    faults.raise_any()
    return value


def between(low: int, high: int) -> AfterValidator:
    """For `Annotated`: the least and the most of a count."""

    def check(count: int) -> int:
        if not low <= count <= high:
            raise ValueError(f"should be from {low:,} to {high:,}")
        return count

    return AfterValidator(check)
