"""`replan`, and `carry_over` for what it leaves behind."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from lockroute.core import solver
from lockroute.core.arguments import checked_options
from lockroute.core.clock import CLOCK
from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import MAX_NUMBER, Amount, Faults
from lockroute.core.method import Progress
from lockroute.core.plan import Plan, Route
from lockroute.core.recipe import Recipe, describe, resolve
from lockroute.shift.check import check
from lockroute.shift.commitments import Commitments, CommittedShift
from lockroute.shift.instance import Parcel, Shift
from lockroute.shift.plans import with_names
from lockroute.shift.problem import ShiftProblem
from lockroute.shift.replanning.changes import Replanned, changes_between
from lockroute.shift.replanning.frozen import fields_without, refreshed, with_frozen
from lockroute.shift.replanning.names import named_like
from lockroute.shift.replanning.pins import Pins, resolved, van_type, with_pins_held

_MOVE_COST_IN_DELIVERIES = 3


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """The arguments of `replan` that `solve` does not have."""

    pins: Pins = ()
    frozen: Iterable[str] = ()
    unavailable: Iterable[str] = ()
    move_cost: float | None = None


def replan(
    shift: Shift,
    plan: Plan,
    *,
    pins: Pins = (),
    frozen: Iterable[str] = (),
    unavailable: Iterable[str] = (),
    move_cost: float | None = None,
    method: Recipe = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    starts: int | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Replanned:
    """Plans a shift from an earlier plan. The result's `changes` say what differs.

    Vans are named as in the plan, such as `van-2`. The other arguments are those of `solve`.

    Args:
        shift: The shift as it is now.
        plan: The earlier plan.
        pins: Lockers that stay on their van, or a mapping from lockers to the vans to visit them.
        frozen: Vans whose stops and parcels stay exactly as they are.
        unavailable: Vans that cannot run. Each lowers the `count` of its type by one.
        move_cost: What it costs to take a parcel off its van. It steers the search, and is no
            part of the plan's cost. By default it is zero if the plan still fits the shift, and
            otherwise three times what vans and driving cost for a parcel in the plan.
    """
    request = solver.Request(
        method=method,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        starts=starts,
        jobs=jobs,
        start_from=plan,
        progress=progress,
    )
    wishes = Wishes(pins=pins, frozen=frozen, unavailable=unavailable, move_cost=move_cost)
    return solve_again(shift, request, wishes)


def solve_again(shift: Shift, request: solver.Request, wishes: Wishes) -> Replanned:
    started, problem, faults = CLOCK.now(), ShiftProblem(), Faults()
    if not isinstance(shift, Shift) or request.start_from is None:
        raise InputError("replanning needs a shift, and a plan to start from")
    is_unchanged = _still_fits(shift, request.start_from)
    earlier = replace(request.start_from, routes=with_names(request.start_from.routes))
    frozen = refreshed(shift, _routes_named(earlier, wishes.frozen, "frozen", faults))
    idle = _routes_named(earlier, wishes.unavailable, "unavailable", faults)
    barred = {str(route.name) for route in (*frozen, *idle)}
    if len(barred) < len(frozen) + len(idle):
        faults.add("frozen", "a van cannot be both frozen and unavailable")
    pins = _free_pins(resolved(shift, earlier, wishes.pins, faults), frozen, barred, faults)
    move_cost = faults.value(Amount | None, wishes.move_cost, "move_cost")
    faults.raise_any()

    refusals = _refusals(request, problem)
    if refusals and (pins or move_cost or (barred and request.bound)):
        raise InputError(refusals)
    if move_cost is None:
        is_changed = barred or pins or not is_unchanged
        move_cost = _usual_move_cost(shift, earlier) if is_changed and not refusals else 0.0

    rest, routes = shift, [route for route in earlier.routes if route.name not in barred]
    start, vans = Plan(routes), {}
    if pins or move_cost:
        names = dict.fromkeys([*(str(route.name) for route in routes), *pins.values()])
        vans = {name: van for name in names if (van := van_type(shift, earlier, name))}
    if vans or barred:
        homes = {
            x: str(route.name) for route in routes for stop in route.stops for x in stop.parcels
        }
        commitments = Commitments(vans=vans, pins=pins, homes=homes, move_cost=move_cost)
        fields = fields_without(shift, frozen, [route.van for route in idle])
        rest = CommittedShift(**fields, commitments=commitments)
        start = with_pins_held(rest, routes) if vans else start

    result = solver.solve(problem, rest, replace(request, start_from=start), started)
    found = [
        route if route.name in vans else replace(route, name=None) for route in result.plan.routes
    ]
    plan = with_frozen(shift, replace(result.plan, routes=found), frozen)
    plan = replace(plan, routes=tuple(named_like(plan.routes, earlier.routes, barred)))
    if barred:  # A bound holds only for the rest of the shift.
        plan = replace(plan, lower_bound=None)
    cost = solver.checked_cost(problem, shift, plan)
    history = [replace(x, cost=x.cost + cost - result.cost) for x in result.convergence]
    fields = {"instance": shift, "plan": plan, "cost": cost, "convergence": tuple(history)}
    return Replanned(**vars(result) | fields, changes=changes_between(shift, earlier, plan))


@checked_options
def carry_over(
    shift: Shift, plan: Plan, *, factor: Amount = 2.0, increase: Amount = 0.0
) -> tuple[Parcel, ...]:
    """The parcels that a plan leaves behind, with penalties times `factor`, plus `increase`."""
    delivered = {x for route in plan.routes for stop in route.stops for x in stop.parcels}
    return tuple(
        replace(parcel, penalty=min(parcel.penalty * factor + increase, MAX_NUMBER))
        for parcel in shift.parcels
        if parcel.id not in delivered
    )


def _routes_named(plan: Plan, names: Iterable[str], where: str, faults: Faults) -> list[Route]:
    by_name = {str(route.name): route for route in plan.routes}
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in wanted:
        if name not in by_name:
            faults.add(where, f"the earlier plan has no van {name!r} {suggest(str(name), by_name)}")
    return [by_name[name] for name in wanted if name in by_name]


def _free_pins(
    pins: dict[str, str], frozen: list[Route], barred: set[str], faults: Faults
) -> dict[str, str]:
    """The pins that no frozen route holds already."""
    frozen_at = {stop.locker: route.name for route in frozen for stop in route.stops}
    pins = {locker: van for locker, van in pins.items() if frozen_at.get(locker) != van}
    for locker, van in pins.items():
        if locker in frozen_at:
            faults.add("pins", f"{locker!r} is on the frozen route of {frozen_at[locker]}")
        elif van in barred:
            faults.add("pins", f"{locker!r} cannot go to {van}, which is frozen or unavailable")
    return pins


def _refusals(request: solver.Request, problem: ShiftProblem) -> list[str]:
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
    listed = {x for route in plan.routes for stop in route.stops for x in stop.parcels}
    listed |= {left.parcel for left in plan.undelivered}
    lists_all = plan.undelivered or plan.version  # One written by hand may have only routes.
    has_new_parcels = lists_all and any(x.id not in listed for x in shift.parcels)
    violations = check(shift, plan).violations
    return not has_new_parcels and all(x.rule == "required_missing" for x in violations)


def _usual_move_cost(shift: Shift, plan: Plan) -> float:
    num_parcels = sum(route.num_parcels for route in plan.routes)
    transport = check(replace(shift, parcels=()), Plan(plan.routes)).cost
    return _MOVE_COST_IN_DELIVERIES * transport / num_parcels if num_parcels else 0.0
