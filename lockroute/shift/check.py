"""Checks any plan against a shift. It shares no cost or feasibility code with the search."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from lockroute.core.errors import InputError
from lockroute.core.plan import Plan, Route, Stop
from lockroute.core.verdict import Verdict, Violation
from lockroute.core.words import counted, number
from lockroute.kinds import kind_of_plan
from lockroute.shift.instance import Locker, Parcel, Shift

MINUTES_TOLERANCE = 1e-6
COST_TOLERANCE = 1e-6  # relative


def check(shift: Shift, plan: Plan) -> Verdict:
    """Recomputes the cost of a plan and lists every rule that it breaks."""
    if kind_of_plan(lambda name: getattr(plan, name, None)).name != "shift":
        raise InputError("the plan is for another kind of problem, and the instance is a shift")
    audit = _Audit(shift)
    for position, route in enumerate(plan.routes, 1):
        audit.route(route, f"route {position}" + (f" ({route.name})" if route.name else ""))
    audit.fleet(plan)
    audit.parcels_left(plan)
    cost = math.fsum(audit.costs)
    is_wrong = plan.cost is not None and abs(plan.cost - cost) > COST_TOLERANCE * max(1.0, cost)
    if is_wrong and audit.is_costed:
        audit.note("wrong_cost", f"the plan states {plan.cost:.12g}, but costs {cost:.12g}")
    return Verdict(cost, tuple(audit.violations))


def broken_rules(shift: Shift, routes: Sequence[Route]) -> list[str]:
    """What is wrong with some routes, whichever parcels they leave behind."""
    violations = check(shift, Plan(routes)).violations
    return [each.message for each in violations if each.rule != "required_missing"]


class _Audit:
    """Follows the vans through a plan, and notes costs and broken rules on the way."""

    def __init__(self, shift: Shift) -> None:
        self.shift = shift
        self.lockers = {locker.id: locker for locker in shift.lockers}
        self.rows = {site.id: row for row, site in enumerate(shift.sites)}
        self.vans = {van.id: van for van in shift.vans}
        self.parcels = {parcel.id: parcel for parcel in shift.parcels}
        self.visited: set[str] = set()
        self.delivered: set[str] = set()
        self.costs: list[float] = []
        self.is_costed = True  # False once a part of the cost cannot be known.
        self.violations: list[Violation] = []

    def note(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, message))

    def route(self, route: Route, label: str) -> None:
        here, clock, driving = self.shift.depot.id, 0.0, 0.0
        aboard: list[Parcel] = []
        for stop in route.stops:
            dropped = self.parcels_at(stop, label)
            aboard += dropped
            locker = self.lockers.get(stop.locker)
            if locker is None:
                self.note("unknown_locker", f"{label} stops at {stop.locker!r}, which is no locker")
                self.is_costed = False
                continue
            leg = self.drive(here, locker.id, label)
            here, driving = locker.id, driving + leg
            clock = self.visit(locker, stop, clock + leg, label)
            for excess in self.excesses(dropped, locker.free):
                self.note("locker_overfull", f"locker {locker.id!r} gets {excess}")
            self.compartments(locker, stop)
        leg = self.drive(here, self.shift.depot.id, label) if route.stops else 0.0
        clock, driving = clock + leg, driving + leg

        van = self.vans.get(route.van)
        if van is None:
            self.note("unknown_van", f"{label} uses {route.van!r}, which is no van")
            self.is_costed = False
            return
        self.costs += [van.fixed_cost, van.cost_per_minute * driving]
        for excess in self.excesses(aboard, van.cells):
            self.note("van_overfull", f"{label} carries {excess}")
        if clock > van.shift_minutes + MINUTES_TOLERANCE:
            late = f"{number(clock - van.shift_minutes)} past its {number(van.shift_minutes)}"
            self.note("shift_exceeded", f"{label} ends at minute {number(clock)}, {late}")

    def drive(self, origin: str, destination: str, label: str) -> float:
        minutes = float(self.shift.travel[self.rows[origin], self.rows[destination]])
        if math.isfinite(minutes):
            return minutes
        self.note("no_road", f"{label} has no road from {origin!r} to {destination!r}")
        self.is_costed = False
        return 0.0

    def visit(self, locker: Locker, stop: Stop, arrival: float, label: str) -> float:
        """Returns the time of departure."""
        if locker.id in self.visited:
            self.note("locker_revisited", f"{label} visits {locker.id!r} a second time")
        self.visited.add(locker.id)
        opens, closes = locker.open or (0.0, math.inf)
        work = locker.stop_minutes + self.shift.unload_minutes * len(stop.parcels)
        departure = max(arrival, opens) + work
        if departure > closes + MINUTES_TOLERANCE:
            times = f"until minute {number(departure)}, but it closes at {number(closes)}"
            self.note("locker_closed", f"{label} is at {locker.id!r} {times}")
        return departure

    def parcels_at(self, stop: Stop, label: str) -> list[Parcel]:
        known = []
        for name in stop.parcels:
            parcel = self.parcels.get(name)
            if parcel is None:
                self.note("unknown_parcel", f"{label} carries {name!r}, which is no parcel")
                continue
            if name in self.delivered:
                self.note("parcel_repeated", f"parcel {name!r} is delivered more than once")
            if stop.locker not in parcel.lockers:
                self.note("wrong_locker", f"parcel {name!r} may not go to {stop.locker!r}")
            self.delivered.add(name)
            known.append(parcel)
        return known

    def excesses(self, parcels: Sequence[Parcel], room: Mapping[str, int]) -> Iterator[str]:
        """Parcels of a size and larger must not outnumber the slots of that size and larger."""
        load = Counter(parcel.size for parcel in parcels)
        needed = available = 0
        for size in reversed(self.shift.sizes):
            needed, available = needed + load[size], available + room.get(size, 0)
            if needed > available and load[size]:
                too_many = counted(needed, "parcel")
                yield f"{too_many} of size {size} or larger, with room for {available}"

    def compartments(self, locker: Locker, stop: Stop) -> None:
        """Compartment sizes need not be stated, but a driver follows those that are."""
        if not stop.compartments:
            return
        at, sizes = f"at {locker.id!r}", list(self.shift.sizes)
        if len(stop.compartments) != len(stop.parcels):
            stated = counted(len(stop.compartments), "compartment")
            self.note(
                "wrong_compartment", f"{stated} for {counted(len(stop.parcels), 'parcel')} {at}"
            )
            return
        for name, size in zip(stop.parcels, stop.compartments, strict=True):
            if name in self.parcels and size not in sizes[sizes.index(self.parcels[name].size) :]:
                self.note("wrong_compartment", f"parcel {name!r} does not fit size {size!r} {at}")
        for size, used in Counter(stop.compartments).items():
            if used > (free := locker.free.get(size, 0)):
                self.note("wrong_compartment", f"{used} of size {size} are used {at}, {free} free")

    def fleet(self, plan: Plan) -> None:
        for name, used in Counter(route.van for route in plan.routes).items():
            count = self.vans[name].count if name in self.vans else None
            if count is not None and used > count:
                routes = counted(used, "route")
                self.note(
                    "too_many_vans", f"van {name!r} drives {routes}, but its count is {count}"
                )
        for name, used in Counter(route.name for route in plan.routes if route.name).items():
            if used > 1:
                self.note("van_repeated", f"{used} routes are named {name!r}")

    def parcels_left(self, plan: Plan) -> None:
        for parcel in self.shift.parcels:
            if parcel.id not in self.delivered:
                self.costs.append(parcel.penalty)
                if parcel.required:
                    self.note("required_missing", f"required parcel {parcel.id!r} is not delivered")
        for left in plan.undelivered:
            if left.parcel not in self.parcels:
                self.note(
                    "unknown_parcel", f"{left.parcel!r} is listed as undelivered, but unknown"
                )
            elif left.parcel in self.delivered:
                self.note("parcel_repeated", f"parcel {left.parcel!r} is delivered and undelivered")
