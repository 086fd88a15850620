"""Judges any relay plan from the instance alone. It shares no code with the methods."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from lockroute.core.plan import Plan
from lockroute.core.verdict import Verdict, Violation
from lockroute.core.words import counted
from lockroute.crowd.plan import Call, Drive, Leg, ParcelPath, plan_for
from lockroute.crowd.relay.instance import Relay
from lockroute.crowd.rules import chain_faults, claim_faults, parcel_faults, peak


def check(instance: Relay, plan: Plan) -> Verdict:
    plan, audit = plan_for("relay", plan), Audit(instance)
    broken = list(parcel_faults(plan, audit.parcels))
    for drive in plan.drivers or ():
        broken += audit.drive_faults(drive)
    broken += audit.absence_faults({drive.driver for drive in plan.drivers or ()})
    for path in plan.paths:
        if path.parcel in audit.parcels:
            broken += audit.path_faults(path)
    broken += audit.room_faults()
    carried = {path.parcel for path in plan.paths}
    cost = audit.cost + sum(x.fallback_cost or 0 for x in instance.parcels if x.id not in carried)
    if not broken:
        broken += claim_faults("cost", plan.cost, cost)
    return Verdict(cost, tuple(broken))


class Audit:
    """Adds up the cost, the loads and the stays in lockers. Drives come before paths."""

    def __init__(self, instance: Relay) -> None:
        self.instance, self.cost = instance, 0.0
        self.nodes = {node.id: node for node in instance.nodes}
        self.roads = {(road.origin, road.destination): road for road in instance.roads}
        self.drivers = {driver.id: driver for driver in instance.drivers}
        self.parcels = {parcel.id: parcel for parcel in instance.parcels}
        self.routes: dict[str, Sequence[Call]] = {}
        self.loads = Counter[tuple[str, str]]()
        """By driver, and the node that they leave."""
        self.stays: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self._rows = {name: row for row, name in enumerate(self.nodes)}
        self._graph = cache(self._weighted)

    def drive_faults(self, drive: Drive) -> Iterator[Violation]:
        driver, stops, who = self.drivers.get(drive.driver), drive.stops, f"driver {drive.driver!r}"
        if driver is None:
            yield Violation("unknown_driver", f"there is no {who}")
            return
        if drive.driver in self.routes:
            yield Violation("driver_repeated", f"{who} has two routes")
        self.routes[drive.driver] = stops
        if not stops or (stops[0].node, stops[-1].node) != (driver.origin, driver.destination):
            ends = f"from {driver.origin!r} to {driver.destination!r}"
            yield Violation("route_ends", f"{who} does not drive {ends}")
            return
        yield from _repeats(who, [stop.node for stop in stops])
        if stops[0].departure < driver.earliest or stops[-1].arrival > driver.latest:
            yield _outside(
                who, stops[0].departure, stops[-1].arrival, driver.earliest, driver.latest
            )
        for stop in stops:
            is_end = stop.node in (driver.origin, driver.destination)
            if stop.departure < stop.arrival or (is_end and stop.departure != stop.arrival):
                times = f"from {stop.arrival} to {stop.departure}"
                yield Violation("wrong_time", f"{who} cannot be at {stop.node!r} {times}")
        km = 0.0
        for here, there in pairwise(stops):
            way = f"from {here.node!r} to {there.node!r}"
            if (road := self.roads.get((here.node, there.node))) is None:
                yield Violation("no_road", f"{who} drives {way}, where there is no road")
                continue
            km += road.km
            if there.arrival - here.departure != road.periods:
                times = (
                    f"{counted(there.arrival - here.departure, 'period')} {way}, not {road.periods}"
                )
                yield Violation("wrong_time", f"{who} takes {times}")
        costs, shortest = self.instance.costs, self._least("km", driver.origin, driver.destination)
        waited = sum(stop.departure - stop.arrival for stop in stops) * self.instance.period_minutes
        excess = max(0.0, km - shortest * (1 + self.instance.max_detour))
        self.cost += costs.per_waiting_hour * waited / 60 + costs.per_excess_km * excess

    def absence_faults(self, listed: set[str]) -> Iterator[Violation]:
        for x in self.instance.drivers:
            is_absent = x.id not in listed
            if (
                is_absent
                and self._least("periods", x.origin, x.destination) <= x.latest - x.earliest
            ):
                yield Violation("driver_missing", f"driver {x.id!r} has no route")

    def path_faults(self, path: ParcelPath) -> Iterator[Violation]:
        parcel, who = self.parcels[path.parcel], f"parcel {path.parcel!r}"
        yield from chain_faults(path, parcel)
        rides = [self._stops_of(leg) for leg in path.legs]
        for leg, ride in zip(path.legs, rides, strict=True):
            if not ride:
                way = f"from {leg.origin!r} to {leg.destination!r}"
                yield Violation("not_on_route", f"{leg.courier!r} does not drive {way} for {who}")
            elif leg.departure not in (None, ride[0].departure) or leg.arrival not in (
                None,
                ride[-1].arrival,
            ):
                times = f"from {ride[0].departure} to {ride[-1].arrival}, not at the times stated"
                yield Violation("wrong_time", f"{leg.courier!r} carries {who} {times}")
            for here, there in pairwise(ride):
                self.loads[leg.courier, here.node] += 1
                if road := self.roads.get((here.node, there.node)):
                    self.cost += self.instance.costs.per_carried_km * road.km
        if not rides or not all(rides):
            return
        self.cost += self.instance.costs.per_transfer * (len(rides) - 1)
        yield from _repeats(who, [rides[0][0].node, *(x.node for ride in rides for x in ride[1:])])
        start, end = rides[0][0].departure, rides[-1][-1].arrival
        if start < parcel.earliest or end > parcel.latest:
            yield _outside(who, start, end, parcel.earliest, parcel.latest)
        for (*_, drop), (pickup, *_) in pairwise(rides):
            if pickup.departure < drop.arrival:
                times = f"at {pickup.departure}, but gets there at {drop.arrival}"
                yield Violation("missed_transfer", f"{who} leaves {drop.node!r} {times}")
            self.stays[drop.node].append((drop.departure, pickup.arrival))

    def room_faults(self) -> Iterator[Violation]:
        for (name, node), load in self.loads.items():
            if name in self.drivers and load > (room := self.drivers[name].capacity):
                message = f"{name!r} leaves {node!r} with {counted(load, 'parcel')}"
                yield Violation("driver_overfull", f"{message}, but has room for {room}")
        for node, stays in self.stays.items():
            most, when = peak(stays)
            if node in self.nodes and most > (room := self.nodes[node].lockers):
                message = f"{node!r} stores {counted(most, 'parcel')} in period {when}"
                yield Violation("locker_overfull", f"{message}, but has room for {room}")

    def _stops_of(self, leg: Leg) -> Sequence[Call]:
        """Empty if the leg is no part of the driver's route."""
        stops = self.routes.get(leg.courier, ())
        at = {stop.node: position for position, stop in enumerate(stops)}
        first, last = at.get(leg.origin, len(stops)), at.get(leg.destination, -1)
        return stops[first : last + 1] if first < last else ()

    def _weighted(self, measure: str) -> object:
        ends = [[self._rows[road[end]] for road in self.roads] for end in (0, 1)]
        weights = [getattr(road, measure) for road in self.roads.values()]
        return csr_array((weights, ends), shape=(len(self.nodes),) * 2, dtype=float)

    def _least(self, measure: str, origin: str, destination: str) -> float:
        if not self.roads:
            return 0.0 if origin == destination else math.inf
        reached = dijkstra(self._graph(measure), indices=self._rows[origin])
        return float(reached[self._rows[destination]])


def _repeats(who: str, nodes: list[str]) -> Iterator[Violation]:
    for node, count in Counter(nodes).items():
        if count > 1:
            yield Violation("node_repeated", f"{who} passes {node!r} {count} times")


def _outside(who: str, start: int, end: int, earliest: int, latest: int) -> Violation:
    return Violation(
        "window", f"{who} travels from {start} to {end}, outside {earliest} to {latest}"
    )
