"""A shift to plan: a depot, lockers, vans and parcels. Times are minutes from the shift's start."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from lockroute.core.errors import suggest
from lockroute.core.fields import (
    Amount,
    Checked,
    Count,
    Faults,
    Id,
    Ids,
    Positive,
    Window,
    id_of,
)
from lockroute.core.instance import Instance, RecordIds
from lockroute.core.sites import Depot, Site
from lockroute.core.travel import check_depot_id, straight_km
from lockroute.core.types import Floats

MAX_SIZES = 8
LIMITS = {"lockers": 5_000, "parcels": 200_000, "vans": 5_000}


@dataclass(frozen=True, slots=True)
class Locker(Site):
    """A bank of compartments, of which `free` counts the empty ones by size.

    A visit takes `stop_minutes` and the unloading, all within the hours `open`.
    """

    free: Mapping[Id, Count]
    _: KW_ONLY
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
class Shift(Instance):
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

    _settings: ClassVar = {
        "sizes": Ids,
        "depot": Depot,
        "unload_minutes": Amount,
        "speed_kmh": Positive,
        "detour_factor": Positive,
        "travel_source": str | None,
        "starts_at": Amount | None,
        "name": str | None,
    }
    _lists: ClassVar = {
        "lockers": (Locker, LIMITS["lockers"]),
        "vans": (Van, LIMITS["vans"]),
        "parcels": (Parcel, LIMITS["parcels"]),
    }

    def _cross_check(self, ids: RecordIds, faults: Faults) -> None:
        if self.sizes is not None:
            _check_sizes(self, faults)
        check_depot_id(self.depot, ids["lockers"], "lockers", faults)
        _check_destinations(self.parcels, set(ids["lockers"]), faults)
        self._check_travel(self.sites, [id_of(self.depot), *ids["lockers"]], faults)

    @property
    def sites(self) -> tuple[Depot | Locker, ...]:
        """The depot, then the lockers: the order of the rows of `travel`."""
        return (self.depot, *self.lockers)

    @cached_property
    def travel(self) -> Floats:
        """Minutes between sites, as given or estimated. Infinite where there is no road."""
        if self.travel_minutes is not None:
            return np.asarray(self.travel_minutes)
        minutes = straight_km(self.sites)
        minutes *= self.detour_factor * 60 / self.speed_kmh
        minutes.setflags(write=False)
        return minutes


def _check_sizes(shift: Shift, faults: Faults) -> None:
    sizes = shift.sizes
    faults.unique(sizes, "sizes")
    if not 1 <= len(sizes) <= MAX_SIZES:
        faults.add("sizes", f"there are {len(sizes)}, but there must be 1 to {MAX_SIZES}")
        return
    uses = (
        *(("locker", x.id, "free", size) for x in shift.lockers for size in x.free),
        *(("van", x.id, "cells", size) for x in shift.vans for size in x.cells),
        *(("parcel", x.id, "size", x.size) for x in shift.parcels if x.size not in sizes),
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
