"""What the instances of `matching` and `relay` have in common, and how they are validated."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from pydantic import AliasChoices, Field

from lockroute.core.fields import Checked, Faults, Id, Latitude, Longitude, Number, id_of, is_list

# Files say `from` and `to`, of which Python reserves one.
Origin = Annotated[Id, Field(validation_alias=AliasChoices("from", "origin"))]
Destination = Annotated[Id, Field(validation_alias=AliasChoices("to", "destination"))]
FILE_NAMES = {"origin": "from", "destination": "to"}


@dataclass(frozen=True, slots=True)
class Place(Checked):
    """`x` and `y` are kilometres."""

    id: Id
    _: KW_ONLY
    name: str | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x: Number | None = None
    y: Number | None = None


class Instance:
    """The base of a frozen dataclass that checks and converts its own fields."""

    _settings: ClassVar[Mapping[str, Any]]
    _lists: ClassVar[Mapping[str, tuple[type, int]]]
    """For each list, the type of its records and how many there may be."""

    if TYPE_CHECKING:
        __dataclass_fields__: ClassVar[dict[str, Any]]

    def __post_init__(self) -> None:
        faults, given = Faults(), vars(self)
        for name, (_, limit) in self._lists.items():
            if is_list(given[name]):
                given[name] = list(given[name])
                if len(given[name]) > limit:
                    faults.add(name, f"there are {len(given[name]):,}, and the limit is {limit:,}")
        faults.raise_any()
        ids = {x: list(map(id_of, given[x])) if is_list(given[x]) else [] for x in self._lists}
        for name, kind in self._settings.items():
            given[name] = faults.value(kind, given[name], name)
        for name, (kind, _) in self._lists.items():
            given[name] = faults.records(kind, given[name], name)
            faults.unique(ids[name], name)
        self._cross_check(ids, faults)
        faults.raise_any()

    def _cross_check(self, ids: Mapping[str, Sequence[str | None]], faults: Faults) -> None:
        """Faulty records are left out of the fields by now, but not out of `ids`."""

    def __getstate__(self) -> dict[str, Any]:
        """The fields alone: what is derived from them is cheaper to redo than to send."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        pairs = zip(self.__getstate__().values(), other.__getstate__().values(), strict=True)
        return all(
            np.array_equal(a, b) if np.ndarray in (type(a), type(b)) else a == b for a, b in pairs
        )

    def __hash__(self) -> int:
        return hash(tuple(len(getattr(self, name)) for name in self._lists))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(getattr(self, name))} {name}" for name in self._lists)
        return f"<{type(self).__name__}: {sizes}>"


def check_ends(
    records: Iterable[Any], noun: str, site: str, known: Iterable[str | None], faults: Faults
) -> None:
    """Each record leads from one known site to another. Only people may end where they began."""
    known = set(known)
    for index, record in enumerate(records):
        label = f"{noun} {record.id!r}" if hasattr(record, "id") else f"{noun}s[{index}]"
        for field, word in FILE_NAMES.items():
            if getattr(record, field) not in known:
                faults.add(f"{label}, {word}", f"unknown {site} {getattr(record, field)!r}")
        if noun in ("parcel", "road") and record.origin == record.destination:
            faults.add(label, f"from and to are both {record.origin!r}")


def checked_recipe(kinds: Mapping[str, Any], **given: Any) -> list[Any]:
    """A generator's arguments, converted to their `kinds`."""
    faults = Faults()
    values = [faults.value(kinds[name], value, name) for name, value in given.items()]
    faults.raise_any()
    return values


def count_between(low: int, high: int) -> Any:
    return Annotated[int, Field(ge=low, le=high)]
