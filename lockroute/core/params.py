"""The base of every method's parameters."""

import dataclasses
from typing import Any, NamedTuple, Self, TypeVar, get_type_hints

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Faults

T = TypeVar("T")


class Range(NamedTuple):
    """The values of a parameter that are worth trying. Whole numbers, if both ends are."""

    low: float
    high: float
    is_logarithmic: bool


def tunable(default: T, low: float, high: float, *, log: bool = False) -> T:
    """A field with a default, and in its metadata a `range` for tuning."""
    return dataclasses.field(default=default, metadata={"range": Range(low, high, log)})


@dataclasses.dataclass(frozen=True, kw_only=True)
class Params:
    """A frozen dataclass that checks its own fields against their annotations."""

    def __new__(cls, **given: Any) -> Self:
        known = [field.name for field in dataclasses.fields(cls) if field.init]
        if unknown := [name for name in given if name not in known]:
            raise InputError(
                f"{cls.__name__} has no parameter {name!r} "
                + (suggest(name, known) if known else "(it takes none)")
                for name in unknown
            )
        return super().__new__(cls)

    def __post_init__(self) -> None:
        faults, hints = Faults(), get_type_hints(type(self), include_extras=True)
        for field in dataclasses.fields(self):
            where = f"{type(self).__name__}, {field.name}"
            value = faults.value(hints[field.name], getattr(self, field.name), where)
            object.__setattr__(self, field.name, value)
        faults.raise_any()
