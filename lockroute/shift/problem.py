"""How `solve` and `check` deal with shifts."""

import math
from dataclasses import replace
from importlib import import_module
from typing import ClassVar

from lockroute.core.budget import Budget
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem
from lockroute.core.result import Result
from lockroute.core.solver import Request
from lockroute.core.verdict import Verdict
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.check import check
from lockroute.shift.explain import explain
from lockroute.shift.instance import Shift
from lockroute.shift.plans import to_plan
from lockroute.shift.solution import objective
from lockroute.shift.summary import summary

# Measured on one core, with a margin.
_WRITE_UP_SECONDS_PER_PARCEL = 9e-6
_PROOF_SECONDS, _PROOF_SECONDS_PER_OPTION = 0.04, 3e-5


class ShiftProblem(Problem):
    name = "shift"
    methods: ClassVar = {
        "auto": "lockroute.shift.improve.ruin_recreate:Auto",
        "greedy": "lockroute.shift.construct.greedy:Greedy",
        "savings": "lockroute.shift.construct.savings:Savings",
        "petal": "lockroute.shift.construct.petal:Petal",
        "tabu": "lockroute.shift.improve.tabu:Tabu",
        "exact": "lockroute.shift.exact.method:Exact",
        "ruin-recreate": "lockroute.shift.improve.ruin_recreate:RuinRecreate",
    }
    first_method = "greedy"
    excused_rules = frozenset({"required_missing"})

    def check(self, instance: Shift, plan: Plan) -> Verdict:
        return check(instance, plan)

    def default_seconds(self, instance: Shift) -> float:
        """3 s for 50 lockers, 18 s for 300, and a minute from 1,000 on."""
        return min(60.0, max(1.0, 0.06 * len(instance.lockers), len(instance.parcels) / 1000))

    def seconds_to_finish(self, instance: Shift, seconds: float) -> float:
        import_module("lockroute.shift.loading.final")  # Now, and not out of the time set aside.
        proof = min(_PROOF_SECONDS + _proof_seconds(instance), seconds / 10)
        return 2 * _write_up_seconds(instance) + (0.0 if _is_hopeless(instance, proof) else proof)

    def solve_from(self, instance: Shift, request: Request) -> Result:
        """Keeps parcels on their vans, if the shift has changed."""
        from lockroute.shift.replanning.replan import solve_again
        from lockroute.shift.replanning.wishes import Wishes

        return solve_again(instance, request, Wishes())

    def adopt(self, instance: Shift, plan: Plan) -> Plan:
        from lockroute.shift.loading.loader import loaded

        solution = replace(to_solution(instance, plan), is_loading_optimal=False)
        return to_plan(instance, loaded(arrays_of(instance), solution))

    def objective(self, instance: Shift, plan: Plan) -> float:
        return objective(arrays_of(instance), to_solution(instance, plan))

    def finish(self, instance: Shift, plan: Plan, budget: Budget) -> Plan:
        """Loads the routes exactly, and gives the reason for each parcel left behind."""
        from lockroute.shift.loading.final import finalised, with_least_duty

        arrays, budget = arrays_of(instance), budget.part(keeping=_write_up_seconds(instance))
        solution = with_least_duty(arrays, to_solution(instance, plan), budget.part(0.2))
        if _is_hopeless(instance, budget.seconds_left):
            budget = budget.part(0.0)
        solution = finalised(arrays, solution, budget)
        return replace(to_plan(instance, solution), undelivered=explain(instance, solution))

    def bound(self, instance: Shift, plan: Plan, budget: Budget) -> Plan:
        from lockroute.shift.exact.bound import with_bound

        return with_bound(instance, plan, budget)

    def summary(self, result: Result) -> str:
        return summary(result)


def _write_up_seconds(shift: Shift) -> float:
    return _WRITE_UP_SECONDS_PER_PARCEL * (len(shift.parcels) + 10 * len(shift.lockers))


def _proof_seconds(shift: Shift) -> float:
    linear = _PROOF_SECONDS_PER_OPTION * len(arrays_of(shift).option_visit)
    return linear * max(1.0, math.sqrt(linear))


def _is_hopeless(shift: Shift, seconds: float) -> bool:
    """Whether a proof is best not begun: in a city, the solver overruns a short limit."""
    return seconds < _proof_seconds(shift) / 4 - _PROOF_SECONDS
