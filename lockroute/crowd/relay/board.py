"""What the heuristic has promised so far, and the freedom that this leaves each driver.

A promise fixes only the roads and periods that a parcel needs. The rest of the driver's way and
times stay open. Times are kept as *starts*: a period less the driving time up to there. Along a
way they never fall, and the waiting is the last start less the first.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from lockroute.crowd.relay.network import Network, Way
from lockroute.crowd.relay.solution import Ride, Solution, Visit, Visits, driven


class Promise(NamedTuple):
    """A driver carries a parcel along `visits`, and is at each node for at least that time."""

    driver: int
    visits: Visits


Chain: TypeAlias = tuple[Promise, ...]


class Option(NamedTuple):
    """A way that keeps a driver's promises. The lists have an entry for each road."""

    way: Way
    excess: float
    low: list[int]
    high: list[int]
    """The bounds on the start with which a road is driven."""
    room: list[int]
    first: float
    last: float
    """The smallest and largest start that is promised. Infinite, and reversed, if none is."""
    cost: float


class Board:
    def __init__(self, network: Network, ways: dict[int, list[Way]]) -> None:
        self.network, self.chains = network, dict[int, Chain]()
        self.riders: dict[int, dict[int, list[Visits]]] = {driver: {} for driver in ways}
        self._stays: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._ways = {
            driver: [(x, {node: n for n, node in enumerate(x.nodes)}) for x in each]
            for driver, each in ways.items()
        }
        self._free = {driver: list(self._options_of(driver)) for driver in ways}
        self.options = dict(self._free)
        self.costs = {driver: min(x.cost for x in self._free[driver]) for driver in ways}
        self.objective = Solution().objective(network)

    def add(self, parcel: int, chain: Chain) -> None:
        self.chains[parcel] = chain
        for driver, visits in chain:
            self.riders[driver].setdefault(parcel, []).append(visits)
        for node, stay in _stays(chain):
            self._stays[node].append(stay)
        self._update(parcel, chain, 1)

    def remove(self, parcel: int) -> Chain:
        chain = self.chains.pop(parcel)
        for driver, _ in chain:
            self.riders[driver].pop(parcel, None)
        for node, stay in _stays(chain):
            self._stays[node].remove(stay)
        self._update(parcel, chain, -1)
        return chain

    def has_compartment(self, node: int, start: int, end: int) -> bool:
        others = [(a, b) for a, b in self._stays[node] if a < end and start < b]
        if len(others) < (room := self.network.lockers[node]):
            return True
        moments = [start, *(a for a, _ in others if a > start)]
        return all(sum(a <= t < b for a, b in others) < room for t in moments)

    def solution(self) -> Solution:
        routes = {}
        for driver in (driver for driver, riders in self.riders.items() if riders):
            best = min(self.options[driver], key=lambda option: option.cost)
            routes[driver] = driven(best.way, [max(x, int(best.first)) for x in best.low])
        rides = {
            parcel: tuple(Ride(driver, visits[0].node, visits[-1].node) for driver, visits in chain)
            for parcel, chain in self.chains.items()
        }
        return Solution(routes, rides)

    def _update(self, parcel: int, chain: Chain, sign: int) -> None:
        network, costs = self.network, self.network.costs
        km = sum(network.roads[a.node, b.node].km for x in chain for a, b in pairwise(x.visits))
        cost = costs.per_carried_km * km + costs.per_transfer * (len(chain) - 1)
        self.objective += sign * (cost - network.penalties[parcel])
        for driver, _ in chain:
            options = list(self._options_of(driver)) if self.riders[driver] else self._free[driver]
            least = min(option.cost for option in options)
            self.objective += least - self.costs[driver]
            self.options[driver], self.costs[driver] = options, least

    def _options_of(self, driver: int) -> Iterator[Option]:
        network, trip = self.network, self.network.drivers[driver]
        promised = [visits for each in self.riders[driver].values() for visits in each]
        roads = [(a.node, b.node) for visits in promised for a, b in pairwise(visits)]
        for way, position in self._ways[driver]:
            if any(position.get(a, -2) + 1 != position.get(b) for a, b in roads):
                continue
            size, latest = len(way.nodes), trip.latest - way.periods[-1]
            low, high = [trip.earliest] * size, [latest] * size
            room, first, last = [network.capacity[driver]] * size, math.inf, -math.inf
            for node, arrival, departure in (visit for visits in promised for visit in visits):
                at = position[node]
                since, until = arrival - way.periods[at], departure - way.periods[at]
                low[at], high[at] = max(low[at], until), min(high[at], since)
                first, last = min(first, since), max(last, until)
            for node, _ in roads:
                room[position[node]] -= 1
            low, high = list(accumulate(low[:-1], max)), list(accumulate(high[:0:-1], min))[::-1]
            if first >= trip.earliest and last <= latest and all(map(int.__le__, low, high)):
                excess = network.excess_cost(driver, way.km[-1])
                cost = excess + network.per_period_waited * max(0, last - first)
                yield Option(way, excess, low, high, room, first, last, cost)


def promises(solution: Solution, parcel: int) -> Chain:
    """Only as much waiting as its hand-overs need."""
    rides = [list(solution.visits(ride)) for ride in solution.rides[parcel]]
    rides[0][0] = rides[0][0]._replace(arrival=rides[0][0].departure)
    rides[-1][-1] = rides[-1][-1]._replace(departure=rides[-1][-1].arrival)
    for before, after in pairwise(rides):
        drop, pickup = before[-1], after[0]
        until = min(drop.departure, max(drop.arrival, pickup.arrival))
        before[-1] = drop._replace(departure=until)
        after[0] = Visit(pickup.node, max(pickup.arrival, until), pickup.departure)
    pairs = zip(solution.rides[parcel], rides, strict=True)
    return tuple(Promise(ride.driver, tuple(visits)) for ride, visits in pairs)


def _stays(chain: Sequence[Promise]) -> Iterator[tuple[int, tuple[int, int]]]:
    for before, after in pairwise(chain):
        if before.visits[-1].departure < after.visits[0].arrival:
            yield after.visits[0].node, (before.visits[-1].departure, after.visits[0].arrival)
