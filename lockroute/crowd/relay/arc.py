"""The arc model of Ariyarit (2019), section 3.3.2, in which a compartment serves once a day."""

import math

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.crowd.relay.formulation import Formulation, Steps, Terms, distinct_rows
from lockroute.crowd.relay.solution import Solution


class ArcModel(Formulation):
    """Each lane has a variable for its period of departure, which is zero if it is not driven.

    A driver's times at a node are then sums, with none of the big numbers of (3.15). A parcel's
    times are tied to them by the width of the lanes' windows.
    """

    has_periods = False

    def _keep_time(self) -> None:
        drives, rides = self.drives, self.rides
        self._leaves = self._timed(drives, drives.driver, self.driver_ends)
        carried = self._timed(rides, rides.parcel, self.parcel_ends)
        self._pay_waiting()
        # (3.22) to (3.25): the driver's time less the parcel's is zero if the parcel is aboard.
        each, car = [np.arange(len(self.car))], drives.where(self.car)
        lead = Terms(each, self._leaves[self.car]), Terms(each, carried, -1)
        for limit, side in (car.first, {"lower": 0}), (car.last, {"upper": 0}):
            empty = Terms(each, car.variable, -limit), Terms(each, rides.variable, limit)
            self.tie(*lead, *empty, **side)
        self._limit_lockers()

    def _departures(self, values: Floats) -> Ints:
        """Times differ by whole periods at least or at most, and rounding down keeps that so."""
        return np.floor(values[self._leaves] + 0.01).astype(np.int64)

    def start(self, solution: Solution) -> Floats | None:
        values = super().start(solution)
        if values is not None:
            stays = {(x, stay[0]) for x in solution.rides for stay in solution.stays(x)}
            values[list(self._stores.values())] = [key in stays for key in self._stores]
        return values

    def _timed(self, steps: Steps, who: Ints, ends: Ints) -> Ints:
        """Flow balance, and departures that lie in their windows and follow the arrivals."""
        times = self.model.add_variables(np.zeros(len(who)), upper=steps.last, integer=False)
        each = [np.arange(len(who))]
        self.tie(Terms(each, times), Terms(each, steps.variable, -steps.first), lower=0)
        self.tie(Terms(each, times), Terms(each, steps.variable, -steps.last), upper=0)
        out, into = steps.tail != ends[0, who], steps.head != ends[1, who]
        at_tail, at_head = [who[out], steps.tail[out]], [who[into], steps.head[into]]
        flow = Terms(at_tail, steps.variable[out]), Terms(at_head, steps.variable[into], -1)
        self.tie(*flow, lower=0, upper=0)
        self.tie(
            Terms(at_tail, times[out]),
            Terms(at_head, times[into], -1),
            Terms(at_head, steps.variable[into], -steps.periods[into]),
            lower=0,
        )
        return times

    def _pay_waiting(self) -> None:
        """The time from a driver's departure to their arrival, less that on the road."""
        drives = self.drives
        drivers, (origin, goal) = np.unique(drives.driver), self.driver_ends[:, drives.driver]
        cost = np.full(len(drivers), self.network.per_period_waited)
        is_last = drives.head == goal
        self.tie(
            Terms([drives.driver], self._leaves, 1.0 * is_last - (drives.tail == origin)),
            Terms([drives.driver], drives.variable, -drives.periods * ~is_last),
            Terms([drivers], self.model.add_variables(cost, upper=math.inf, integer=False), -1),
            upper=0,
        )

    def _limit_lockers(self) -> None:
        """(3.14). Without a compartment, there is a moment at which both drivers are there."""
        drives, rides, is_scarce = self.drives, self.rides, self.scarce_nodes()
        parcel, driver = np.tile([rides.parcel, rides.driver], 2)
        node = np.concatenate([rides.head, rides.tail])
        counts = self.is_passing(parcel, node) & is_scarce[node]
        parcel, driver, node = parcel[counts], driver[counts], node[counts]
        ride, is_out = np.tile(rides.variable, 2)[counts], np.flatnonzero(counts) >= len(self.car)
        (parcels, nodes), transfer = distinct_rows(parcel, node)
        _, _, earliest, latest = np.array(self.network.parcels).reshape(-1, 4)[parcels].T
        none = np.zeros(len(nodes))
        stores = self.model.add_variables(none)
        meets = self.model.add_variables(none, lower=earliest, upper=latest, integer=False)
        self._stores = dict(zip(zip(parcels, nodes, strict=True), stores, strict=True))
        self.tie(Terms([nodes], stores), upper=lambda at: self.lockers[at])

        (transfers, drivers, sides), row_of = distinct_rows(transfer, driver, is_out.astype(int))
        horizon = max(latest.max(initial=0), (drives.last + drives.periods).max(initial=0))
        # Who brings it leaves no sooner than the meeting, and who takes it comes no later.
        rows = self.model.add_rows(upper=np.full(len(sides), horizon))
        self.model.add_terms(rows[row_of], ride, horizon)
        self.model.add_terms(rows, stores[transfers], -horizon)
        self.model.add_terms(rows, meets[transfers], 1 - 2 * sides)
        for row, who, at, is_taking in zip(rows, drivers, nodes[transfers], sides, strict=True):
            self._add_time(row, who, at, is_arrival=bool(is_taking))

    def _add_time(self, row: int, driver: int, node: int, *, is_arrival: bool) -> None:
        """Adds the arrival, or subtracts the departure. At either end of a trip, they are one."""
        drives, sign = self.drives, 1 if is_arrival else -1
        origin, goal = self.driver_ends[:, driver]
        is_inbound = node != origin if is_arrival else node == goal
        steps = (drives.driver == driver) & ((drives.head if is_inbound else drives.tail) == node)
        self.model.add_terms(row, self._leaves[steps], sign)
        if is_inbound:
            self.model.add_terms(row, drives.variable[steps], sign * drives.periods[steps])
