"""Follows each van through a plan, every step as early as it can be, and records what happens.

It goes on past every fault, so that all can be listed. An unknown place is skipped, a missing road
takes no time, and a break that is not allowed is not taken.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from lockroute.core.plan import Break, Plan, Reload, Route, Stop
from lockroute.shift.instance import Locker, Parcel, Return, Shift, Van, counts_km, km_along

TOLERANCE = 1e-6  # Of minutes, km, kg and shares in parcels.


@dataclass(slots=True)
class Exchange:
    """The known parcels that a stop puts in, with their sizes, and the known returns taken out."""

    stop: Stop
    parcels: list[Parcel]
    sizes: list[str]
    returns: list[Return]


@dataclass(slots=True)
class Visit:
    """A stop at a known locker. `missed_closing` is the closing time that it overruns, if any."""

    label: str
    locker: Locker
    exchange: Exchange
    departure: float
    missed_closing: float | None


@dataclass(slots=True)
class Trip:
    """What follows one call at a depot. `parcels` are loaded there."""

    depot: str
    exchanges: list[Exchange]
    parcels: list[Parcel]


class Day:
    """A shift's records by id, and a plan's routes as they are driven."""

    def __init__(self, shift: Shift, plan: Plan) -> None:
        self.shift, self.plan = shift, plan
        self.depots = {depot.id: depot for depot in shift.all_depots}
        self.lockers = {locker.id: locker for locker in shift.lockers}
        self.vans = {van.id: van for van in shift.vans}
        self.parcels = {parcel.id: parcel for parcel in shift.parcels}
        self.returns = {each.id: each for each in shift.returns}
        self.rows = {site.id: row for row, site in enumerate(shift.sites)}

        self.routes = [DrivenRoute(self, route, n) for n, route in enumerate(plan.routes, 1)]
        self.known_routes = [route for route in self.routes if route.van.id in self.vans]
        self._measure_km()
        self.visits: dict[str, list[Visit]] = defaultdict(list)  # By locker.
        for visit in chain.from_iterable(route.visits for route in self.routes):
            self.visits[visit.locker.id].append(visit)
        stops = [stop for route in self.routes for stop in route.stops]
        self.carried = [*chain.from_iterable(stop.parcels for stop in stops)]
        self.delivered = set(self.carried)
        self.left = [parcel for parcel in shift.parcels if parcel.id not in self.delivered]
        self.collected = Counter(chain.from_iterable(stop.returns for stop in stops))
        self.uncollected = [each for each in shift.returns if each.id not in self.collected]

    @cached_property
    def ranks(self) -> list[tuple[Parcel, int]]:
        """Each parcel that goes to one of its lockers, and to which: 0 for its first choice."""
        return [
            (parcel, parcel.lockers.index(each.stop.locker))
            for route in self.routes
            for each in route.exchanges
            for parcel in each.parcels
            if each.stop.locker in parcel.lockers
        ]

    def _measure_km(self) -> None:
        routes = [x for x in self.routes if counts_km(x.van)]
        if routes:
            paths = [[self.rows[place] for place in route.path] for route in routes]
            for route, km in zip(routes, km_along(self.shift, paths) or (), strict=True):
                route.km = km if math.isfinite(km) else 0.0


class DrivenRoute:
    """One route with its times. `km` is measured only if its van has a rule about them."""

    def __init__(self, day: Day, route: Route, position: int) -> None:
        self.label = f"route {position}" + (f" ({route.name})" if route.name else "")
        self.van = van = day.vans.get(route.van) or _plain_van(route.van)
        self.home = van.start or next(iter(day.depots))
        self.earliest = van.available[0] if van.available else 0.0
        self.start = self.earliest if route.start is None else route.start
        self.stops = route.visits
        self.breaks = [step for step in route.stops if isinstance(step, Break)]

        depots = [self.home, *(step.depot for step in route.stops if isinstance(step, Reload))]
        self.trips = [_trip(day, *each) for each in zip(depots, route.trips, strict=True)]
        self.exchanges = [each for trip in self.trips for each in trip.exchanges]

        self.path = [self.home]
        self.visits: list[Visit] = []
        self.missing_roads: list[tuple[str, str]] = []
        self.break_start: float | None = None
        self.driving = self.km = 0.0
        self._clock = self._rested_at = self.start
        exchanges, later_trips = iter(self.exchanges), iter(self.trips[1:])
        for step in route.stops:
            if isinstance(step, Stop):
                self._visit(day, next(exchanges))
            elif isinstance(step, Reload):
                self._reload(day, next(later_trips))
            else:
                self._rest()
        self._drive(day, self.path[-1] if van.open_end else van.end or self.home)
        self.end = self._clock

    @property
    def duty(self) -> float:
        """The minutes from leaving to being back."""
        return self.end - self.start

    def _drive(self, day: Day, there: str) -> None:
        here = self.path[-1]
        minutes = 0.0 if here == there else day.shift.travel.item(day.rows[here], day.rows[there])
        if math.isinf(minutes):
            self.missing_roads.append((here, there))
            minutes = 0.0
        minutes *= self.van.time_factor
        self.path.append(there)
        self.driving += minutes
        self._clock = max(self._clock + minutes, self._rested_at)

    def _visit(self, day: Day, exchange: Exchange) -> None:
        stop = exchange.stop
        if locker := day.lockers.get(stop.locker):
            self._drive(day, locker.id)
            handled = len(stop.parcels) + len(stop.returns)
            work = locker.stop_minutes + day.shift.unload_minutes * handled
            self._clock, missed = _served(locker, self._clock, work)
            self.visits.append(Visit(self.label, locker, exchange, self._clock, missed))

    def _reload(self, day: Day, trip: Trip) -> None:
        """The van waits for the last of the trip's parcels to be ready."""
        if depot := day.depots.get(trip.depot):
            self._drive(day, depot.id)
            ready = max((parcel.ready for parcel in trip.parcels), default=0.0)
            self._clock = max(self._clock + depot.reload_minutes, ready)

    def _rest(self) -> None:
        """The break lengthens the next leg. Until it may begin, the van drives on or waits."""
        rule = self.van.break_
        if rule and self.break_start is None:
            self.break_start = max(self._clock, self.start + rule.between[0])
            self._rested_at = self.break_start + rule.minutes
            self._clock += rule.minutes


def _trip(day: Day, depot: str, stops: Sequence[Stop]) -> Trip:
    exchanges = []
    for stop in stops:
        parcels = [*filter(None, map(day.parcels.get, stop.parcels))]
        returns = [*filter(None, map(day.returns.get, stop.returns))]
        exchanges.append(Exchange(stop, parcels, [parcel.size for parcel in parcels], returns))
    return Trip(depot, exchanges, [*chain.from_iterable(each.parcels for each in exchanges)])


def _plain_van(name: str) -> Van:
    """Stands in for an unknown type, so that the stops of its route can still be checked."""
    return Van(name, {}, fixed_cost=0, cost_per_minute=0, shift_minutes=0)


def _served(locker: Locker, arrival: float, work: float) -> tuple[float, float | None]:
    """When a visit ends, in the first span that holds it. If none does, also the closing missed."""
    tries = [(max(arrival, opens) + work, closes) for opens, closes in locker.spans]
    in_time = [end for end, closes in tries if end <= closes + TOLERANCE]
    if in_time or not tries:
        return min(in_time, default=arrival + work), None
    return min(tries, key=lambda each: each[0] - each[1])
