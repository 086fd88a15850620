"""`replan`, and `carry_over` for what it leaves behind."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Literal, overload

from lockroute.core import solver
from lockroute.core.arguments import checked_options
from lockroute.core.clock import CLOCK
from lockroute.core.errors import InputError
from lockroute.core.fields import MAX_NUMBER, Amount
from lockroute.core.method import Progress
from lockroute.core.plan import Plan
from lockroute.core.recipe import Recipe
from lockroute.shift.commitments import Commitments, CommittedShift
from lockroute.shift.instance import Parcel, Return, Shift
from lockroute.shift.problem import ShiftProblem
from lockroute.shift.replanning.changes import Replanned, changes_between, handled_by
from lockroute.shift.replanning.frozen import fields_without, with_frozen
from lockroute.shift.replanning.names import named_like
from lockroute.shift.replanning.pins import Pins, van_type, with_pins_held
from lockroute.shift.replanning.ties import swapped_back, unless_no_better
from lockroute.shift.replanning.wishes import Terms, Wishes, terms_of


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

    It is for before the vans leave. They are named as in the plan, such as `van-2`. The other
    arguments are those of `solve`.

    Args:
        shift: The shift as it is now.
        plan: The earlier plan.
        pins: Lockers that stay on their van, or a mapping from lockers to the vans to visit them.
        frozen: Vans whose stops, reloads, parcels and returns stay exactly as they are, and their
            start and break too while those are valid.
        unavailable: Vans that cannot run. Each lowers the `count` of its type by one.
        move_cost: What it costs to take a parcel off its van. It steers the search, and is no
            part of the plan's cost. By default it is zero if the plan still fits the shift, and
            otherwise three times what the plan's routes cost for each of their parcels.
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


def solve_again(
    shift: Shift, request: solver.Request, wishes: Wishes, started: float | None = None
) -> Replanned:
    started, problem = CLOCK.now() if started is None else started, ShiftProblem()
    if not isinstance(shift, Shift) or request.start_from is None:
        raise InputError("replanning needs a shift, and a plan to start from")
    terms = terms_of(shift, request.start_from, wishes, request)
    rest, start, held = _left_to_plan(shift, terms)
    result = solver.solve(problem, rest, replace(request, start_from=start), started)
    plan = _whole_plan(shift, unless_no_better(rest, result.plan, start), terms, held)
    plan = swapped_back(rest, plan, terms.earlier)
    cost = solver.checked_cost(problem, shift, plan)
    history = [replace(x, cost=x.cost + cost - result.cost) for x in result.convergence]
    whole = replace(result, instance=shift, plan=plan, cost=cost, convergence=tuple(history))
    return Replanned(**vars(whole), changes=changes_between(shift, terms.earlier, plan))


def _left_to_plan(shift: Shift, terms: Terms) -> tuple[Shift, Plan, Collection[str]]:
    """The shift for the search, the plan to start from, and the vans that keep their names."""
    routes = [route for route in terms.earlier.routes if route.name not in terms.barred]
    vans = {}
    if terms.pins or terms.move_cost:
        names = dict.fromkeys([*(str(route.name) for route in routes), *terms.pins.values()])
        vans = {name: van for name in names if (van := van_type(shift, terms.earlier, name))}
    if not vans and not terms.barred:
        return shift, Plan(routes), ()
    homes = {x: str(route.name) for route in routes for stop in route.visits for x in stop.parcels}
    rest = CommittedShift(
        **fields_without(shift, terms.frozen, [route.van for route in terms.idle]),
        commitments=Commitments(vans=vans, pins=terms.pins, homes=homes, move_cost=terms.move_cost),
    )
    return rest, with_pins_held(rest, routes) if terms.pins else Plan(routes), vans


def _whole_plan(shift: Shift, rest: Plan, terms: Terms, held: Collection[str]) -> Plan:
    """With the frozen routes back in, and the vans named as before."""
    found = [route if route.name in held else replace(route, name=None) for route in rest.routes]
    plan = with_frozen(shift, replace(rest, routes=found), terms.frozen)
    routes = tuple(named_like(plan.routes, terms.earlier.routes, terms.barred))
    bound = None if terms.barred else plan.lower_bound  # It holds only for the rest of the shift.
    return replace(plan, routes=routes, lower_bound=bound)


@overload
def carry_over(
    shift: Shift,
    plan: Plan,
    *,
    factor: float = ...,
    increase: float = ...,
    returns: Literal[False] = ...,
) -> tuple[Parcel, ...]: ...
@overload
def carry_over(
    shift: Shift, plan: Plan, *, factor: float = ..., increase: float = ..., returns: Literal[True]
) -> tuple[Return, ...]: ...
@checked_options
def carry_over(
    shift: Shift, plan: Plan, *, factor: Amount = 2.0, increase: Amount = 0.0, returns: bool = False
) -> tuple[Parcel | Return, ...]:
    """The parcels that a plan leaves behind, with penalties times `factor`, plus `increase`.

    They are at the depot by the next shift, and so `ready` from its start. With `returns`, it gives
    the returns that the plan leaves in their lockers instead.
    """
    delivered, collected = handled_by(plan.routes)
    left: list[Parcel | Return] = (
        [x for x in shift.returns if x.id not in collected]
        if returns
        else [replace(x, ready=0.0) for x in shift.parcels if x.id not in delivered]
    )
    return tuple(replace(x, penalty=min(x.penalty * factor + increase, MAX_NUMBER)) for x in left)
