"""The methods that solve a model: for the whole day, or window by window."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.errors import InputError
from lockroute.core.fields import PositiveCount
from lockroute.core.method import Run
from lockroute.core.milp import solve_mip, solve_mip_with_bound
from lockroute.core.params import Params, tunable
from lockroute.core.plan import Plan
from lockroute.crowd.plan import plan_for
from lockroute.crowd.relay.arc import ArcModel
from lockroute.crowd.relay.formulation import Formulation
from lockroute.crowd.relay.greedy import greedy
from lockroute.crowd.relay.instance import Relay
from lockroute.crowd.relay.network import Network, network_of
from lockroute.crowd.relay.plans import to_plan, to_solution
from lockroute.crowd.relay.reach import Reach, reach
from lockroute.crowd.relay.solution import Solution
from lockroute.crowd.relay.time_space import TimeSpaceModel

MAX_STEPS = 1_000_000
_MODELS: dict[str, type[Formulation]] = {"arc": ArcModel, "time-space": TimeSpaceModel}
Solver = Literal["cbc", "highs"]


class TooLargeError(InputError):
    """The model would not fit in memory."""


class _Outcome(NamedTuple):
    """`bound` is on the objective, and holds where compartments are reused too."""

    solution: Solution
    bound: float = -math.inf


@dataclass(frozen=True, kw_only=True)
class _Whole(Params):
    solver: Solver = "cbc"
    _model: ClassVar[str]

    def construct(self, instance: Relay, run: Run, /) -> Plan:
        network = network_of(instance)
        return self._solve(network, greedy(network, *network.everyone, run.budget), run)

    def improve(self, instance: Relay, plan: Plan, run: Run, /) -> Plan:
        network = network_of(instance)
        return self._solve(network, to_solution(network, plan_for("relay", plan)), run)

    def _solve(self, network: Network, start: Solution, run: Run) -> Plan:
        run.report(sum(start.cost_parts(network).values()))
        scope = reach(network, *network.everyone, Solution(), run.budget)
        solution, bound = _solve(network, self, self._model, scope, Solution(), start, run.budget)
        plan, objective = to_plan(network, solution), solution.objective(network)
        assert plan.cost is not None
        if bound >= objective - 1e-9 * max(1.0, objective):
            run.lower_bound = plan.cost
        elif bound > 0 and all(x.fallback_cost is not None for x in network.instance.parcels):
            run.lower_bound = bound
        run.report(plan.cost, iterations=1)
        return plan


@dataclass(frozen=True, kw_only=True)
class TimeSpace(_Whole):
    """The exact model. Stopped early, only `solver="highs"` gives a bound."""

    _model: ClassVar = "time-space"


@dataclass(frozen=True, kw_only=True)
class Arc(_Whole):
    """Exact if a compartment serves once a day. It gives a bound only if that rules nothing out."""

    _model: ClassVar = "arc"


@dataclass(frozen=True, kw_only=True)
class Rolling(Params):
    """Section 4.2 of Ariyarit (2019): the day in `windows` parts, seeing `lookahead` at a time.

    Parcels and drivers that get a plan keep it. Later parcels may use the room that is left.
    """

    windows: PositiveCount = tunable(6, 1, 24)
    lookahead: PositiveCount = tunable(2, 1, 4)
    formulation: Literal["time-space", "arc"] = "time-space"
    solver: Solver = "cbc"

    def construct(self, instance: Relay, run: Run, /) -> Plan:
        network, fixed = network_of(instance), Solution()
        trips = [*network.drivers, *network.parcels]
        opens = min((trip.earliest for trip in trips), default=0)
        length = max(1, max((trip.latest for trip in trips), default=0) - opens) / self.windows
        # The window in which each comes into view. One that brings no one needs no new plan.
        drivers, parcels = (
            [max(0, math.ceil((x.earliest - opens) / length - 1e-9) - self.lookahead) for x in each]
            for each in (network.drivers, network.parcels)
        )
        steps = sorted({*drivers, *parcels})
        for done, step in enumerate(steps):
            budget = run.budget.part(min(1.0, 2 / (len(steps) - done)))
            idle = {n for n, x in enumerate(drivers) if x <= step and n not in fixed.routes}
            waiting = [n for n, x in enumerate(parcels) if x <= step and n not in fixed.rides]
            direct = greedy(network, idle, waiting, budget)
            start = Solution(fixed.routes | direct.routes, fixed.rides | direct.rides)
            scope = reach(network, sorted(idle), waiting, fixed, budget)
            fixed = _solve(network, self, self.formulation, scope, fixed, start, budget).solution
            run.report(sum(fixed.cost_parts(network).values()), iterations=1)
        return to_plan(network, fixed)


def _solve(
    network: Network,
    method: _Whole | Rolling,
    name: str,
    scope: Reach | None,
    fixed: Solution,
    start: Solution,
    budget: Budget,
) -> _Outcome:
    """The better of `start` and what the model finds."""
    if scope is None:
        return _Outcome(start)
    if np.isin(scope.hauls["parcel"], list(fixed.rides)).all():
        return _Outcome(fixed, fixed.objective(network))
    kind = _MODELS[name]
    size = sum((x["last"] - x["first"]).sum() * kind.has_periods + len(x) for x in scope)
    if size > MAX_STEPS:
        advice = "use longer periods or the method auto"
        raise TooLargeError(f"the {name} model would have over {size:,} variables: {advice}")
    formulation = kind(network, scope, fixed)
    values, budget = formulation.start(start), budget.part(0.95)
    solve = solve_mip if method.solver == "cbc" else solve_mip_with_bound
    answer = solve(formulation.model, budget, start=values, max_nodes=budget.iterations)
    found = [] if answer.values is None else [formulation.solution(answer.values)]
    best = min([*found, start], key=lambda solution: solution.objective(network))
    is_binding = formulation.scarce_nodes() & (formulation.lockers > 0)
    if answer.is_infeasible or (kind is ArcModel and is_binding.any()):
        return _Outcome(best)
    return _Outcome(
        best, best.objective(network) if answer.is_optimal else answer.bound + formulation.offset
    )
