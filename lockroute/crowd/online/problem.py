"""How `solve` and `check` deal with online networks."""

from dataclasses import replace
from typing import ClassVar

from lockroute.core.budget import Budget
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem
from lockroute.core.result import Result
from lockroute.core.verdict import Verdict
from lockroute.crowd.online.check import check
from lockroute.crowd.online.instance import Network
from lockroute.crowd.online.programme import expected_costs, tabulated
from lockroute.crowd.online.summary import summary


class OnlineProblem(Problem):
    name = "online"
    methods: ClassVar = {"auto": "lockroute.crowd.online.programme:Programme"}
    first_method = "auto"

    def check(self, instance: Network, plan: Plan) -> Verdict:
        return check(instance, plan)

    def default_seconds(self, instance: Network) -> float:
        return 1.0

    def adopt(self, instance: Network, plan: Plan) -> Plan:
        """A network has one valid table, so that is the closest to any other."""
        check(instance, plan)  # Raises for the plan of another problem.
        return tabulated(instance, expected_costs(instance))

    def bound(self, instance: Network, plan: Plan, budget: Budget) -> Plan:
        """Every valid table is the optimum."""
        return replace(plan, lower_bound=plan.cost)

    def summary(self, result: Result) -> str:
        return summary(result)
