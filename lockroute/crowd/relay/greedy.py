"""Direct shipping in rounds of assignment: section 4.1 of Ariyarit (2019)."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from lockroute.core.budget import Budget
from lockroute.core.method import Run
from lockroute.core.params import Params
from lockroute.core.plan import Plan
from lockroute.core.types import Ints
from lockroute.crowd.relay.instance import Relay
from lockroute.crowd.relay.network import Network, network_of
from lockroute.crowd.relay.plans import to_plan
from lockroute.crowd.relay.solution import Ride, Solution, Visits, driven


@dataclass(frozen=True, kw_only=True)
class Greedy(Params):
    """In each round, a driver takes at most one more parcel, straight to its destination."""

    def construct(self, instance: Relay, run: Run, /) -> Plan:
        network = network_of(instance)
        return to_plan(network, greedy(network, *network.everyone, run.budget))


class _Schedule(NamedTuple):
    """A whole route, of which the first `num_done` visits are settled, and the driver's cost."""

    route: Visits
    num_done: int
    cost: float


def greedy(
    network: Network, drivers: Collection[int], parcels: Iterable[int], budget: Budget
) -> Solution:
    solution, waiting = Solution(), list(parcels)
    schedules = {
        driver: _Schedule(route, 1, network.own_excess(driver))
        for driver, route in solution.all_routes(network).items()
        if driver in drivers and network.capacity[driver]
    }
    trips = np.array(network.parcels, np.int64).reshape(-1, 4)
    while waiting and not budget.is_spent():
        savings, offers = np.zeros((len(network.drivers), len(waiting))), {}
        for driver, schedule in schedules.items():
            if budget.is_spent():
                break
            for column in _in_time(network, driver, schedule, trips[waiting]):
                if offer := _extended(network, driver, schedule, waiting[column]):
                    savings[driver, column], offers[driver, column] = offer
        pairs = zip(*linear_sum_assignment(savings, maximize=True), strict=True)
        chosen = [(int(driver), int(column)) for driver, column in pairs if savings[driver, column]]
        if not chosen:
            break
        for driver, column in chosen:
            schedules[driver], parcel = offers[driver, column], waiting[column]
            solution.routes[driver] = schedules[driver].route
            solution.rides[parcel] = (Ride(driver, *network.parcels[parcel][:2]),)
        waiting = [parcel for parcel in waiting if parcel not in solution.rides]
    return solution


def _in_time(network: Network, driver: int, schedule: _Schedule, trips: Ints) -> Ints:
    """Those of the parcels' trips that the quickest roads would allow."""
    node, now, _ = schedule.route[schedule.num_done - 1]
    (origin, goal, earliest, latest), own = trips.T, network.drivers[driver]
    done = np.maximum(earliest, now + network.periods[node, origin]) + network.periods[origin, goal]
    fits = (done <= latest) & (done + network.periods[goal, own.destination] <= own.latest)
    return np.flatnonzero(fits)


def _extended(
    network: Network, driver: int, schedule: _Schedule, parcel: int
) -> tuple[float, _Schedule] | None:
    """What delivering the parcel next saves, and the schedule that does. None if nothing."""
    trip, own, done = network.parcels[parcel], network.drivers[driver], schedule.num_done
    settled, best = schedule.route[:done], None
    nodes = [visit.node for visit in settled]
    for way in network.ways_through(nodes, trip.origin, trip.destination, own.destination):
        pickup, drop = way.nodes.index(trip.origin), way.nodes.index(trip.destination)
        now = settled[-1].arrival - way.periods[done - 1]
        start = max(now, trip.earliest - way.periods[pickup])
        if start + way.periods[drop] > trip.latest or start + way.periods[-1] > own.latest:
            continue
        # A driver who has yet to set out leaves later, and any other waits where they are.
        starts = [x.departure - t for x, t in zip(settled[:-1], way.periods, strict=False)]
        starts += [start] * (len(way.nodes) - done)
        cost = network.excess_cost(driver, way.km[-1])
        cost += network.per_period_waited * (starts[-1] - starts[0])
        carrying = network.costs.per_carried_km * (way.km[drop] - way.km[pickup])
        saving = network.penalties[parcel] - carrying - (cost - schedule.cost)
        if saving > (best[0] if best else 0):
            best = saving, _Schedule(driven(way, starts), drop + 1, cost)
    return best
