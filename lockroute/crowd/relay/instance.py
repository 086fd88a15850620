"""Drivers and parcels on a road graph. Times are whole periods from the start of the day."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, ClassVar

from pydantic import Field

from lockroute.core.fields import NOT_BOOLEAN, Amount, Checked, Count, Faults, Id, Positive
from lockroute.core.instance import Instance, RecordIds
from lockroute.core.sites import Site
from lockroute.core.travel import check_coordinates
from lockroute.crowd.records import Destination, Origin, check_ends

MAX_NODES, MAX_ROADS, MAX_DRIVERS, MAX_PARCELS, MAX_PERIOD = 2_000, 50_000, 5_000, 5_000, 20_000
Period = Annotated[int, Field(ge=0, le=MAX_PERIOD), NOT_BOOLEAN]
Periods = Annotated[int, Field(ge=1, le=MAX_PERIOD), NOT_BOOLEAN]


@dataclass(frozen=True, slots=True, kw_only=True)
class Costs(Checked):
    """Carrying and transfers count for each parcel, waiting and excess for each driver."""

    per_carried_km: Amount = 2.0
    per_transfer: Amount = 8.0
    per_waiting_hour: Amount = 10.0
    per_excess_km: Amount = 1000.0


@dataclass(frozen=True, slots=True)
class Node(Site):
    """`lockers` is its number of compartments. Without any, parcels change hands in person."""

    lockers: Count = 0


@dataclass(frozen=True, slots=True)
class Road(Checked):
    """One direction only."""

    origin: Origin
    destination: Destination
    _: KW_ONLY
    km: Amount
    periods: Periods


@dataclass(frozen=True, slots=True)
class Driver(Checked):
    """Leaves no sooner than `earliest`, and arrives by `latest`."""

    id: Id
    origin: Origin
    destination: Destination
    _: KW_ONLY
    earliest: Period
    latest: Period
    capacity: Count = 1


@dataclass(frozen=True, slots=True)
class Parcel(Checked):
    """Without a `fallback_cost`, it is carried at any price, or else stays undelivered."""

    id: Id
    origin: Origin
    destination: Destination
    _: KW_ONLY
    earliest: Period
    latest: Period
    fallback_cost: Amount | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Relay(Instance):
    """A validated, immutable instance. Records may also be given as dicts.

    `max_detour` is the share of a driver's shortest path that may be added to it for free.

    Raises InputError with every fault found.
    """

    nodes: Sequence[Node]
    roads: Sequence[Road]
    drivers: Sequence[Driver]
    parcels: Sequence[Parcel]
    costs: Costs = field(default_factory=Costs)
    max_detour: float = 0.1
    period_minutes: float = 15.0
    name: str | None = None

    _settings: ClassVar = {
        "costs": Costs,
        "max_detour": Amount,
        "period_minutes": Positive,
        "name": str | None,
    }
    _lists: ClassVar = {
        "nodes": (Node, MAX_NODES),
        "roads": (Road, MAX_ROADS),
        "drivers": (Driver, MAX_DRIVERS),
        "parcels": (Parcel, MAX_PARCELS),
    }

    @property
    def sites(self) -> Sequence[Node]:
        return self.nodes

    def _cross_check(self, ids: RecordIds, faults: Faults) -> None:
        if not ids["nodes"]:
            faults.add("nodes", "there are none")
            return
        check_coordinates(self.nodes, faults, are_needed=False)
        check_ends(self.roads, "road", "node", ids["nodes"], faults)
        check_ends(self.drivers, "driver", "node", ids["nodes"], faults)
        check_ends(self.parcels, "parcel", "node", ids["nodes"], faults)
        first: dict[tuple[str, str], Road] = {}
        for road in self.roads:
            if first.setdefault((road.origin, road.destination), road) != road:
                ends = f"from {road.origin!r} to {road.destination!r}"
                faults.add("roads", f"two different ones lead {ends}: put a node on one of them")
