"""A day of couriers' trips and parcels to match. Times are minutes from the start of the day."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from lockroute.core.fields import (
    NOT_BOOLEAN,
    Amount,
    Checked,
    Count,
    Faults,
    Id,
    Positive,
    Window,
)
from lockroute.core.instance import Instance, RecordIds
from lockroute.core.sites import Site
from lockroute.core.travel import straight_km
from lockroute.core.types import Floats
from lockroute.crowd.records import Destination, Origin, check_ends

MAX_PLACES, MAX_COURIERS, MAX_PARCELS = 2_000, 100_000, 50_000
Exponent = Annotated[float, Field(gt=0, le=10), NOT_BOOLEAN]


@dataclass(frozen=True, slots=True)
class Place(Site):
    """Where trips and parcels may start and end. `x` and `y` are km."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Pay(Checked):
    """What a courier gets for each parcel. The exponents apply to the kilometres."""

    per_parcel: Amount = 1.0
    per_detour_km: Amount = 2.0
    per_carried_km: Amount = 1.0
    detour_exponent: Exponent = 1.0
    carried_exponent: Exponent = 1.0


@dataclass(frozen=True, slots=True)
class Hub(Checked):
    """Where parcels change couriers. None means no limit. A wait of zero takes no compartment."""

    place: Id
    _: KW_ONLY
    capacity: Count | None = None
    min_wait: Amount = 0.0
    max_wait: Amount | None = None


@dataclass(frozen=True, slots=True)
class Courier(Checked):
    """Someone who makes this trip anyway. `pay` replaces the instance's as a whole."""

    id: Id
    origin: Origin
    destination: Destination
    _: KW_ONLY
    depart: Amount
    max_detour_km: Amount
    capacity: Count = 1
    pay: Pay | None = None


@dataclass(frozen=True, slots=True)
class Parcel(Checked):
    """It can be fetched from `ready` on, and earns `revenue` if it arrives within `window`."""

    id: Id
    origin: Origin
    destination: Destination
    _: KW_ONLY
    revenue: Amount
    ready: Amount = 0.0
    window: Window | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Matching(Instance):
    """A validated, immutable instance. Records may also be given as dicts.

    `distance_km` is square over `places`, with None for no road. Without it, distances are
    straight lines.

    Raises InputError with every fault found.
    """

    places: Sequence[Place]
    couriers: Sequence[Courier]
    parcels: Sequence[Parcel]
    hubs: Sequence[Hub] = ()
    pay: Pay = field(default_factory=Pay)
    speed_kmh: float = 12.0
    distance_km: Sequence[Sequence[float | None]] | Floats | None = None
    name: str | None = None

    _settings: ClassVar = {"pay": Pay, "speed_kmh": Positive, "name": str | None}
    _lists: ClassVar = {
        "places": (Place, MAX_PLACES),
        "hubs": (Hub, MAX_PLACES),
        "couriers": (Courier, MAX_COURIERS),
        "parcels": (Parcel, MAX_PARCELS),
    }

    @property
    def sites(self) -> Sequence[Place]:
        return self.places

    @cached_property
    def index(self) -> dict[str, int]:
        """Each place's row in `km`."""
        return {place.id: row for row, place in enumerate(self.places)}

    @cached_property
    def km(self) -> Floats:
        """Between places, as given or estimated. Infinite where there is no road."""
        if self.distance_km is not None:
            km = np.array(self.distance_km)
        else:
            km = straight_km(self.places)
        np.fill_diagonal(km, 0.0)
        km.setflags(write=False)
        return km

    def _cross_check(self, ids: RecordIds, faults: Faults) -> None:
        places = ids["places"]
        if not places:
            faults.add("places", "there are none")
            return
        check_ends(self.couriers, "courier", "place", places, faults)
        check_ends(self.parcels, "parcel", "place", places, faults)
        faults.unique((hub.place for hub in self.hubs), "hubs")
        for hub in self.hubs:
            if hub.place not in places:
                faults.add("hubs", f"unknown place {hub.place!r}")
            if hub.max_wait is not None and hub.max_wait < hub.min_wait:
                faults.add(f"hub {hub.place!r}", "max_wait is less than min_wait")
        self._check_travel(self.places, places, faults, "distance_km")
