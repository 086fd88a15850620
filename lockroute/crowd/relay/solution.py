"""A plan by numbers, as the methods pass it on, and what it costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from lockroute.crowd.relay.network import Network, Way


class Visit(NamedTuple):
    node: int
    arrival: int
    departure: int


Visits: TypeAlias = tuple[Visit, ...]


class Ride(NamedTuple):
    """A parcel with one driver, from one node to another."""

    driver: int
    origin: int
    destination: int


@dataclass(frozen=True)
class Solution:
    """Routes by driver, and rides by parcel. A driver without a route takes their own way."""

    routes: dict[int, Visits] = field(default_factory=dict)
    rides: dict[int, tuple[Ride, ...]] = field(default_factory=dict)

    def visits(self, ride: Ride) -> Visits:
        route = self.routes[ride.driver]
        nodes = [visit.node for visit in route]
        return route[nodes.index(ride.origin) : nodes.index(ride.destination) + 1]

    def stays(self, parcel: int) -> Iterator[tuple[int, int, int]]:
        """The node of each stay in a locker, from one driver's leaving to the next one's coming."""
        for before, after in pairwise(self.rides[parcel]):
            start, end = self.visits(before)[-1].departure, self.visits(after)[0].arrival
            if start < end:
                yield after.origin, start, end

    def cost_parts(self, network: Network) -> dict[str, float]:
        costs, routes = network.costs, self.all_routes(network)
        carried = sum(
            km_of(network, self.visits(x)) for rides in self.rides.values() for x in rides
        )
        waited = sum(
            visit.departure - visit.arrival for route in routes.values() for visit in route
        )
        left = (x for n, x in enumerate(network.instance.parcels) if n not in self.rides)
        return {
            "carrying": costs.per_carried_km * carried,
            "transfers": costs.per_transfer * sum(len(x) - 1 for x in self.rides.values()),
            "waiting": network.per_period_waited * waited,
            "excess": sum(network.excess_cost(x, km_of(network, routes[x])) for x in routes),
            "fallback": sum(parcel.fallback_cost or 0.0 for parcel in left),
        }

    def objective(self, network: Network) -> float:
        """The cost, and the penalties for parcels that stay undelivered."""
        parts = self.cost_parts(network) | {"fallback": 0.0}
        left = (cost for parcel, cost in enumerate(network.penalties) if parcel not in self.rides)
        return sum(parts.values()) + sum(left)

    def all_routes(self, network: Network) -> dict[int, Visits]:
        return {
            driver: self.routes.get(driver) or driven(way, network.drivers[driver].earliest)
            for driver, way in network.own_ways.items()
        }


def driven(way: Way, starts: int | Sequence[int]) -> Visits:
    """`starts` has, for each road, when a driver who never waited would have had to set out."""
    starts = [starts] * len(way.nodes) if isinstance(starts, int) else [*starts, starts[-1]]
    return tuple(
        Visit(node, before + periods, after + periods)
        for node, periods, before, after in zip(
            way.nodes, way.periods, [starts[0], *starts], starts, strict=False
        )
    )


def km_of(network: Network, visits: Visits) -> float:
    return sum(network.roads[here.node, there.node].km for here, there in pairwise(visits))
