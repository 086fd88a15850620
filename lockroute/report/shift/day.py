"""A plan joined to its shift: records where the plan has ids, and what follows from them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, count
from typing import Generic, NamedTuple, TypeVar

from lockroute.core.plan import Break, Plan, Reload, Route, Stop, route_names
from lockroute.core.sites import Depot, Site
from lockroute.core.text import TimeOfDay, clipped
from lockroute.shift.choices import is_flexible
from lockroute.shift.instance import Locker, Parcel, Return, Shift, Van
from lockroute.shift.plans import transport_costs

_SHORTEST_WAIT = 0.01  # Minutes. Less is an error of rounding.

Item = TypeVar("Item", Parcel, Return)


class Drop(NamedTuple):
    """A parcel, the size of compartment it goes into, and its turn in loading the trip."""

    parcel: Parcel
    compartment: str | None
    """None where there is no limit to the room."""
    load_order: int


@dataclass(frozen=True)
class Visit:
    van: str
    trip: int
    number: int
    """Counted on through the van's day."""
    locker: Locker
    arrival: float
    start: float
    """When the work begins, after any wait."""
    departure: float
    drops: list[Drop]
    """In the order of unloading: by compartment, the smallest first."""
    returns: list[Return]
    """Taken out before the drops go in."""

    @property
    def due(self) -> float | None:
        return min((x.parcel.due for x in self.drops if x.parcel.due is not None), default=None)

    @property
    def waits(self) -> bool:
        return self.start > self.arrival + _SHORTEST_WAIT


class Rest(NamedTuple):
    """The driver's break."""

    start: float
    end: float


class Peak(NamedTuple):
    """The most that a trip has on board, `after` the stop of this number. None: on leaving."""

    load: float
    after: int | None


@dataclass
class VanTrip:
    """A trip: what is put on board at `depot`, and the steps up to the next depot, `goal`.

    A van's first trip has no `arrival` at its depot, and an open end has no `goal`.
    """

    number: int
    depot: Depot
    arrival: float | None
    departure: float
    steps: list[Visit | Rest] = field(default_factory=list)
    goal: Depot | None = None
    end: float = 0.0

    @property
    def visits(self) -> list[Visit]:
        return [step for step in self.steps if isinstance(step, Visit)]

    @property
    def num_parcels(self) -> int:
        return sum(len(visit.drops) for visit in self.visits)

    @property
    def parcels_by_size(self) -> Counter[str]:
        return Counter(drop.parcel.size for visit in self.visits for drop in visit.drops)

    @property
    def num_returns(self) -> int:
        return sum(len(visit.returns) for visit in self.visits)

    @property
    def ready(self) -> float:
        """When the last of its parcels is."""
        return max((drop.parcel.ready for visit in self.visits for drop in visit.drops), default=0)

    @property
    def waits_from(self) -> float | None:
        """When its reload would have ended, if parcels that are not ready hold it up."""
        if self.arrival is None:
            return None
        reloaded = self.arrival + self.depot.reload_minutes
        return reloaded if self.ready > reloaded + _SHORTEST_WAIT else None

    @property
    def fullest(self) -> Peak:
        """In cells."""
        return self._peak(lambda _: 1)

    @property
    def heaviest(self) -> Peak:
        """In kg."""
        return self._peak(lambda item: item.kg)

    def _peak(self, measure: Callable[[Parcel | Return], float]) -> Peak:
        visits = self.visits
        dropped = [sum(measure(drop.parcel) for drop in visit.drops) for visit in visits]
        gains = (sum(map(measure, x.returns)) - y for x, y in zip(visits, dropped, strict=True))
        loads = (round(load, 6) for load in accumulate(gains, initial=sum(dropped)))
        return max(map(Peak, loads, [None, *(x.number for x in visits)]), key=lambda x: x.load)


@dataclass(frozen=True)
class Round:
    """One van's day."""

    name: str
    van: Van
    trips: list[VanTrip]
    driving_minutes: float
    km: float | None
    cost: float

    @property
    def start(self) -> float:
        return self.trips[0].departure

    @property
    def end(self) -> float:
        return self.trips[-1].end

    @property
    def duty_minutes(self) -> float:
        return self.end - self.start

    @property
    def visits(self) -> list[Visit]:
        return [visit for trip in self.trips for visit in trip.visits]

    @property
    def rest(self) -> Rest | None:
        return next((x for trip in self.trips for x in trip.steps if isinstance(x, Rest)), None)

    @property
    def num_parcels(self) -> int:
        return sum(trip.num_parcels for trip in self.trips)

    @property
    def num_returns(self) -> int:
        return sum(trip.num_returns for trip in self.trips)

    @property
    def num_cells(self) -> int:
        return sum(self.van.cells.values())


class Fill(NamedTuple):
    """How much of a locker's room the plan takes, and what is left behind that concerns it."""

    locker: Locker
    visits: list[Visit]
    """The earliest first."""
    num_left_behind: int
    num_uncollected: int

    @property
    def num_parcels(self) -> int:
        return sum(len(visit.drops) for visit in self.visits)

    @property
    def num_returns(self) -> int:
        return sum(len(visit.returns) for visit in self.visits)

    @property
    def room(self) -> Counter[str]:
        """The compartments that are free, or are freed by the returns collected."""
        freed = Counter(each.size for visit in self.visits for each in visit.returns)
        return Counter(self.locker.free) + freed

    @property
    def share(self) -> float:
        """Zero where there is no limit to the room."""
        if self.locker.free is None:
            return 0.0
        return self.num_parcels / room if (room := self.room.total()) else 1.0

    @property
    def used(self) -> Counter[str | None]:
        return Counter(drop.compartment for visit in self.visits for drop in visit.drops)


