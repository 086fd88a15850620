"""What a planner asks of a new plan, and what that comes to for one shift and earlier plan."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Amount, Faults
from lockroute.core.plan import Plan, Route
from lockroute.core.recipe import describe, resolve
from lockroute.core.solver import Request
from lockroute.shift.check import EXCUSED_RULES, check
from lockroute.shift.instance import Shift
from lockroute.shift.plans import with_names
from lockroute.shift.problem import ShiftProblem
from lockroute.shift.replanning.changes import handled_by
from lockroute.shift.replanning.pins import Pins, resolved
from lockroute.shift.replanning.refresh import refreshed
from lockroute.shift.replanning.shared_lockers import closed_by

_MOVE_COST_IN_DELIVERIES = 3


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """The arguments of `replan` that `solve` does not have."""

    pins: Pins = ()
    frozen: Iterable[str] = ()
    unavailable: Iterable[str] = ()
    move_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Wishes that can hold. Every route of `earlier` has a name."""

    earlier: Plan
    frozen: list[Route]
    idle: list[Route]
    barred: set[str]
    """The names of the frozen and the idle vans, which the search may not use."""
    pins: dict[str, str]
    move_cost: float


def terms_of(shift: Shift, plan: Plan, wishes: Wishes, request: Request) -> Terms:
    """Raises InputError for wishes that clash with the shift, the method or each other."""
    is_unchanged, faults = _still_fits(shift, plan), Faults()
    earlier = replace(plan, routes=with_names(plan.routes))
    frozen = refreshed(shift, _routes_named(earlier, wishes.frozen, "frozen", faults))
    idle = _routes_named(earlier, wishes.unavailable, "unavailable", faults)
    barred = {str(route.name) for route in (*frozen, *idle)}
    if len(barred) < len(frozen) + len(idle):
        faults.add("frozen", "a van cannot be both frozen and unavailable")
    pins = _free_pins(shift, resolved(shift, earlier, wishes.pins, faults), frozen, barred, faults)
    move_cost = faults.value(Amount | None, wishes.move_cost, "move_cost")
    faults.raise_any()

    refusals = _refusals(request)
    if refusals and (pins or move_cost or (barred and request.bound)):
        raise InputError(refusals)
    if move_cost is None:
        is_changed = barred or pins or not is_unchanged
        move_cost = _usual_move_cost(shift, earlier) if is_changed and not refusals else 0.0
    return Terms(
        earlier=earlier, frozen=frozen, idle=idle, barred=barred, pins=pins, move_cost=move_cost
    )


def _routes_named(plan: Plan, names: Iterable[str], where: str, faults: Faults) -> list[Route]:
    by_name = {str(route.name): route for route in plan.routes}
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in wanted:
        if name not in by_name:
            faults.add(where, f"the earlier plan has no van {name!r} {suggest(str(name), by_name)}")
    return [by_name[name] for name in wanted if name in by_name]


def _free_pins(
    shift: Shift, pins: dict[str, str], frozen: list[Route], barred: set[str], faults: Faults
) -> dict[str, str]:
    """The pins that no frozen route holds already."""
    held = {(stop.locker, route.name) for route in frozen for stop in route.visits}
    pins = {locker: van for locker, van in pins.items() if (locker, van) not in held}
    closed = closed_by(shift, frozen)
    for locker, van in pins.items():
        if locker in closed:
            faults.add("pins", f"{locker!r} is on the frozen route of {closed[locker]}")
        elif van in barred:
            faults.add("pins", f"{locker!r} cannot go to {van}, which is frozen or unavailable")
    return pins


def _refusals(request: Request) -> list[str]:
    problem = ShiftProblem()
    methods = [method for chain in resolve(request.method, problem) for method in chain]
    unable = [x for x in methods if not getattr(x, "_honours_commitments", False)]
    refusals = [
        f"the method {describe([method], problem)} cannot honour pins or a move cost: use auto"
        for method in unable
    ]
    if request.bound:
        refusals.append("there is no bound with pins, a move cost, or frozen or unavailable vans")
    return refusals


def _still_fits(shift: Shift, plan: Plan) -> bool:
    parcels, returns = handled_by(plan.routes)
    parcels |= {left.parcel for left in plan.undelivered}
    returns |= {left.parcel for left in plan.uncollected}
    knows_all = {x.id for x in shift.parcels} <= parcels and {
        x.id for x in shift.returns
    } <= returns
    lists_all = plan.undelivered or plan.uncollected or plan.version  # Not if written by hand.
    violations = check(shift, plan).violations
    return (knows_all or not lists_all) and all(x.rule in EXCUSED_RULES for x in violations)


def _usual_move_cost(shift: Shift, plan: Plan) -> float:
    num_parcels = sum(route.num_parcels for route in plan.routes)
    transport = check(replace(shift, parcels=(), returns=()), Plan(plan.routes)).cost
    return _MOVE_COST_IN_DELIVERIES * transport / num_parcels if num_parcels else 0.0
