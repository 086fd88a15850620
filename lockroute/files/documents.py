"""The JSON formats: from a parsed document to an object, and back."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Faults
from lockroute.core.plan import Plan, Route, Undelivered
from lockroute.shift.instance import Shift


class Format(NamedTuple):
    kind: type
    version: int
    build: Callable[[dict[str, Any]], Any]
    always_written: frozenset[str] = frozenset()
    """Fields that are written even at their default."""


def from_document(document: Any) -> Any:
    if not isinstance(document, dict):
        raise InputError("should hold a JSON object with a 'format' field")
    fields = dict(document)
    label, labels = fields.pop("format", None), [f"{x}/{y.version}" for x, y in FORMATS.items()]
    if label is None:
        raise InputError(f"format: is missing (choose from: {', '.join(labels)})")
    parts = re.fullmatch(r"(.*)/([1-9]\d{0,8})", str(label))
    if parts is None or parts[1] not in FORMATS:
        raise InputError(f"format: unknown format {label!r} {suggest(str(label), labels)}")
    found = FORMATS[parts[1]]
    if int(parts[2]) > found.version:
        newest = f"{parts[1]}/{found.version}"
        raise InputError(
            f"format: {label} is newer than this release reads ({newest}): upgrade lockroute"
        )
    return found.build(fields)


def to_document(item: object) -> dict[str, Any]:
    for name, found in FORMATS.items():
        if isinstance(item, found.kind):
            fields = _fields(item, found.kind, found.always_written)
            # Long lists go last, so that the head of a file says what it is.
            order = sorted(fields, key=lambda key: isinstance(fields[key], list) and key != "sizes")
            return {"format": f"{name}/{found.version}"} | {key: fields[key] for key in order}
    raise InputError(f"cannot write a {type(item).__name__}: expected a plan or an instance")


def build_instance(kind: type, fields: dict[str, Any]) -> Any:
    """Builds a self-checking dataclass, and reports unknown and missing fields with its faults."""
    faults, known = Faults(), _defaults(kind)
    needed = [name for name, default in known.items() if default is dataclasses.MISSING]
    faults.keys(fields, list(known), needed)
    instance = None
    if all(name in fields for name in needed):
        try:
            instance = kind(**{name: value for name, value in fields.items() if name in known})
        except InputError as error:
            faults.found += error.faults
    faults.raise_any()
    return instance


def _build_plan(fields: dict[str, Any]) -> Plan:
    faults, kinds = Faults(), get_type_hints(Plan, include_extras=True)
    lists: dict[str, type] = {"routes": Route, "undelivered": Undelivered}
    faults.keys(fields, list(kinds), ["routes"])
    valid: dict[str, Any] = {
        name: faults.records(lists[name], value, name)
        if name in lists
        else faults.value(kinds[name], value, name)
        for name, value in fields.items()
        if name in kinds
    }
    faults.raise_any()
    return Plan(**valid)


@cache
def _defaults(kind: type) -> dict[str, Any]:
    return {
        field.name: field.default
        if field.default_factory is dataclasses.MISSING
        else field.default_factory()
        for field in dataclasses.fields(kind)
    }


def _fields(item: object, kind: type, always: frozenset[str]) -> dict[str, Any]:
    values = {name: getattr(item, name) for name in _defaults(kind)}
    return {
        name: _plain(value, always)
        for name, value in values.items()
        if name in always or isinstance(value, np.ndarray) or value != _defaults(kind)[name]
    }


def _plain(value: Any, always: frozenset[str]) -> Any:
    if isinstance(value, str | int) or value is None:
        return value
    if isinstance(value, float):
        return (
            int(value)
            if value.is_integer() and abs(value) < 2**53
            else None
            if value == math.inf
            else value
        )
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist(), always)
    if dataclasses.is_dataclass(value):
        return _fields(value, type(value), always)
    if isinstance(value, Mapping):
        return {key: _plain(item, always) for key, item in value.items()}
    return [_plain(item, always) for item in value]


FORMATS = {
    "lockroute.shift": Format(
        Shift,
        1,
        lambda fields: build_instance(Shift, fields),
        frozenset({"id", "depot", "unload_minutes", "speed_kmh", "detour_factor"}),
    ),
    "lockroute.plan": Format(
        Plan,
        1,
        _build_plan,
        frozenset({"routes", "parcels", "undelivered", "reason", "loading_optimal"}),
    ),
}
