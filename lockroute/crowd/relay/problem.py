"""How `solve` and `check` deal with relays."""

import warnings
from dataclasses import replace
from typing import ClassVar

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.errors import InputWarning
from lockroute.core.method import Run
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem
from lockroute.core.result import Result
from lockroute.core.summary import (
    bound_lines,
    cost_line,
)
from lockroute.core.verdict import Verdict
from lockroute.core.words import counted, some_of
from lockroute.crowd.plan import plan_for
from lockroute.crowd.relay.check import check
from lockroute.crowd.relay.explain import explain, stuck_drivers
from lockroute.crowd.relay.instance import Relay
from lockroute.crowd.relay.network import network_of
from lockroute.crowd.relay.plans import salvaged, to_solution
from lockroute.crowd.summary import closing_lines, time_to_explain

_MAX_DRIVERS_NAMED = 20


class RelayProblem(Problem):
    name = "relay"
    methods: ClassVar = {
        "auto": "lockroute.crowd.relay.search:Auto",
        "greedy": "lockroute.crowd.relay.greedy:Greedy",
        "arc": "lockroute.crowd.relay.exact:Arc",
        "time-space": "lockroute.crowd.relay.exact:TimeSpace",
        "rolling": "lockroute.crowd.relay.exact:Rolling",
    }
    first_method = "greedy"

    def check(self, instance: Relay, plan: Plan) -> Verdict:
        return check(instance, plan)

    def default_seconds(self, instance: Relay) -> float:
        """4 s up to 50 parcels, and a minute from 750 on."""
        return min(60.0, max(4.0, 0.08 * len(instance.parcels)))

    def seconds_to_finish(self, instance: Relay, seconds: float) -> float:
        return min(seconds / 5, 2e-3 * (len(instance.parcels) + len(instance.drivers)))

    def adopt(self, instance: Relay, plan: Plan) -> Plan:
        return salvaged(network_of(instance), plan)

    def objective(self, instance: Relay, plan: Plan) -> float:
        network = network_of(instance)
        return to_solution(network, plan_for(self.name, plan)).objective(network)

    def finish(self, instance: Relay, plan: Plan, budget: Budget) -> Plan:
        left = explain(network_of(instance), plan_for(self.name, plan), time_to_explain(budget))
        return replace(plan, undelivered=left)

    def bound(self, instance: Relay, plan: Plan, budget: Budget) -> Plan:
        from lockroute.crowd.relay.exact import TimeSpace, TooLargeError

        run = Run(budget=budget, rng=np.random.default_rng(0))
        try:
            plan = TimeSpace(solver="highs").improve(instance, plan, run)
        except TooLargeError as error:  # The plan is worth more than the bound.
            warnings.warn(f"there is no bound: {error}", InputWarning, stacklevel=2)
        return replace(plan, lower_bound=run.lower_bound)

    def summary(self, result: Result) -> str:
        instance, plan = result.instance, plan_for(self.name, result.plan)
        drivers = {leg.courier for path in plan.paths for leg in path.legs}
        lines = [
            f"{instance.name or 'Relay'}: {len(plan.paths)} of "
            f"{counted(len(instance.parcels), 'parcel')} carried by {len(drivers)} of "
            f"{counted(len(instance.drivers), 'driver')}",
            cost_line(result),
            *bound_lines(result),
        ]
        if lost := without_fallback(result):
            lines.append(f"Undelivered, for lack of a fallback: {some_of(lost, 50)}")
        stuck = stuck_drivers(network_of(instance))
        lines += stuck[:_MAX_DRIVERS_NAMED]
        if len(stuck) > _MAX_DRIVERS_NAMED:
            lines.append(f"So are {len(stuck) - _MAX_DRIVERS_NAMED} more.")
        return "\n".join(lines + closing_lines(result, "Not carried"))


def without_fallback(result: Result) -> list[str]:
    """The parcels that no one delivers."""
    left = {each.parcel for each in result.plan.undelivered}
    return [x.id for x in result.instance.parcels if x.id in left and x.fallback_cost is None]
