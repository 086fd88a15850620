"""Checks any plan against a district. It shares no cost or feasibility code with the search."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from lockroute.core.errors import InputError
from lockroute.core.plan import Plan, Route, Stop
from lockroute.core.verdict import Verdict, Violation
from lockroute.core.words import counted, number, some_of
from lockroute.mobile.instance import District, Point

# Times and the cost may be written with two decimals.
MINUTES_TOLERANCE = 0.01 + 1e-9
RELATIVE_TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True, kw_only=True)
class DistributionPoint:
    """A place where lockers park, the points that it `covers`, and what follows from them.

    `demand` is what fixed lockers leave, `num_lockers` the fewest that hold it, and `window` the
    overlap of the points' windows.
    """

    id: str
    covers: tuple[str, ...]
    demand: int
    num_lockers: int
    window: tuple[float, float]


def cover_of(plan: Plan) -> Mapping[str, str]:
    cover: Mapping[str, str] | None = getattr(plan, "cover", None)
    if cover is None:
        raise InputError("the plan has no cover, so it is no plan for mobile lockers")
    return cover


def distribution_points(district: District, plan: Plan) -> dict[str, DistributionPoint]:
    """The distribution points of a plan's cover by id, in the order of the district's points."""
    cover, groups = cover_of(plan), defaultdict[str | None, list[Point]](list)
    for point in district.points:
        # A point without demand need not be listed, even where lockers park at it.
        groups[cover.get(point.id, None if point.mobile_demand else point.id)].append(point)
    named, found = set(cover.values()), {}
    for name in (point.id for point in district.points if point.id in named):
        members = groups[name]
        demand = sum(member.mobile_demand for member in members)
        windows = [x.window for x in members if x.window and not district.stay_parked]
        found[name] = DistributionPoint(
            id=name,
            covers=tuple(member.id for member in members),
            demand=demand,
            num_lockers=-(-demand // district.fleet.capacity),
            window=(
                max((opens for opens, _ in windows), default=0.0),
                min((closes for _, closes in windows), default=math.inf),
            ),
        )
    return found


def check(district: District, plan: Plan) -> Verdict:
    """Recomputes the cost of a plan and lists every rule that it breaks."""
    audit = _Audit(district, distribution_points(district, plan))
    audit.cover(cover_of(plan))
    for position, route in enumerate(plan.routes, 1):
        if route.visits:
            audit.route(route, f"route {position}" + (f" ({route.name})" if route.name else ""))
    audit.totals(sum(bool(route.visits) for route in plan.routes))
    cost = math.fsum(audit.costs)
    if plan.cost is not None and audit.is_costed:
        is_right = math.isclose(plan.cost, cost, rel_tol=1e-6) or plan.cost == round(cost, 2)
        if not is_right:
            audit.note("wrong_cost", f"the plan states {plan.cost:.12g}, but costs {cost:.12g}")
    return Verdict(cost, tuple(audit.violations))


class _Audit:
    """Follows the lockers through a plan, and notes costs and broken rules on the way."""

    def __init__(self, district: District, hubs: Mapping[str, DistributionPoint]) -> None:
        self.district, self.fleet, self.hubs = district, district.fleet, hubs
        self.rows = {point.id: row for row, point in enumerate(district.points, 1)}
        self.loaded = Counter[str]()
        self.costs: list[float] = []
        self.is_costed = True
        self.violations: list[Violation] = []

    def note(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, message))

    def cover(self, cover: Mapping[str, str]) -> None:
        for name in dict.fromkeys([*cover, *cover.values()]):
            if name not in self.rows:
                self.note("unknown_point", f"the cover names {name!r}, which is no point")
        for point in self.district.points:
            if point.mobile_demand and point.id not in cover:
                self.note("not_covered", f"point {point.id!r} has no distribution point")
        for name, hub in self.hubs.items():
            if cover.get(name, name) != name:
                sent = f"is itself sent to {cover[name]!r}"
                self.note("not_self_covered", f"distribution point {name!r} {sent}")
            for member in hub.covers:
                self.walk(member, name)
            if hub.demand and hub.window[0] >= hub.window[1]:
                whose = f"{some_of(hub.covers)}, which {name!r} covers"
                self.note("no_common_window", f"no time lies inside the windows of {whose}")

    def walk(self, member: str, hub: str) -> None:
        limit = self.district.walk_limit
        if member == hub:
            return
        if not limit:
            self.note("walk_too_far", f"point {member!r} is sent to {hub!r}, but walk_limit is 0")
            return
        length = self.district.walks[self.rows[member] - 1, self.rows[hub] - 1]
        if length > limit * (1 + RELATIVE_TOLERANCE):
            far = f"{number(length)} from {hub!r}, and the limit is {number(limit)}"
            self.note("walk_too_far", f"point {member!r} is {far}")

    def route(self, route: Route, label: str) -> None:
        if len(route.visits) < len(route.stops):
            self.note("unknown_point", f"{label} has a reload or a break, which are for shifts")
        for name, count in Counter(stop.point for stop in route.visits).items():
            if name not in self.rows:
                self.note("unknown_point", f"{label} stops at {name!r}, which is no point")
            elif name not in self.hubs:
                self.note("no_distribution_point", f"{label} stops at {name!r}, which covers none")
            if count > 1:
                self.note("point_revisited", f"{label} visits {name!r} {count} times")
        if self.district.stay_parked and len(route.visits) > 1:
            self.note("not_parked", f"{label} has {len(route.visits)} stops, but must stay parked")
        stays = [self.district.unload_minutes * self.load(stop, label) for stop in route.visits]
        self.costs += [self.fleet.fixed_cost, self.fleet.purchase_cost]
        if (legs := self.legs(route, label)) is None:
            self.is_costed = False
        else:
            self.costs.append(self.fleet.cost_per_minute * math.fsum(legs))
            self.times(route, legs, stays, label)

    def load(self, stop: Stop, label: str) -> float:
        load, at = stop.load, f"{label} at {stop.point!r}"
        if not isinstance(load, Real) or load < 0 or load % 1:
            self.note("wrong_load", f"{at} needs a load in whole parcels, not {load!r}")
            return 0
        if load > self.fleet.capacity:
            self.note("locker_overfull", f"{at} takes {load}, but holds {self.fleet.capacity}")
        self.loaded[stop.point] += load
        return load

    def legs(self, route: Route, label: str) -> list[float] | None:
        """The minutes to each stop and back to the depot, if all can be known."""
        if any(stop.point not in self.rows for stop in route.visits):
            return None
        rows, sites = [0, *(self.rows[stop.point] for stop in route.visits), 0], self.district.sites
        legs: list[float] = self.district.travel[rows[:-1], rows[1:]].tolist()
        for origin, goal, minutes in zip(rows, rows[1:], legs, strict=False):
            if minutes == math.inf:
                way = f"from {sites[origin].id!r} to {sites[goal].id!r}"
                self.note("no_road", f"{label} has no road {way}")
        return None if math.inf in legs else legs

    def times(self, route: Route, legs: list[float], stays: list[float], label: str) -> None:
        may_wait = self.district.allow_waiting
        clock = self.implied_start(route, legs, stays) if route.start is None else route.start
        if not clock >= -MINUTES_TOLERANCE:
            self.note("early_start", f"{label} starts at minute {number(clock)}, before 0")
        for stop, leg, stay in zip(route.visits, legs, stays, strict=False):
            clock += leg
            stated = clock if stop.arrival is None else stop.arrival
            said = f"{label} is said to reach {stop.point!r} at minute {number(stated)}"
            if not stated >= clock - MINUTES_TOLERANCE:
                self.note("wrong_arrival", f"{said}, but cannot before {number(clock)}")
            elif stated > clock + MINUTES_TOLERANCE and not may_wait:
                self.note("idle", f"{said}, but is there at {number(clock)} and may not wait")
                clock = stated
            opens, closes = self.window(stop)
            if may_wait:
                clock = max(clock, stated, opens)
            if not opens - MINUTES_TOLERANCE <= clock <= closes + MINUTES_TOLERANCE:
                when = f"at minute {number(clock)}, outside {number(opens)} to {number(closes)}"
                self.note("outside_window", f"{label} reaches {stop.point!r} {when}")
            clock += stay
        clock += legs[-1]
        if clock > self.fleet.shift_minutes + MINUTES_TOLERANCE:
            late = f"minute {number(clock)}, after {number(self.fleet.shift_minutes)}"
            self.note("shift_exceeded", f"{label} is back at {late}")

    def implied_start(self, route: Route, legs: list[float], stays: list[float]) -> float:
        """The start that the first stated arrival implies, or else the earliest that could do."""
        if self.district.allow_waiting:
            return 0.0
        start = elapsed = 0.0
        for stop, leg, stay in zip(route.visits, legs, stays, strict=False):
            elapsed += leg
            if stop.arrival is not None:
                return stop.arrival - elapsed
            start = max(start, self.window(stop)[0] - elapsed)
            elapsed += stay
        return start

    def window(self, stop: Stop) -> tuple[float, float]:
        return self.hubs[stop.point].window if stop.point in self.hubs else (0.0, math.inf)

    def totals(self, num_routes: int) -> None:
        for name, hub in self.hubs.items():
            if self.loaded[name] != hub.demand:
                gets = f"gets {counted(self.loaded[name], 'parcel')}"
                self.note("wrong_total", f"{name!r} {gets}, but its points want {hub.demand}")
        if self.fleet.count is not None and num_routes > self.fleet.count:
            routes = counted(num_routes, "route")
            self.note(
                "too_many_lockers", f"the plan has {routes}, and the fleet {self.fleet.count}"
            )
