"""A plan for mobile lockers joined with its district: who stops where, and who walks there."""

from collections import defaultdict
from typing import NamedTuple

from lockroute.core.plan import Plan, route_names
from lockroute.core.text import TimeOfDay
from lockroute.mobile.check import DistributionPoint, distribution_points
from lockroute.mobile.instance import District, Point
from lockroute.mobile.summary import walk_lengths


class Visit(NamedTuple):
    locker: str
    number: int
    point: Point
    load: int
    reached: float
    """Before `arrival`, if the locker has to wait."""
    arrival: float
    departure: float


class Round(NamedTuple):
    name: str
    start: float
    end: float
    driving_minutes: float
    cost: float
    visits: list[Visit]

    @property
    def num_parcels(self) -> int:
        return sum(visit.load for visit in self.visits)


class Day:
    """Takes a plan as `solve` returns it, with all of its times."""

    def __init__(self, district: District, plan: Plan) -> None:
        self.district, self.time = district, TimeOfDay(district.starts_at)
        self.points = {point.id: point for point in district.points}
        self.rows = {site.id: row for row, site in enumerate(district.sites)}
        self.hubs = distribution_points(district, plan)
        self.hub_of = {member: hub for hub in self.hubs.values() for member in hub.covers}
        self.walks = walk_lengths(district, plan)
        self.rounds: list[Round] = []
        self.visits_to: dict[str, list[Visit]] = defaultdict(list)
        fleet = district.fleet
        for name, route in zip(route_names(plan.routes), plan.routes, strict=True):
            start, driving, visits = route.start or 0, route.driving_minutes or 0, []
            clock, here = start, 0
            for number, stop in enumerate(route.visits, 1):
                reached = clock + float(district.travel[here, self.rows[stop.point]])
                clock, here = stop.departure or 0, self.rows[stop.point]
                point, load = self.points[stop.point], stop.load or 0
                visits.append(Visit(name, number, point, load, reached, stop.arrival or 0, clock))
                self.visits_to[stop.point].append(visits[-1])
            cost = fleet.fixed_cost + fleet.purchase_cost + fleet.cost_per_minute * driving
            self.rounds.append(Round(name, start, route.end or 0, driving, cost, visits))
        for each in self.visits_to.values():
            each.sort(key=lambda visit: visit.arrival)

    def window(self, hub: DistributionPoint) -> str:
        opens, closes = hub.window
        return f"{self.time(opens)} to {self.time(min(closes, self.district.fleet.shift_minutes))}"
