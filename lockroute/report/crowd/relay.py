"""What the report of a relay says that a matching's does not."""

from collections.abc import Sequence
from functools import cached_property

from lockroute.core.text import TimeOfDay, clipped
from lockroute.core.words import counted, number, some_of
from lockroute.crowd.plan import Call, Leg
from lockroute.crowd.relay.explain import stuck_drivers
from lockroute.crowd.relay.network import network_of
from lockroute.crowd.relay.problem import without_fallback
from lockroute.report.crowd.view import CrowdView, Ride
from lockroute.report.sheets import Row, Sheet
from lockroute.report.view import Figure

_MAX_DRIVERS_NAMED = 5


class RelayView(CrowdView):
    template = "crowd/relay.html"
    carrier, left_title, time = "driver", "Not carried", TimeOfDay(None)

    @cached_property
    def routes(self) -> dict[str, Sequence[Call]]:
        """Of the drivers who carry something."""
        busy = {leg.courier for path in self.plan.paths for leg in path.legs}
        return {x.driver: x.stops for x in self.plan.drivers or () if x.driver in busy}

    def ride(self, leg: Leg) -> Ride:
        stops = self.routes[leg.courier]
        nodes = [stop.node for stop in stops]
        first, last = nodes.index(leg.origin), nodes.index(leg.destination)
        start, end = stops[first], stops[last]
        periods = start.departure, end.arrival, start.arrival, end.departure
        minutes = (self.result.instance.period_minutes * period for period in periods)
        return Ride(leg, nodes[first : last + 1], *minutes)

    def clock(self, period: int) -> str:
        return self.time(period * self.result.instance.period_minutes)

    def parcels_of(self, driver: str) -> list[str]:
        return [x.parcel for x in self.plan.paths if any(leg.courier == driver for leg in x.legs)]

    @cached_property
    def capacities(self) -> dict[str, int | None]:
        return {node.id: node.lockers for node in self.result.instance.nodes}

    @property
    def roads(self) -> list[tuple[str, str]]:
        ends = ((road.origin, road.destination) for road in self.result.instance.roads)
        return sorted({(min(each), max(each)) for each in ends})

    @property
    def sources(self) -> str:
        return f"A period has {number(self.result.instance.period_minutes)} minutes."

    @property
    def alerts(self) -> list[str]:
        stuck = stuck_drivers(network_of(self.result.instance))
        alerts = stuck[:_MAX_DRIVERS_NAMED]
        if rest := len(stuck) - len(alerts):
            alerts.append(f"Also left out: {counted(rest, 'driver')}.")
        if lost := [clipped(name, 40) for name in without_fallback(self.result)]:
            alerts.append(f"Undelivered, for lack of a fallback: {some_of(lost, 20)}.")
        return alerts + super().alerts

    @property
    def figures(self) -> list[Figure]:
        counts = self._counts(len(self.result.instance.drivers))
        return [*counts, self._cost(with_zeros=False), *self._gap()]

    def manifest_sheets(self) -> list[Sheet]:
        columns = "driver", "node", "arrival", "departure"
        cells = (
            (driver, x.node, self.clock(x.arrival), self.clock(x.departure))
            for driver, stops in self.routes.items()
            for x in stops
        )
        rows: list[Row] = [dict(zip(columns, each, strict=True)) for each in cells]
        return [*super().manifest_sheets(), Sheet("Drivers", columns, rows)]
