"""A district for mobile lockers: a depot, demand points and a fleet. Times are minutes from 0."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from lockroute.core.fields import (
    Amount,
    Checked,
    Count,
    Faults,
    Positive,
    PositiveCount,
    Window,
    id_of,
)
from lockroute.core.instance import Instance, RecordIds
from lockroute.core.sites import Depot, Site
from lockroute.core.travel import (
    check_depot_id,
    degrees,
    straight_km,
)
from lockroute.core.types import Floats

MAX_POINTS = 2_000
MAX_STOPS = 10_000
VEHICLE = "mobile"
"""The `van` of every route, since a fleet is of one type."""


@dataclass(frozen=True, slots=True)
class Point(Site):
    """Customers who want `demand` parcels, from a locker that arrives within `window`.

    Without a window, any time will do. Fixed lockers take `fixed_capacity` of the parcels. A
    point without demand is a place where mobile lockers may park.
    """

    demand: Count
    window: Window | None = None
    _: KW_ONLY
    fixed_capacity: Count = 0

    @property
    def mobile_demand(self) -> int:
        """The parcels that fixed lockers leave."""
        return max(0, self.demand - self.fixed_capacity)


@dataclass(frozen=True, slots=True, kw_only=True)
class Fleet(Checked):
    """`count` mobile lockers (None: as many as needed) that hold `capacity` parcels at each stop.

    Each one that is used costs `fixed_cost`, and `purchase_cost` as a day's share of its price.
    """

    capacity: PositiveCount
    count: Count | None = None
    fixed_cost: Amount
    cost_per_minute: Amount
    shift_minutes: Amount
    purchase_cost: Amount = 0.0


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class District(Instance):
    """A validated, immutable instance. Records may also be given as dicts.

    `x`, `y`, `walk_limit` and `speed` (per minute) share one unit, which is metres with `lat` and
    `lon`. With a `walk_limit` of 0 every point is visited itself. `travel_minutes` is square, the
    depot first, with None for no road; without it, lockers drive straight at `speed`. With
    `stay_parked`, each locker has one stop for the whole day, so that windows play no part.
    `starts_at` is minute 0 in minutes after midnight, for showing clock times.

    Raises InputError with every fault found.
    """

    depot: Depot
    points: Sequence[Point]
    fleet: Fleet
    walk_limit: float = 0.0
    speed: float | None = None
    travel_minutes: Sequence[Sequence[float | None]] | Floats | None = None
    unload_minutes: float = 0.0
    allow_waiting: bool = False
    stay_parked: bool = False
    starts_at: float | None = None
    name: str | None = None

    _settings: ClassVar = {
        "depot": Depot,
        "fleet": Fleet,
        "walk_limit": Amount,
        "speed": Positive | None,
        "unload_minutes": Amount,
        "allow_waiting": bool,
        "stay_parked": bool,
        "starts_at": Amount | None,
        "name": str | None,
    }
    _lists: ClassVar = {"points": (Point, MAX_POINTS)}

    def __post_init__(self) -> None:
        vars(self)["_has_speed"] = self.speed is not None  # A faulty one is not also missing.
        super().__post_init__()

    def _cross_check(self, ids: RecordIds, faults: Faults) -> None:
        check_depot_id(self.depot, ids["points"], "points", faults)
        if self.depot is not None and self.depot.reload_minutes:
            faults.add("depot, reload_minutes", "is for shifts: a mobile locker does not reload")
        has_matrix = self.travel_minutes is not None
        if not has_matrix and not vars(self)["_has_speed"]:
            faults.add("speed", "is missing, and is needed without travel_minutes")
        self._check_travel(self.sites, [id_of(self.depot), *ids["points"]], faults)
        if has_matrix and self.walk_limit:
            _need_coordinates(self.points, faults)
        if self.fleet is not None:
            stops = sum(-(-point.mobile_demand // self.fleet.capacity) for point in self.points)
            if stops > MAX_STOPS:
                faults.add(
                    "fleet, capacity", f"makes {stops:,} stops, and the limit is {MAX_STOPS:,}"
                )

    @property
    def sites(self) -> tuple[Depot | Point, ...]:
        """The depot, then the points: the order of the rows of `travel`."""
        return (self.depot, *self.points)

    @cached_property
    def walks(self) -> Floats:
        """Straight distances between the points, without the depot. Needs their coordinates."""
        return _straight(self.points)

    @cached_property
    def travel(self) -> Floats:
        """Minutes between sites, as given or estimated. Infinite where there is no road."""
        if self.travel_minutes is not None:
            return np.asarray(self.travel_minutes)
        assert self.speed is not None
        minutes = _straight(self.sites) / self.speed
        minutes.setflags(write=False)
        return minutes

    def __repr__(self) -> str:
        name, parcels = f" {self.name!r}" if self.name else "", sum(x.demand for x in self.points)
        return f"<District{name}: {len(self.points)} points, {parcels} parcels>"


def _straight(sites: Sequence[Site]) -> Floats:
    """Metres between degrees, and else the unit of `x` and `y`."""
    return straight_km(sites) * (1 if degrees(sites) is None else 1000)


def _need_coordinates(points: Sequence[Point], faults: Faults) -> None:
    no_degrees = [point for point in points if point.lat is None]
    lacking = min(no_degrees, [point for point in points if point.x is None], key=len)
    if lacking:
        faults.add("walk_limit", f"needs coordinates, which point {lacking[0].id!r} lacks")