class LeftBehind(NamedTuple, Generic[Item]):
    item: Item
    reason: str
    remedy: str


class Day:
    def __init__(self, shift: Shift, plan: Plan) -> None:
        self.shift = shift
        self.time = TimeOfDay(shift.starts_at)
        self._parcels = {parcel.id: parcel for parcel in shift.parcels}
        self._returns = {each.id: each for each in shift.returns}
        self.lockers = {locker.id: locker for locker in shift.lockers}
        self._depots = {depot.id: depot for depot in shift.all_depots}
        self._vans = {van.id: van for van in shift.vans}
        self.rounds = list(map(self._round, route_names(plan.routes), plan.routes))
        self.left_behind = [
            LeftBehind(self._parcels[left.parcel], left.reason, left.remedy or "")
            for left in plan.undelivered
        ]
        self.uncollected = [
            LeftBehind(self._returns[left.parcel], left.reason, left.remedy or "")
            for left in plan.uncollected
        ]
        visits = defaultdict(list)
        for visit in sorted((x for y in self.rounds for x in y.visits), key=lambda x: x.arrival):
            visits[visit.locker.id].append(visit)
        wanted = Counter(name for left in self.left_behind for name in set(left.item.lockers))
        waiting = Counter(left.item.locker for left in self.uncollected)
        self.fills = [Fill(x, visits[x.id], wanted[x.id], waiting[x.id]) for x in shift.lockers]

    @cached_property
    def has_choices(self) -> bool:
        return any(map(is_flexible, self.shift.parcels))

    @cached_property
    def has_weights(self) -> bool:
        return any(x.kg for x in self.shift.parcels) or any(x.kg for x in self.shift.returns)

    @cached_property
    def has_ready_times(self) -> bool:
        return any(parcel.ready for parcel in self.shift.parcels)

    @cached_property
    def has_due_times(self) -> bool:
        return any(parcel.due is not None for parcel in self.shift.parcels)

    @cached_property
    def other_kinds(self) -> set[str]:
        """Whether it has shops, or homes."""
        return {x.kind for x in self.shift.lockers if x.kind != "locker"}

    @property
    def has_reloads(self) -> bool:
        return any(len(each.trips) > 1 for each in self.rounds)

    @property
    def has_open_ends(self) -> bool:
        return any(each.van.open_end for each in self.rounds)

    @staticmethod
    def name(site: Site) -> str:
        """That of a shop or a home says which it is."""
        name = clipped(site.name or site.id)
        if not isinstance(site, Locker) or site.kind == "locker":
            return name
        return name if name.startswith(f"{site.kind}-") else f"{name} ({site.kind})"

    @staticmethod
    def by_reason(items: Sequence[LeftBehind[Item]]) -> Mapping[str, list[LeftBehind[Item]]]:
        """The most common reason first."""
        groups = defaultdict(list)
        for left in items:
            groups[left.reason].append(left)
        return dict(sorted(groups.items(), key=lambda group: -len(group[1])))

    def _round(self, name: str, route: Route) -> Round:
        van = self._vans[route.van]
        home = self._depots[van.start] if van.start else self.shift.all_depots[0]
        trips, visits = [VanTrip(1, home, None, route.start or 0)], self._visits(name, route)
        for step in route.stops:
            trip = trips[-1]
            if isinstance(step, Reload):
                trip.goal, trip.end = self._depots[step.depot], step.arrival or 0
                trips.append(VanTrip(len(trips) + 1, trip.goal, trip.end, step.departure or 0))
            elif isinstance(step, Break):
                trip.steps.append(Rest(step.start or 0, step.end or 0))
            else:
                trip.steps.append(next(visits))
        trips[-1].goal = None if van.open_end else self._depots[van.end or home.id]
        trips[-1].end = route.end or 0
        cost = sum(transport_costs(self.shift, [route]).values())
        return Round(name, van, trips, route.driving_minutes or 0, route.km, cost)

    def _visits(self, van: str, route: Route) -> Iterator[Visit]:
        """A trip is loaded last stop first, so that the next parcel is always at the door."""
        numbers = count(1)
        for trip, stops in enumerate(route.trips, 1):
            turns = count(sum(len(stop.parcels) for stop in stops), -1)
            for stop in stops:
                locker, drops = self.lockers[stop.locker], self._drops(stop, turns)
                arrival, departure = stop.arrival or 0, stop.departure or 0
                returns = [self._returns[name] for name in stop.returns]
                work = locker.stop_minutes + self.shift.unload_minutes * (len(drops) + len(returns))
                times = arrival, max(arrival, departure - work), departure
                yield Visit(van, trip, next(numbers), locker, *times, drops, returns)

    def _drops(self, stop: Stop, turns: Iterator[int]) -> list[Drop]:
        if not stop.compartments:
            return [Drop(self._parcels[name], None, next(turns)) for name in stop.parcels]
        pairs = sorted(
            zip(stop.parcels, stop.compartments, strict=True),
            key=lambda pair: self.shift.sizes.index(pair[1]),
        )
        return [Drop(self._parcels[name], size, next(turns)) for name, size in pairs]
