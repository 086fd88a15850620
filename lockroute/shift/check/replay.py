"""Follows each van through a plan, every step as early as it can be, and records what happens.

It goes on past every fault, so that all can be listed. An unknown place is skipped, a missing road
takes no time, and a break that is not allowed is not taken.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain

from lockroute.core.plan import Break, Plan, Reload, Route, Stop
from lockroute.shift.instance import Locker, Parcel, Shift, Van, counts_km, km_along

TOLERANCE = 1e-6  # Of minutes and km.


@dataclass(slots=True)
class Visit:
    """A stop at a known locker. `missed_closing` is the closing time that it overruns, if any."""

    label: str
    locker: Locker
    stop: Stop
    sizes: list[str]
    departure: float
    missed_closing: float | None


@dataclass(slots=True)
class Trip:
    """The known parcels that are loaded at one call at a depot."""

    depot: str
    parcels: list[Parcel] = field(default_factory=list)
    sizes: list[str] = field(default_factory=list)


class Day:
    """A shift's records by id, and a plan's routes as they are driven."""

    def __init__(self, shift: Shift, plan: Plan) -> None:
        self.shift, self.plan = shift, plan
        self.depots = {depot.id: depot for depot in shift.all_depots}
        self.lockers = {locker.id: locker for locker in shift.lockers}
        self.vans = {van.id: van for van in shift.vans}
        self.parcels = {parcel.id: parcel for parcel in shift.parcels}
        self.rows = {site.id: row for row, site in enumerate(shift.sites)}

        self.routes = [DrivenRoute(self, route, n) for n, route in enumerate(plan.routes, 1)]
        self.known_routes = [route for route in self.routes if route.van.id in self.vans]
        self._measure_km()
        self.visits: dict[str, list[Visit]] = defaultdict(list)  # By locker.
        for visit in chain.from_iterable(route.visits for route in self.routes):
            self.visits[visit.locker.id].append(visit)
        stops = (stop for route in self.routes for stop in route.stops)
        self.carried = [*chain.from_iterable(stop.parcels for stop in stops)]
        self.delivered = set(self.carried)
        self.left = [parcel for parcel in shift.parcels if parcel.id not in self.delivered]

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

        self.path, self.trips = [self.home], [Trip(self.home)]
        self.visits: list[Visit] = []
        self.drops: list[tuple[Stop, list[Parcel]]] = []  # Every stop, with its known parcels.
        self.missing_roads: list[tuple[str, str]] = []
        self.break_start: float | None = None
        self.driving = self.km = 0.0
        self._clock = self._rested_at = self.start
        for step in route.stops:
            if isinstance(step, Stop):
                self._visit(day, step)
            elif isinstance(step, Reload):
                self._reload(day, step.depot)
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

    def _visit(self, day: Day, stop: Stop) -> None:
        parcels = [*filter(None, map(day.parcels.get, stop.parcels))]
        sizes = [parcel.size for parcel in parcels]
        self.drops.append((stop, parcels))
        self.trips[-1].parcels += parcels
        self.trips[-1].sizes += sizes
        if locker := day.lockers.get(stop.locker):
            self._drive(day, locker.id)
            work = locker.stop_minutes + day.shift.unload_minutes * len(stop.parcels)
            self._clock, missed = _served(locker, self._clock, work)
            self.visits.append(Visit(self.label, locker, stop, sizes, self._clock, missed))

    def _reload(self, day: Day, name: str) -> None:
        self.trips.append(Trip(name))
        if depot := day.depots.get(name):
            self._drive(day, name)
            self._clock += depot.reload_minutes

    def _rest(self) -> None:
        """The break lengthens the next leg. Until it may begin, the van drives on or waits."""
        rule = self.van.break_
        if rule and self.break_start is None:
            self.break_start = max(self._clock, self.start + rule.between[0])
            self._rested_at = self.break_start + rule.minutes
            self._clock += rule.minutes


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
