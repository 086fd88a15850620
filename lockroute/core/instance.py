"""The base of every problem's instance: validated once, compared and pickled by its fields."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np

from lockroute.core.fields import Faults, id_of, is_list
from lockroute.core.sites import Site
from lockroute.core.travel import check_coordinates, checked_matrix

RecordIds: TypeAlias = Mapping[str, Sequence[str | None]]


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
        ids = {x: list(map(id_of, given[x])) for x in self._lists if is_list(given[x])}
        for name, kind in self._settings.items():
            given[name] = faults.value(kind, given[name], name)
        for name, (kind, _) in self._lists.items():
            given[name] = faults.records(kind, given[name], name)
            faults.unique(ids.get(name, ()), name)
        if len(ids) == len(self._lists):
            self._cross_check(ids, faults)
        faults.raise_any()

    def _cross_check(self, ids: RecordIds, faults: Faults) -> None:
        """Faulty settings are None by now. Faulty records are left out, but not out of `ids`."""

    def _check_travel(
        self,
        sites: Sequence[Site | None],
        ids: Sequence[str | None],
        faults: Faults,
        matrix: str = "travel_minutes",
    ) -> None:
        """Converts the field `matrix`, over `ids`. Without it, the sites need coordinates."""
        given = getattr(self, matrix)
        sound = [site for site in sites if site is not None]
        check_coordinates(sound, faults, are_needed=given is None, matrix=matrix)
        if given is not None:
            vars(self)[matrix] = checked_matrix(given, ids, faults, matrix)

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
        optional = {each.name for each in fields(self) if each.default == ()}
        counts = {name: len(getattr(self, name)) for name in self._lists}
        sizes = ", ".join(f"{n} {name}" for name, n in counts.items() if n or name not in optional)
        name = getattr(self, "name", None)
        return f"<{type(self).__name__}{f' {name!r}' if name else ''}: {sizes}>"
