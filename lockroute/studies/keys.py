"""A key for each run that follows from its content alone, and is the same in every process."""

import copyreg
import dataclasses
import hashlib
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.version import __version__

_PLAIN = (str, bytes, int, float, bool, type(None))
# What counts among the globals that code uses. Others, such as loggers and locks, hold no settings.
_FOLLOWED = (*_PLAIN, FunctionType, type, list, tuple, dict, set, np.ndarray, Path)


class Keys:
    """Digests what it is shown once, so that an instance in a thousand runs is read once.

    Nothing that it has seen may change while it is in use.
    """

    def __init__(self) -> None:
        self._seen: dict[int, tuple[object, str]] = {}  # Holds each object, so no id is reused.

    def of_call(self, function: object, arguments: Mapping[str, object]) -> str:
        """The release counts too: its methods may have changed under the same parameters."""
        return self.digest((__version__, function, sorted(arguments.items())))

    def digest(self, value: object) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            text = ",".join(map(self.digest, _parts(value)))
            self._seen[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()[:32]
        return self._seen[id(value)][1]


def _parts(value: Any) -> list[object]:
    """All that tells one value from another."""
    if isinstance(value, type | FunctionType):
        return [value.__module__, value.__qualname__, *_definition(value)]
    if isinstance(value, ModuleType):
        return ["module", value.__name__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, list | tuple):
        return ["list", *value]
    if isinstance(value, Mapping):
        return ["mapping", *value.keys(), *value.values()]
    if isinstance(value, set | frozenset):
        return ["set", *sorted(map(Keys().digest, value))]
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, Path):
        content = hashlib.sha256(value.read_bytes()).hexdigest() if value.is_file() else None
        return ["path", str(value), content]
    if dataclasses.is_dataclass(value):
        # A field that takes no part in equality, such as a cache, takes none here.
        fields = [each.name for each in dataclasses.fields(value) if each.compare]
        return [type(value), *fields, *(getattr(value, name) for name in fields)]
    return _pickled_parts(value)


def _definition(item: type | FunctionType) -> Iterator[object]:
    """The user's own code, so that an edit to it counts as a change. A library's name is enough."""
    package = (item.__module__ or "").partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    if package == "lockroute" or package in sys.stdlib_module_names or "-packages" in file:
        return
    if isinstance(item, FunctionType):
        yield from (item.__code__, item.__defaults__, item.__kwdefaults__)
        yield from (cell.cell_contents for cell in item.__closure__ or ())
        used = (item.__globals__.get(name) for name in _names_in(item.__code__))
        yield from (x for x in used if isinstance(x, _FOLLOWED) or dataclasses.is_dataclass(x))
        return
    yield from item.__bases__
    for name, member in vars(item).items():
        is_special = name.startswith("__") and name != "__call__"
        if isinstance(member, _FOLLOWED) and not is_special:
            yield from (name, member)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _pickled_parts(value: object) -> list[object]:
    reduce = copyreg.dispatch_table.get(type(value), lambda item: item.__reduce_ex__(4))
    try:
        parts = reduce(value)
    except TypeError:
        raise InputError(
            f"a {type(value).__name__} cannot be part of a stored run: it cannot be pickled"
        ) from None
    if isinstance(parts, str):
        return [parts]
    return [list(part) if isinstance(part, Iterator) else part for part in parts]
