"""What the arc model and the time-space model share: all that does not depend on time."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lockroute.core.milp import Model
from lockroute.core.types import Floats, Ints
from lockroute.crowd.relay.network import Network
from lockroute.crowd.relay.reach import Reach
from lockroute.crowd.relay.solution import Ride, Solution, Visit


class Steps(NamedTuple):
    """Binary variables for "drives this road" or "is driven along it", and what they stand for.

    `first` and `last` bound the period of departure. A driver's steps have `parcel` -1.
    """

    variable: Ints
    parcel: Ints
    driver: Ints
    road: Ints
    tail: Ints
    head: Ints
    periods: Ints
    first: Ints
    last: Ints

    def where(self, chosen: Any) -> "Steps":
        return Steps(*(column[chosen] for column in self))


class Terms(NamedTuple):
    """Each goes into the row that its `keys` name."""

    keys: Sequence[ArrayLike]
    variables: ArrayLike
    weights: ArrayLike = 1


Limit = float | Callable[..., ArrayLike]


class Formulation(ABC):
    """Its objective is the cost less `offset`, which is that of the drivers who play no part."""

    has_periods: ClassVar[bool]
    """Whether there is a step for each period, or one for the road."""

    def __init__(self, network: Network, reach: Reach, fixed: Solution) -> None:
        self.network, self.model, (lanes, hauls) = network, Model(), reach
        self.driver_ends = np.array([x[:2] for x in network.drivers], np.int64).reshape(-1, 2).T
        self.parcel_ends = np.array([x[:2] for x in network.parcels], np.int64).reshape(-1, 2).T
        self.lockers = np.array(network.lockers)
        lane, self.drives = self._steps(lanes, lanes, np.full(len(lanes), -1), 0.0)
        per_km = network.costs.per_carried_km
        haul, self.rides = self._steps(hauls, lanes[hauls["lane"]], hauls["parcel"], per_km)
        self.car: Ints = np.asarray(lane.searchsorted(hauls["lane"][haul]))
        """For each ride, the index of the drive that it needs."""
        if self.has_periods:
            self.car += self.rides.first - self.drives.first[self.car]
        may_leave = [x not in fixed.rides for x in range(len(network.parcels))]
        self.left = self.model.add_variables(network.penalties, upper=may_leave)
        idle = network.own_ways.keys() - set(lanes["driver"].tolist())
        self.offset = sum(map(network.own_excess, idle))
        self._route_drivers(lanes["excess"][lane])
        self._route_parcels()
        self._keep_time()

    @abstractmethod
    def _keep_time(self) -> None:
        """Adds flow balance, waiting and lockers."""

    @abstractmethod
    def _departures(self, values: Floats) -> Ints:
        """For each drive that is made, its period."""

    def tie(self, *terms: Terms, lower: Limit = -math.inf, upper: Limit = math.inf) -> None:
        """Adds a row for each distinct key. A limit may be a function of the keys."""
        blocks = [np.broadcast_arrays(*x.keys, x.variables, x.weights) for x in terms]
        *keys, variables, weights = (np.concatenate(x) for x in zip(*blocks, strict=True))
        distinct, row_of = distinct_rows(*keys)
        lows, highs = (x(*distinct) if callable(x) else x for x in (lower, upper))
        rows = self.model.add_rows(lower=np.broadcast_to(lows, len(distinct[0])), upper=highs)
        self.model.add_terms(rows[row_of], variables, weights)

    def solution(self, values: Floats) -> Solution:
        made = values[self.drives.variable] > 0.5
        departures, drives = self._departures(values), self.drives
        legs = defaultdict(list)
        for step in np.flatnonzero(made)[np.argsort(departures[made])]:
            ends = drives.tail[step], drives.head[step]
            times = departures[step], departures[step] + drives.periods[step]
            legs[int(drives.driver[step])].append([int(x) for x in (*ends, *times)])
        taken = self.rides.where(values[self.rides.variable] > 0.5)
        onward = {(p, a): (d, b) for p, d, a, b in np.array(taken)[[1, 2, 4, 5]].T.tolist()}
        rides = {}
        for parcel in np.flatnonzero(values[self.left] < 0.5).tolist():
            node, steps = self.network.parcels[parcel].origin, []
            while node != self.network.parcels[parcel].destination:
                driver, head = onward[parcel, node]
                steps.append(Ride(driver, node, head))
                node = head
            runs = (list(run) for _, run in groupby(steps, key=lambda step: step.driver))
            rides[parcel] = tuple(x[0]._replace(destination=x[-1].destination) for x in runs)
        busy = sorted({ride.driver for each in rides.values() for ride in each})
        return Solution({driver: _visits(legs[driver]) for driver in busy}, rides)

    def start(self, solution: Solution) -> Floats | None:
        """The solution's binary variables, or None if it is out of reach. Solvers find the rest."""
        routes, numbers = solution.all_routes(self.network), self.network.road_numbers
        stretches = [(-1, x, routes[x]) for x in np.unique(self.drives.driver).tolist()]
        for parcel, rides in solution.rides.items():
            stretches += [(parcel, ride.driver, solution.visits(ride)) for ride in rides]
        wanted = {
            (parcel, driver, numbers[here.node, there.node]): here.departure
            for parcel, driver, visits in stretches
            for here, there in pairwise(visits)
        }
        values = np.zeros(self.model.num_variables)
        values[self.left] = [x not in solution.rides for x in range(len(self.left))]
        num_found = 0
        for steps in self.drives, self.rides:
            keys = zip(*(x.tolist() for x in (steps.parcel, steps.driver, steps.road)), strict=True)
            times = np.array([wanted.get(key, -1) for key in keys])
            values[steps.variable] = is_made = (steps.first <= times) & (times <= steps.last)
            num_found += is_made.sum()
        return values if num_found == len(wanted) else None

    def is_passing(self, parcel: Ints, node: Ints) -> Any:
        """Whether the node is neither end of the parcel's trip."""
        return (self.parcel_ends[:, parcel] != node).all(axis=0)

    def scarce_nodes(self) -> Any:
        """For each node, whether more parcels could pass it than it has compartments."""
        passing = self.rides.where(self.is_passing(self.rides.parcel, self.rides.head))
        (_, nodes), _ = distinct_rows(passing.parcel, passing.head)
        return np.bincount(nodes, minlength=len(self.lockers)) > self.lockers

    def _steps(self, windows: Any, lanes: Any, parcel: Ints, per_km: float) -> tuple[Ints, Steps]:
        """Also returns the index of the window that each step lies in."""
        network, index = self.network, np.arange(len(windows))
        first, last = windows["first"], windows["last"]
        if self.has_periods:
            index, first = each_period(first, last + 1)
            last = first
        road = lanes["road"][index]
        variables = self.model.add_variables(per_km * network.road_km[road])
        of_road = road, network.tail[road], network.head[road], network.road_periods[road]
        return index, Steps(variables, parcel[index], lanes["driver"][index], *of_road, first, last)

    def _route_drivers(self, least_excess: Floats) -> None:
        """(3.2), (3.5), and the excess of (3.1), which is also at least that of any road taken."""
        network, drives = self.network, self.drives
        starts = drives.where(drives.tail == self.driver_ends[0, drives.driver])
        self.tie(Terms([starts.driver], starts.variable), lower=1, upper=1)
        self.tie(Terms([drives.driver, drives.head], drives.variable), upper=1)
        if not (rate := network.costs.per_excess_km):
            return
        drivers, of_drive = np.unique(drives.driver, return_inverse=True)
        excess = self.model.add_variables(
            np.full(len(drivers), rate), upper=math.inf, integer=False
        )
        km = Terms([drives.driver], drives.variable, network.road_km[drives.road])
        self.tie(km, Terms([drivers], excess, -1), upper=lambda x: np.take(network.free_km, x))
        far = least_excess > 0
        (whose, nodes), _ = distinct_rows(of_drive[far], drives.head[far])
        self.tie(
            Terms(
                [of_drive[far], drives.head[far]], drives.variable[far], least_excess[far] / rate
            ),
            Terms([whose, nodes], excess[whose], -1),
            upper=0,
        )

    def _route_parcels(self) -> None:
        """(3.7), (3.10), (3.11) and (3.13). No parcel comes to a node twice."""
        network, drives, rides = self.network, self.drives, self.rides
        starts = rides.where(rides.tail == self.parcel_ends[0, rides.parcel])
        left = Terms([np.arange(len(self.left))], self.left)
        self.tie(Terms([starts.parcel], starts.variable), left, lower=1, upper=1)
        arrivals = Terms([rides.parcel, rides.head], rides.variable)
        (parcels, nodes), _ = distinct_rows(rides.parcel, rides.head)
        self.tie(arrivals, Terms([parcels, nodes], self.left[parcels]), upper=1)

        each = [np.arange(len(self.car))]
        self.tie(Terms(each, rides.variable), Terms(each, drives.variable[self.car], -1), upper=0)
        room = np.take(network.capacity, drives.driver)
        is_tight = np.bincount(self.car, minlength=len(room)) > room
        cars, aboard = np.flatnonzero(is_tight), is_tight[self.car]
        loads = Terms([self.car[aboard]], rides.variable[aboard])
        self.tie(loads, Terms([cars], drives.variable[cars], -room[cars]), upper=0)

        leaving = rides.where(self.is_passing(rides.parcel, rides.tail))
        keys, _ = distinct_rows(leaving.parcel, leaving.driver, leaving.tail)
        cost = np.full(len(keys[0]), network.costs.per_transfer)
        self.tie(
            Terms([leaving.parcel, leaving.driver, leaving.tail], leaving.variable),
            Terms([rides.parcel, rides.driver, rides.head], rides.variable, -1),
            Terms(keys, self.model.add_variables(cost, integer=False), -1),
            upper=0,
        )


def distinct_rows(*columns: Any) -> tuple[list[Ints], Ints]:
    """The distinct combinations, as columns, and the index of each given one among them."""
    sizes = [column.max(initial=0) + 1 for column in columns]
    codes, index = np.unique(np.ravel_multi_index(columns, sizes), return_inverse=True)
    return list(np.unravel_index(codes, sizes)), index


def each_period(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every period of the ranges from `first` up to `stop`, after the index of its range."""
    lengths = np.maximum(stop - first, 0)
    index = np.repeat(np.arange(len(first)), lengths)
    return index, first[index] + np.arange(len(index)) - (lengths.cumsum() - lengths)[index]


def _visits(legs: list[list[int]]) -> tuple[Visit, ...]:
    """From a driver's tails, heads, departures and arrivals."""
    tails, heads, departures, arrivals = zip(*legs, strict=True)
    stops = (*tails, heads[-1]), (departures[0], *arrivals), (*departures, arrivals[-1])
    return tuple(map(Visit, *stops))
