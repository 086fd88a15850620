"""How `solve` and `check` deal with districts.

A method that finds no valid plan returns its least faulty one, without a cost. Such a plan ranks
last, so that any other start can still win, and `finish` raises if none did.
"""

from contextlib import suppress
from typing import ClassVar

from lockroute.core.budget import Budget
from lockroute.core.errors import InputError
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem
from lockroute.core.result import Result
from lockroute.core.verdict import Verdict
from lockroute.core.words import counted
from lockroute.mobile.arrays import arrays_of
from lockroute.mobile.check import check
from lockroute.mobile.draft import to_draft, to_plan
from lockroute.mobile.instance import District
from lockroute.mobile.obstacles import NoPlanError, refuse_impossible
from lockroute.mobile.summary import summary

_WRITE_UP_SECONDS_PER_POINT = 1e-4
_RESCUE_SECONDS = 0.5  # For loading exactly a plan that would otherwise be lost.


class MobileProblem(Problem):
    name = "mobile"
    methods: ClassVar = {
        "auto": "lockroute.mobile.auto:Auto",
        "ga": "lockroute.mobile.genetic.outer:Genetic",
    }
    first_method = "auto"

    def check(self, instance: District, plan: Plan) -> Verdict:
        return check(instance, plan)

    def default_seconds(self, instance: District) -> float:
        """2 s up to 60 points, 10 s for 300, and a minute from 1,800 on."""
        return min(60.0, max(2.0, len(instance.points) / 30))

    def seconds_to_finish(self, instance: District, seconds: float) -> float:
        return 0.01 + _WRITE_UP_SECONDS_PER_POINT * len(instance.points)

    def adopt(self, instance: District, plan: Plan) -> Plan:
        """Tries the plan's own loads, then exact ones, and else keeps what fits for the search."""
        arrays = arrays_of(instance)
        own = to_plan(arrays, to_draft(arrays, plan))
        return own if own.cost is not None else _rescued(instance, plan, Budget()) or own

    def finish(self, instance: District, plan: Plan, budget: Budget) -> Plan:
        if verdict := check(instance, plan):
            return plan
        if rescued := _rescued(instance, plan, budget):
            return rescued
        refuse_impossible(arrays_of(instance), is_thorough=True)
        count = instance.fleet.count
        fleet = "" if count is None else f" for {counted(count, 'mobile locker')}"
        remedies = ["more time"]
        remedies += ["a larger fleet"] * (count is not None and len(plan.routes) >= count)
        remedies += ["allow_waiting"] * (not instance.allow_waiting)
        raise NoPlanError(
            [
                f"no plan{fleet} was found in time, though one may exist: "
                f"try {', or '.join(remedies)}",
                *(f"in the nearest miss, {broken.message}" for broken in verdict.violations[:5]),
            ]
        )

    def summary(self, result: Result) -> str:
        return summary(result)


def _rescued(district: District, plan: Plan, budget: Budget) -> Plan | None:
    from lockroute.mobile.loading import loaded

    with suppress(InputError):
        return loaded(district, plan, Budget(_RESCUE_SECONDS, None, budget.interrupt))
    return None
