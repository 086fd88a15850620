"""What bounds the search for one parcel's path, whatever the other parcels do."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from lockroute.crowd.relay.network import Network
from lockroute.crowd.relay.reach import Hauls, Lanes


class Leeway(NamedTuple):
    roads: set[tuple[int, int, int]]
    """Those that the parcel could take, as driver, tail and head."""
    deadline: dict[int, int]
    """By when it must be at a node."""
    carriers: dict[int, list[tuple[float, int, int]]]
    """By node, the cheapest first: the least cost to go, the driver, and their last period."""

    def to_go(self, node: int, time: int, driver: int) -> float | None:
        """The least that the rest costs with another driver. None if no other comes in time."""
        for cost, other, last in self.carriers.get(node, ()):
            if last >= time and other != driver:
                return cost
        return None


def leeway_of(network: Network, parcel: int, lanes: Lanes, hauls: Hauls) -> Leeway:
    mine = lanes[hauls["lane"]]
    road, last = mine["road"], hauls["last"]
    drivers, tails, heads = (
        x.tolist() for x in (mine["driver"], network.tail[road], network.head[road])
    )
    roads = list(zip(drivers, tails, heads, strict=True))
    deadline = dict(sorted(zip(heads, (last + network.road_periods[road]).tolist(), strict=True)))
    leaves = dict(sorted(zip(zip(drivers, tails, strict=True), last.tolist(), strict=True)))
    carriers = defaultdict(list)
    for (driver, node), cost in _costs_to_go(
        network, roads, network.parcels[parcel].destination
    ).items():
        if (driver, node) in leaves:
            carriers[node].append((cost, driver, leaves[driver, node]))
    return Leeway(set(roads), deadline, dict(carriers))


def _costs_to_go(
    network: Network, roads: list[tuple[int, int, int]], goal: int
) -> dict[tuple[int, int], float]:
    """Carrying and transfers from aboard a driver at a node, the cheapest first, at any time."""
    into: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for driver, tail, head in roads:
        into[head][driver].append(tail)
    costs, reached, found = network.costs, {goal}, {}
    heap = sorted((0.0, driver, goal) for driver in into[goal])
    while heap:
        cost, driver, node = heapq.heappop(heap)
        if (driver, node) in found:
            continue
        found[driver, node] = cost
        for tail in into[node].get(driver, ()):
            km = network.roads[tail, node].km
            heapq.heappush(heap, (cost + costs.per_carried_km * km, driver, tail))
        if node not in reached:
            reached.add(node)
            for other in into[node]:
                heapq.heappush(heap, (cost + costs.per_transfer, other, node))
    return found
