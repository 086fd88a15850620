"""A shift to plan: a depot, lockers, vans and parcels. Times are minutes from the shift's start."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from lockroute.core.errors import suggest
from lockroute.core.fields import (
    Amount,
    Checked,
    Count,
    Faults,
    Id,
    Ids,
    Latitude,
    Longitude,
    Number,
    Positive,
    Window,
    id_of,
    is_list,
)
from lockroute.core.travel import check_coordinates, checked_matrix, straight_km
from lockroute.core.types import Floats

MAX_SIZES = 8
LIMITS = {"lockers": 5_000, "parcels": 200_000, "vans": 5_000}


@dataclass(frozen=True, slots=True)
class Depot(Checked):
    """Where vans start and end. `x` and `y` are kilometres."""

    id: Id = "depot"
    _: KW_ONLY
    name: str | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x: Number | None = None
    y: Number | None = None


@dataclass(frozen=True, slots=True)
class Locker(Checked):
    """A bank of compartments, of which `free` counts the empty ones by size.

    A visit takes `stop_minutes` and the unloading, all within the hours `open`.
    """

    id: Id
    free: Mapping[Id, Count]
    _: KW_ONLY
    name: str | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x: Number | None = None
    y: Number | None = None
    stop_minutes: Amount = 0.0
    open: Window | None = None


@dataclass(frozen=True, slots=True)
class Van(Checked):
    """A type of van, of which there are `count` (None: as many as needed)."""

    id: Id
    cells: Mapping[Id, Count]
    _: KW_ONLY
    fixed_cost: Amount
    cost_per_minute: Amount
    shift_minutes: Amount
    count: Count | None = None


@dataclass(frozen=True, slots=True)
class Parcel(Checked):
    """A parcel for any one of `lockers`. Leaving it behind costs `penalty`."""

    id: Id
    size: Id
    lockers: Ids
    penalty: Amount
    _: KW_ONLY
    required: bool = False


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Shift:
    """A validated, immutable instance. Records may also be given as dicts.

    `sizes` run from smallest to largest, and a parcel fits any slot of its size or larger.
    `travel_minutes` is square, the depot first, with None for no road. Without it, times are
    the straight line times `detour_factor`, at `speed_kmh`. `starts_at` is the start of the
    shift in minutes after midnight, for showing clock times.

    Raises InputError with every fault found.
    """

    sizes: Sequence[str]
    lockers: Sequence[Locker]
    vans: Sequence[Van]
    parcels: Sequence[Parcel]
    depot: Depot = field(default_factory=Depot)
    unload_minutes: float = 0.0
    travel_minutes: Sequence[Sequence[float | None]] | Floats | None = None
    speed_kmh: float = 30.0
    detour_factor: float = 1.3
    travel_source: str | None = None
    starts_at: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        faults = Faults()
        for name, value in _validated(vars(self), faults).items():
            object.__setattr__(self, name, value)
        faults.raise_any()

    @property
    def sites(self) -> tuple[Depot | Locker, ...]:
        """The depot, then the lockers: the order of the rows of `travel`."""
        return (self.depot, *self.lockers)

    @cached_property
    def travel(self) -> Floats:
        """Minutes between sites, as given or estimated. Infinite where there is no road."""
        if self.travel_minutes is not None:
            return np.asarray(self.travel_minutes)
        minutes = straight_km(self.sites) if self.lockers else np.zeros((1, 1))
        minutes *= self.detour_factor * 60 / self.speed_kmh
        minutes.setflags(write=False)
        return minutes

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Shift):
            return NotImplemented
        mine, theirs = self.__getstate__(), other.__getstate__()
        is_same_matrix = np.array_equal(mine.pop("travel_minutes"), theirs.pop("travel_minutes"))
        return is_same_matrix and mine == theirs

    def __hash__(self) -> int:
        return hash((self.name, len(self.lockers), len(self.parcels)))

    def __getstate__(self) -> dict[str, Any]:
        """The fields alone: what is derived from them is cheaper to redo than to send."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Shift{name}: {len(self.lockers)} lockers, {len(self.parcels)} parcels>"


_SETTINGS: dict[str, Any] = {
    "sizes": Ids,
    "depot": Depot,
    "unload_minutes": Amount,
    "speed_kmh": Positive,
    "detour_factor": Positive,
    "travel_source": str | None,
    "starts_at": Amount | None,
    "name": str | None,
}
_RECORDS = {"lockers": Locker, "vans": Van, "parcels": Parcel}


def _validated(given: dict[str, Any], faults: Faults) -> dict[str, Any]:
    """The fields in their stored form. Faulty records are left out, so that checks can go on."""
    lists = {name: list(given[name]) for name in _RECORDS if is_list(given[name])}
    for name, items in lists.items():
        if len(items) > LIMITS[name]:
            faults.add(name, f"there are {len(items):,}, and the limit is {LIMITS[name]:,}")
    faults.raise_any()

    valid = {name: faults.value(kind, given[name], name) for name, kind in _SETTINGS.items()}
    for name, kind in _RECORDS.items():
        valid[name] = faults.records(kind, lists.get(name, given[name]), name)
    ids = {name: [id_of(item) for item in items] for name, items in lists.items()}
    faults.unique(ids.get("vans", ()), "vans")
    faults.unique(ids.get("parcels", ()), "parcels")
    if valid["sizes"] is not None:
        _check_sizes(valid, faults)
    if "lockers" in ids:
        site_ids = [id_of(valid["depot"] or given["depot"]), *ids["lockers"]]
        faults.unique(site_ids, "lockers")
        _check_destinations(valid["parcels"], set(ids["lockers"]), faults)
        if given["travel_minutes"] is not None:
            valid["travel_minutes"] = checked_matrix(given["travel_minutes"], site_ids, faults)
    sites = [site for site in (valid["depot"], *valid["lockers"]) if site is not None]
    check_coordinates(sites, faults, are_needed=given["travel_minutes"] is None)
    return valid


def _check_sizes(valid: dict[str, Any], faults: Faults) -> None:
    sizes = valid["sizes"]
    faults.unique(sizes, "sizes")
    if not 1 <= len(sizes) <= MAX_SIZES:
        faults.add("sizes", f"there are {len(sizes)}, but there must be 1 to {MAX_SIZES}")
        return
    uses = (
        *(("locker", x.id, "free", size) for x in valid["lockers"] for size in x.free),
        *(("van", x.id, "cells", size) for x in valid["vans"] for size in x.cells),
        *(("parcel", x.id, "size", x.size) for x in valid["parcels"] if x.size not in sizes),
    )
    hints = {size: suggest(size, sizes) for size in {use[-1] for use in uses}}
    for kind, name, where, size in uses:
        if size not in sizes:
            faults.add(f"{kind} {name!r}, {where}", f"unknown size {size!r} {hints[size]}")


def _check_destinations(parcels: Sequence[Parcel], known: set[str | None], faults: Faults) -> None:
    for parcel in parcels:
        for locker in parcel.lockers:
            if locker not in known:
                faults.add(f"parcel {parcel.id!r}, lockers", f"unknown locker {locker!r}")
