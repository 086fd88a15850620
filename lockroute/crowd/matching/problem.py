"""How `solve` and `check` deal with matchings."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.method import Run
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem
from lockroute.core.result import Result
from lockroute.core.summary import (
    bound_lines,
)
from lockroute.core.verdict import Verdict
from lockroute.core.words import counted, number
from lockroute.crowd.matching.check import check
from lockroute.crowd.matching.instance import Matching
from lockroute.crowd.matching.plans import to_choice, to_plan
from lockroute.crowd.matching.segments import graph_of
from lockroute.crowd.plan import plan_for
from lockroute.crowd.summary import closing_lines, time_to_explain


class MatchingProblem(Problem):
    name = "matching"
    methods: ClassVar = {
        "auto": "lockroute.crowd.matching.generation:Auto",
        "myopic": "lockroute.crowd.matching.myopic:Myopic",
    }
    first_method = "auto"

    def check(self, instance: Matching, plan: Plan) -> Verdict:
        return check(instance, plan)

    def default_seconds(self, instance: Matching) -> float:
        """8 s up to 1,000 parcels that are ready at a few times. A proof ends the search sooner."""
        sweeps = len({(parcel.origin, parcel.ready) for parcel in instance.parcels})
        return min(60.0, max(8.0, len(instance.parcels) / 125, sweeps / 40))

    def seconds_to_finish(self, instance: Matching, seconds: float) -> float:
        return min(seconds / 5, 3e-4 * len(instance.parcels))

    def adopt(self, instance: Matching, plan: Plan) -> Plan:
        return to_plan(graph_of(instance), to_choice(graph_of(instance), plan))

    def finish(self, instance: Matching, plan: Plan, budget: Budget) -> Plan:
        from lockroute.crowd.matching.explain import explain

        left = explain(graph_of(instance), plan_for(self.name, plan), time_to_explain(budget))
        return replace(plan, undelivered=left)

    def bound(self, instance: Matching, plan: Plan, budget: Budget) -> Plan:
        from lockroute.crowd.matching.generation import Auto

        run = Run(budget=budget, rng=np.random.default_rng(0))
        plan = Auto().improve(instance, plan, run)
        return replace(plan, lower_bound=run.lower_bound)

    def summary(self, result: Result) -> str:
        instance, plan = result.instance, plan_for(self.name, result.plan)
        couriers = {leg.courier for path in plan.paths for leg in path.legs}
        revenue, pay = 0.0 - plan.cost_parts["revenue"], plan.cost_parts["pay"]
        lines = [
            f"{instance.name or 'Matching'}: {len(plan.paths)} of "
            f"{counted(len(instance.parcels), 'parcel')} delivered by {len(couriers)} of "
            f"{counted(len(instance.couriers), 'courier')}",
            f"Profit {number(revenue - pay)} = revenue {number(revenue)} - pay {number(pay)}",
        ]
        if plan.stranded:
            rest, stranded = revenue - pay - plan.stranded_pay, len(plan.stranded)
            lines.append(f"Profit {number(rest)} after paying for {stranded} left at hubs")
        return "\n".join(lines + bound_lines(result) + closing_lines(result, "Not delivered"))
