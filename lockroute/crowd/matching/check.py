"""Judges any matching plan from the instance alone. It shares no code with the methods."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from lockroute.core.plan import Plan
from lockroute.core.verdict import Verdict, Violation
from lockroute.core.words import counted, number
from lockroute.crowd.matching.instance import Matching, Parcel
from lockroute.crowd.plan import CrowdPlan, Leg, ParcelPath, plan_for
from lockroute.crowd.rules import chain_faults, claim_faults, parcel_faults, peak

_SLACK = 1e-5  # Minutes or kilometres that are put down to rounding.
_STATED_SLACK = 0.051  # A plan may state its times to one decimal.


@dataclass(frozen=True, slots=True)
class ProfitVerdict(Verdict):
    @property
    def profit(self) -> float:
        return 0.0 - self.cost

    def __str__(self) -> str:
        if self.is_valid:
            return f"The plan is valid and makes a profit of {number(self.profit)}."
        return Verdict.__str__(self)


class _Ride(NamedTuple):
    leg: Leg
    depart: float
    arrive: float
    detour_km: float
    pay: float


def check(instance: Matching, plan: Plan) -> ProfitVerdict:
    plan, audit = plan_for("matching", plan), Audit(instance)
    broken = list(parcel_faults(plan, audit.parcels))
    for path in plan.paths:
        if path.parcel in audit.parcels:
            broken += audit.path_faults(path)
    broken += [*audit.courier_faults(plan), *audit.hub_faults()]
    if not broken:
        broken += claim_faults("profit", plan.profit, audit.profit)
    return ProfitVerdict(0.0 - audit.profit, tuple(broken))


class Audit:
    """Adds up the profit and the stays at hubs as it goes through the paths."""

    def __init__(self, instance: Matching) -> None:
        self.instance, self.profit = instance, 0.0
        self.parcels = {parcel.id: parcel for parcel in instance.parcels}
        self.couriers = {courier.id: courier for courier in instance.couriers}
        self.hubs = {hub.place: hub for hub in instance.hubs}
        self.stays: dict[str, list[tuple[float, float]]] = defaultdict(list)

    def path_faults(self, path: ParcelPath) -> Iterator[Violation]:
        parcel = self.parcels[path.parcel]
        yield from chain_faults(path, parcel)
        unusable = [fault for leg in path.legs for fault in self._leg_faults(leg)]
        if unusable or not path.legs:
            yield from unusable
            return
        rides = [self._ride(leg) for leg in path.legs]
        self.profit += parcel.revenue - sum(ride.pay for ride in rides)
        for ride in rides:
            yield from self._ride_faults(ride)
        for before, after in pairwise(rides):
            yield from self._transfer_faults(parcel, before, after)
        if rides[0].depart < parcel.ready - _SLACK:
            times = f"{number(rides[0].depart)}, but is ready at {number(parcel.ready)}"
            yield Violation("not_ready", f"parcel {parcel.id!r} is fetched at {times}")
        opens, closes = parcel.window or (0, math.inf)
        if not opens - _SLACK <= rides[-1].arrive <= closes + _SLACK:
            times = f"{number(rides[-1].arrive)}, outside {number(opens)} to {number(closes)}"
            yield Violation("window", f"parcel {parcel.id!r} arrives at {times}")

    def courier_faults(self, plan: CrowdPlan) -> Iterator[Violation]:
        served = defaultdict(list)
        for leg in (leg for path in plan.paths for leg in path.legs):
            served[leg.courier].append((leg.origin, leg.destination))
        for name, segments in served.items():
            if len(set(segments)) > 1:
                many = f"{len(set(segments))} segments"
                yield Violation("several_segments", f"courier {name!r} serves {many}, not one")
            elif name in self.couriers and len(segments) > self.couriers[name].capacity:
                load = counted(len(segments), "parcel")
                room = f"has room for {self.couriers[name].capacity}"
                yield Violation("courier_overfull", f"courier {name!r} carries {load}, but {room}")

    def hub_faults(self) -> Iterator[Violation]:
        for place, stays in self.stays.items():
            (most, when), capacity = peak(stays), self.hubs[place].capacity
            if capacity is not None and most > capacity:
                load = f"{counted(most, 'parcel')} at {number(when)}"
                message = f"hub {place!r} holds {load}, but has room for {capacity}"
                yield Violation("hub_overfull", message)

    def _km(self, *places: str) -> float:
        rows = [self.instance.index[place] for place in places]
        return sum(float(self.instance.km[a, b]) for a, b in pairwise(rows))

    def _leg_faults(self, leg: Leg) -> Iterator[Violation]:
        courier = self.couriers.get(leg.courier)
        unknown = [x for x in (leg.origin, leg.destination) if x not in self.instance.index]
        yield from (Violation("unknown_place", f"there is no place {x!r}") for x in unknown)
        if courier is None:
            yield Violation("unknown_courier", f"there is no courier {leg.courier!r}")
        elif not unknown:
            way = courier.origin, leg.origin, leg.destination, courier.destination
            if math.inf in (self._km(*way), self._km(way[0], way[-1])):
                yield Violation("no_road", f"courier {courier.id!r} cannot ride {' > '.join(way)}")
            elif leg.origin == leg.destination:
                yield Violation("path_broken", f"the leg of {courier.id!r} leads nowhere")

    def _ride(self, leg: Leg) -> _Ride:
        courier, pace = self.couriers[leg.courier], 60 / self.instance.speed_kmh
        way = courier.origin, leg.origin, leg.destination, courier.destination
        detour, carried = max(0.0, self._km(*way) - self._km(way[0], way[3])), self._km(*way[1:3])
        detour = round(detour, 9)  # Or else an exponent below one would blow up rounding errors.
        rates = courier.pay or self.instance.pay
        pay = rates.per_parcel + rates.per_detour_km * detour**rates.detour_exponent
        pay += rates.per_carried_km * carried**rates.carried_exponent
        depart = courier.depart + pace * self._km(*way[:2])
        return _Ride(leg, depart, depart + pace * carried, detour, pay)

    def _ride_faults(self, ride: _Ride) -> Iterator[Violation]:
        leg, limit = ride.leg, self.couriers[ride.leg.courier].max_detour_km
        who = f"courier {leg.courier!r}"
        if ride.detour_km > limit + _SLACK:
            detour = f"{ride.detour_km:.4g} km, and accepts {limit:.4g}"
            yield Violation("detour", f"{who} makes a detour of {detour}")
        for place, stated, actual in (
            (leg.origin, leg.departure, ride.depart),
            (leg.destination, leg.arrival, ride.arrive),
        ):
            if stated is not None and abs(stated - actual) > _STATED_SLACK:
                times = f"{number(actual)}, not at {number(stated)}"
                yield Violation("wrong_time", f"{who} passes {place!r} at {times}")

    def _transfer_faults(self, parcel: Parcel, before: _Ride, after: _Ride) -> Iterator[Violation]:
        place, wait = before.leg.destination, after.depart - before.arrive
        if (hub := self.hubs.get(place)) is None:
            message = f"parcel {parcel.id!r} changes couriers at {place!r}, which is no hub"
            yield Violation("not_a_hub", message)
            return
        self.stays[place].append((before.arrive + _SLACK, after.depart))
        waits = f"parcel {parcel.id!r} waits {number(wait)} minutes at {place!r}"
        if wait < hub.min_wait - _SLACK:
            yield Violation("wait_too_short", f"{waits}, and the least is {number(hub.min_wait)}")
        if hub.max_wait is not None and wait > hub.max_wait + _SLACK:
            yield Violation("wait_too_long", f"{waits}, and the most is {number(hub.max_wait)}")
