"""From dataclasses to plain values and back, for every codec."""

import dataclasses
import math
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any, TypeVar, cast, get_type_hints

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.fields import Faults

T = TypeVar("T")


def build_instance(kind: type[T], fields: dict[str, Any]) -> T:
    """Builds a self-checking dataclass, and reports unknown and missing fields with its faults."""
    faults, known = Faults(), _defaults(cast(type, kind))
    needed = [name for name, default in known.items() if default is dataclasses.MISSING]
    faults.keys(fields, list(known), needed)
    if all(name in fields for name in needed):
        try:
            instance = kind(**{name: value for name, value in fields.items() if name in known})
        except InputError as error:
            faults.found += error.faults
    faults.raise_any()
    return instance


def build_plan(
    kind: type[T], fields: dict[str, Any], lists: Mapping[str, type], needed: Collection[str]
) -> T:
    """Checks the fields against their annotations. `lists` has the type of each list's records."""
    faults, hints = Faults(), get_type_hints(kind, include_extras=True)
    known = list(_defaults(cast(type, kind)))
    faults.keys(fields, known, needed)
    valid: dict[str, Any] = {
        name: faults.records(lists[name], value, name)
        if name in lists
        else faults.value(hints[name], value, name)
        for name, value in fields.items()
        if name in known
    }
    faults.raise_any()
    return kind(**valid)


def fields_of(item: object, always: Collection[str] = ()) -> dict[str, Any]:
    """Leaves out the fields that are at their default, at any depth, unless named in `always`."""
    values = (
        (x, getattr(item, x), default) for x, default in _defaults(cast(type, type(item))).items()
    )
    keys = _keys(cast(type, type(item)))
    return {
        keys.get(name, name): _plain(value, always)
        for name, value, default in values
        if name in always or isinstance(value, np.ndarray) or value != default
    }


@cache
def _keys(kind: type) -> dict[str, str]:
    """The names that files have for the fields marked with `stored_as`."""
    marks = ((x.name, getattr(x.type, "__metadata__", ())) for x in dataclasses.fields(kind))
    aliases = ((name, getattr(x, "serialization_alias", None)) for name, xs in marks for x in xs)
    return {name: alias for name, alias in aliases if alias}


@cache
def _defaults(kind: type) -> dict[str, Any]:
    return {
        field.name: field.default
        if field.default_factory is dataclasses.MISSING
        else field.default_factory()
        for field in dataclasses.fields(kind)
    }


def _plain(value: Any, always: Collection[str]) -> Any:
    """Infinity, which stands for no road or no way, becomes null."""
    if isinstance(value, str | int) or value is None:
        return value
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 2**53:
            return int(value)
        return None if value == math.inf else value
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist(), always)
    if dataclasses.is_dataclass(value):
        return fields_of(value, always)
    if isinstance(value, Mapping):
        return {key: _plain(item, always) for key, item in value.items()}
    return [_plain(item, always) for item in value]
