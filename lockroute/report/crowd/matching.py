"""What the report of a matching says that a relay's does not."""

from functools import cached_property

from lockroute.core.text import TimeOfDay, amount
from lockroute.core.words import counted, number
from lockroute.crowd.plan import Leg
from lockroute.report.crowd.view import CrowdView, Ride
from lockroute.report.view import Figure


class MatchingView(CrowdView):
    carrier, left_title, time = "courier", "Not delivered", TimeOfDay(0)

    def ride(self, leg: Leg) -> Ride:
        assert leg.departure is not None
        assert leg.arrival is not None
        times = leg.departure, leg.arrival
        return Ride(leg, (leg.origin, leg.destination), *times, *times)

    @cached_property
    def capacities(self) -> dict[str, int | None]:
        return {hub.place: hub.capacity for hub in self.result.instance.hubs}

    @property
    def sources(self) -> str:
        instance = self.result.instance
        source = "straight lines" if instance.distance_km is None else "from the given matrix"
        return f"Distances: {source}, at {number(instance.speed_kmh)} km/h."

    @property
    def alerts(self) -> list[str]:
        if not self.plan.stranded:
            return super().alerts
        parcels, pay = counted(len(self.plan.stranded), "parcel"), amount(self.plan.stranded_pay)
        return [f"Stranded at hubs: {parcels}, whose pay of {pay} is not shown.", *super().alerts]

    @property
    def figures(self) -> list[Figure]:
        revenue, pay = 0.0 - self.plan.cost_parts["revenue"], self.plan.cost_parts["pay"]
        parts = f"revenue\xa0{amount(revenue)} \u2212 pay\xa0{amount(pay)}"
        return [
            *self._counts(len(self.result.instance.couriers)),
            Figure("Profit", amount(revenue - pay), parts),
            *self._gap(),
        ]
