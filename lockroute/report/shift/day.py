"""A plan joined to its shift: records where the plan has ids, and what follows from them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from lockroute.core.plan import Plan, Route, route_names
from lockroute.report.text import TimeOfDay
from lockroute.shift.instance import Locker, Parcel, Shift, Van


class Drop(NamedTuple):
    """A parcel, the size of compartment it goes into, and its turn in loading the van."""

    parcel: Parcel
    compartment: str
    load_order: int


@dataclass(frozen=True)
class Visit:
    van: str
    number: int
    locker: Locker
    arrival: float
    departure: float
    drops: list[Drop]
    """In the order of unloading: by compartment, the smallest first."""

    @property
    def start(self) -> float:
        """When unloading can begin."""
        return max(self.arrival, self.locker.open[0]) if self.locker.open else self.arrival


@dataclass(frozen=True)
class Round:
    """One van's day."""

    name: str
    van: Van
    visits: list[Visit]
    driving_minutes: float
    end: float

    @property
    def num_parcels(self) -> int:
        return sum(len(visit.drops) for visit in self.visits)

    @property
    def num_cells(self) -> int:
        return sum(self.van.cells.values())

    @property
    def cost(self) -> float:
        return self.van.fixed_cost + self.van.cost_per_minute * self.driving_minutes

    @property
    def parcels_by_size(self) -> Counter[str]:
        return Counter(drop.parcel.size for visit in self.visits for drop in visit.drops)


class Fill(NamedTuple):
    """How much of a locker's free room the plan takes, and how many more parcels wanted it."""

    locker: Locker
    visit: Visit | None
    num_left_behind: int

    @property
    def num_parcels(self) -> int:
        return len(self.visit.drops) if self.visit else 0

    @property
    def num_free(self) -> int:
        return sum(self.locker.free.values())

    @property
    def share(self) -> float:
        return self.num_parcels / self.num_free if self.num_free else 1.0

    @property
    def used(self) -> Counter[str]:
        return Counter(drop.compartment for drop in (self.visit.drops if self.visit else ()))


class LeftBehind(NamedTuple):
    parcel: Parcel
    reason: str
    remedy: str


class Day:
    def __init__(self, shift: Shift, plan: Plan) -> None:
        self.shift = shift
        self.time = TimeOfDay(shift.starts_at)
        self._parcels = {parcel.id: parcel for parcel in shift.parcels}
        self._lockers = {locker.id: locker for locker in shift.lockers}
        vans = {van.id: van for van in shift.vans}
        self.rounds = [
            Round(name, vans[x.van], [*self._visits(name, x)], x.driving_minutes or 0, x.end or 0)
            for name, x in zip(route_names(plan.routes), plan.routes, strict=True)
        ]
        self.left_behind = [
            LeftBehind(self._parcels[left.parcel], left.reason, left.remedy or "")
            for left in plan.undelivered
        ]
        visits = {visit.locker.id: visit for each in self.rounds for visit in each.visits}
        wanted = Counter(name for left in self.left_behind for name in set(left.parcel.lockers))
        self.fills = [Fill(x, visits.get(x.id), wanted[x.id]) for x in shift.lockers]

    def left_by_reason(self) -> Mapping[str, list[LeftBehind]]:
        """The most common reason first."""
        groups = defaultdict(list)
        for left in self.left_behind:
            groups[left.reason].append(left)
        return dict(sorted(groups.items(), key=lambda group: -len(group[1])))

    def _visits(self, van: str, route: Route) -> Iterator[Visit]:
        """The van is loaded last stop first, so that the next parcel is always at the door."""
        turns = iter(range(route.num_parcels, 0, -1))
        for number, stop in enumerate(route.stops, 1):
            pairs = sorted(
                zip(stop.parcels, stop.compartments, strict=True),
                key=lambda pair: self.shift.sizes.index(pair[1]),
            )
            drops = [Drop(self._parcels[name], size, next(turns)) for name, size in pairs]
            locker = self._lockers[stop.locker]
            yield Visit(van, number, locker, stop.arrival or 0, stop.departure or 0, drops)
