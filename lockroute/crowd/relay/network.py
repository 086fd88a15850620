"""The instance by numbers, with its shortest paths, and the ways that drivers can take."""

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from lockroute.core.types import Floats, Ints
from lockroute.crowd.relay.instance import Driver, Parcel, Relay

_STEPS_FOR_A_WAY = 100  # When ways are listed, since dead ends have no other limit.


class Trip(NamedTuple):
    """Of a driver or a parcel."""

    origin: int
    destination: int
    earliest: int
    latest: int


class Way(NamedTuple):
    """Nodes, none twice, with the periods driven and the kilometres up to each."""

    nodes: tuple[int, ...]
    periods: tuple[int, ...]
    km: tuple[float, ...]


class Network:
    def __init__(self, instance: Relay) -> None:
        self.instance, self.costs = instance, instance.costs
        self.index = index = {node.id: row for row, node in enumerate(instance.nodes)}
        self.lockers = [node.lockers for node in instance.nodes]
        self.per_period_waited = self.costs.per_waiting_hour * instance.period_minutes / 60
        self.drivers = list(map(self._trip, instance.drivers))
        self.parcels = list(map(self._trip, instance.parcels))
        self.everyone = range(len(self.drivers)), range(len(self.parcels))
        self.capacity = [driver.capacity for driver in instance.drivers]

        self.roads = {(index[x.origin], index[x.destination]): x for x in instance.roads}
        self.road_numbers = {ends: number for number, ends in enumerate(self.roads)}
        self.tail, self.head = np.array(list(self.roads), np.int64).reshape(-1, 2).T
        self.road_km: Floats = np.array([road.km for road in self.roads.values()])
        self.road_periods: Ints = np.array([x.periods for x in self.roads.values()], np.int64)
        self._leaving: list[list[tuple[int, float, int]]] = [[] for _ in index]
        for (tail, head), road in self.roads.items():
            self._leaving[tail].append((head, road.km, road.periods))
        self.km, self._before_by_km = self._shortest(self.road_km)
        self.periods, self._before_by_time = self._shortest(self.road_periods)
        self.free_km = [
            float(self.km[x.origin, x.destination]) * (1 + instance.max_detour)
            for x in self.drivers
        ]
        self.own_ways = {
            driver: self._own_way(trip)
            for driver, trip in enumerate(self.drivers)
            if self.is_possible(trip)
        }
        """The shortest way that is in time, for each driver who has one."""

    @cached_property
    def penalties(self) -> list[float]:
        """For not carrying a parcel. Without a fallback, it is more than any plan can cost."""
        pace, costs = float((self.road_km / self.road_periods).max(initial=0.0)), self.costs
        per_drive = self.per_period_waited + costs.per_excess_km * pace
        per_ride = costs.per_transfer + costs.per_carried_km * pace
        fallbacks = [parcel.fallback_cost for parcel in self.instance.parcels]
        most = 1 + sum(cost or 0.0 for cost in fallbacks)
        for rate, trips in (per_drive, self.drivers), (per_ride, self.parcels):
            most += rate * sum(max(0, trip.latest - trip.earliest) for trip in trips)
        return [most if cost is None else cost for cost in fallbacks]

    def saving(self, parcel: int) -> float:
        """The most that carrying it can save."""
        km = float(self.km[self.parcels[parcel][:2]])
        return 0.0 if km == math.inf else self.penalties[parcel] - self.costs.per_carried_km * km

    def is_possible(self, trip: Trip) -> bool:
        return bool(self.periods[trip.origin, trip.destination] <= trip.latest - trip.earliest)

    def excess_cost(self, driver: int, km: float) -> float:
        excess = km - self.free_km[driver]
        return self.costs.per_excess_km * excess if excess > 1e-12 * km else 0.0

    def own_excess(self, driver: int) -> float:
        """What the driver costs with no parcel: their shortest path may be too slow."""
        return self.excess_cost(driver, self.own_ways[driver].km[-1])

    def way(self, nodes: Sequence[int]) -> Way:
        roads = [self.roads[ends] for ends in pairwise(nodes)]
        periods = accumulate((road.periods for road in roads), initial=0)
        km = accumulate((road.km for road in roads), initial=0.0)
        return Way(tuple(nodes), tuple(periods), tuple(km))

    def ways_through(self, start: Sequence[int], *stops: int) -> Iterator[Way]:
        """`start`, and on through `stops`: by the shortest roads, and by the quickest."""
        for before in self._before_by_km, self._before_by_time:
            nodes = list(start)
            for stop in stops:
                source, back = nodes[-1], [stop]
                while back[-1] != source:
                    back.append(int(before[source, back[-1]]))
                nodes += back[-2::-1]
            if len(set(nodes)) == len(nodes):
                yield self.way(nodes)

    def ways_of(self, driver: int, most: int) -> Iterator[Way]:
        """Up to `most` that are in time, the shortest first."""
        origin, goal, earliest, latest = self.drivers[driver]
        km_left, periods_left = self.km[:, goal].tolist(), self.periods[:, goal].tolist()
        heap: list[tuple[float, float, int, tuple[int, ...]]] = [(0.0, 0.0, earliest, (origin,))]
        for _ in range(_STEPS_FOR_A_WAY * most):
            if not (heap and most):
                return
            _, minus_km, time, nodes = heapq.heappop(heap)  # Of equals, the one that got farthest.
            if nodes[-1] == goal:
                most -= 1
                yield self.way(nodes)
                continue
            for node, km, periods in self._leaving[nodes[-1]]:
                if node not in nodes and time + periods + periods_left[node] <= latest:
                    total = round(km - minus_km + km_left[node], 9)
                    heapq.heappush(heap, (total, minus_km - km, time + periods, (*nodes, node)))

    def _own_way(self, trip: Trip) -> Way:
        """Labels are taken by length, so one is of use only if it is the earliest at its node."""
        origin, goal, earliest, latest = trip
        soonest: dict[int, int] = {}
        heap: list[tuple[float, int, float, tuple[int, ...]]] = [(0.0, earliest, 0.0, (origin,))]
        while heap[0][-1][-1] != goal:
            _, time, driven, nodes = heapq.heappop(heap)
            if time < soonest.get(nodes[-1], math.inf):
                soonest[nodes[-1]] = time
                for node, km, periods in self._leaving[nodes[-1]]:
                    if node not in nodes and time + periods + self.periods[node, goal] <= latest:
                        total = driven + km + self.km[node, goal]
                        heapq.heappush(heap, (total, time + periods, driven + km, (*nodes, node)))
        return self.way(heap[0][-1])

    def _shortest(self, weights: Floats | Ints) -> tuple[Floats, Ints]:
        dense = np.full((len(self.index),) * 2, math.inf)
        dense[self.tail, self.head] = weights
        lengths, before = dijkstra(csgraph_from_dense(dense, math.inf), return_predecessors=True)
        return lengths, before

    def _trip(self, x: Driver | Parcel) -> Trip:
        return Trip(self.index[x.origin], self.index[x.destination], x.earliest, x.latest)


network_of = lru_cache(maxsize=1)(Network)
