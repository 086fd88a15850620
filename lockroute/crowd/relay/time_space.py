"""The time-space model of Ariyarit (2019), section 3.3.3, in which compartments are reused."""

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.crowd.relay.formulation import (
    Formulation,
    Steps,
    Terms,
    distinct_rows,
    each_period,
)


class TimeSpaceModel(Formulation):
    """Drivers and parcels flow through (node, period). A pause leads on to the next period."""

    has_periods = True

    def _keep_time(self) -> None:
        drives, rides, model = self.drives, self.rides, self.model
        waiting = _pauses(drives, drives.driver)
        cost = np.full(len(waiting[0]), self.network.per_period_waited)
        waits = Terms(waiting, model.add_variables(cost, integer=False))
        self._balance(drives, drives.driver, self.driver_ends, waits)
        lying = _pauses(rides, rides.parcel)
        rests = Terms(lying, model.add_variables(np.zeros(len(lying[0])), integer=False))
        self._balance(rides, rides.parcel, self.parcel_ends, rests)
        self._limit_lockers(waits, rests)

    def _departures(self, values: Floats) -> Ints:
        return self.drives.first

    def _balance(self, steps: Steps, who: Ints, ends: Ints, pauses: Terms) -> None:
        """(3.33) and (3.37), between the ends of each trip."""
        out, into = steps.tail != ends[0, who], steps.head != ends[1, who]
        arrivals = steps.first + steps.periods
        whose, node, period = pauses.keys
        self.tie(
            Terms([who[out], steps.tail[out], steps.first[out]], steps.variable[out], -1),
            Terms([who[into], steps.head[into], arrivals[into]], steps.variable[into]),
            pauses._replace(weights=-1),
            Terms([whose, node, np.add(period, 1)], pauses.variables),
            lower=0,
            upper=0,
        )

    def _limit_lockers(self, waits: Terms, rests: Terms) -> None:
        """(3.49). A parcel at rest is in a locker, or with a waiting driver who carries it."""
        rides = self.rides
        parcel, node, period, variable = np.array([*rests.keys, rests.variables])[
            :, self.scarce_nodes()[rests.keys[1]]
        ]
        waiters: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for driver, at, when, wait in np.array([*waits.keys, waits.variables]).T.tolist():
            waiters.setdefault((at, when), []).append((driver, wait))
        touches: dict[tuple[int, ...], list[int]] = {}
        for end in rides.tail, rides.head:
            for *key, ride in np.array(
                [rides.parcel, rides.driver, end, rides.variable]
            ).T.tolist():
                touches.setdefault(tuple(key), []).append(ride)
        holds = [
            (rest, wait, touches[whose, driver, at])
            for rest, (whose, at, when) in enumerate(np.array([parcel, node, period]).T.tolist())
            for driver, wait in waiters.get((at, when), ())
            if (whose, driver, at) in touches
        ]
        rest, wait = np.array([hold[:2] for hold in holds], np.int64).reshape(-1, 2).T
        held = self.model.add_variables(np.zeros(len(holds)), integer=False)
        each = np.arange(len(holds))
        self.tie(Terms([each], held), Terms([each], wait, -1), upper=0)
        pairs = [(hold, ride) for hold, (*_, near) in enumerate(holds) for ride in near]
        hold, ride = np.array(pairs, np.int64).reshape(-1, 2).T
        self.tie(Terms([each], held), Terms([hold], ride, -1), upper=0)

        stored = self.model.add_variables(np.zeros(len(parcel)), integer=False)
        each = np.arange(len(parcel))
        places = Terms([each], stored), Terms([rest], held)
        self.tie(*places, Terms([each], variable, -1), lower=0, upper=0)
        self.tie(Terms([node, period], stored), upper=lambda at, _: self.lockers[at])


def _pauses(steps: Steps, who: Ints) -> list[Ints]:
    """Who can be at which node in which period, between their first arrival and last departure."""
    (whose, node), index = distinct_rows(np.tile(who, 2), np.concatenate([steps.head, steps.tail]))
    first, stop = np.full(len(node), np.iinfo(np.int32).max), np.zeros(len(node), np.int64)
    np.minimum.at(first, index[: len(who)], steps.first + steps.periods)
    np.maximum.at(stop, index[len(who) :], steps.first)
    index, period = each_period(first, stop)
    return [whose[index], node[index], period]
