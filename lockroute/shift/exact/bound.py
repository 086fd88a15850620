"""A proven lower bound for any plan."""

import math
from dataclasses import replace
from itertools import islice

from lockroute.core.budget import Budget
from lockroute.core.plan import Plan
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.exact.day_bound import day_bounds
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.proof import rising_bounds
from lockroute.shift.exact.rules import further_rules
from lockroute.shift.instance import Shift
from lockroute.shift.plans import to_plan


def with_bound(shift: Shift, plan: Plan, budget: Budget) -> Plan:
    """The plan, or a better one, with `lower_bound` set. The plan must be valid.

    The bound holds for all plans that do no worse than the one returned, by the required parcels
    and returns left and then by the shortfall on promised shares. It may come before the budget is
    spent. An iteration limit counts steps of the proof.
    """
    budget = budget.part(keeping=seconds_to_stop(shift))
    best = Incumbent(arrays_of(shift), to_solution(shift, plan))
    bounds = day_bounds if further_rules(shift) else rising_bounds
    steps = islice(bounds(best, budget), budget.iterations)
    return bounded_plan(shift, best, max(steps, default=-math.inf))


def bounded_plan(shift: Shift, best: Incumbent, bound: float) -> Plan:
    plan = to_plan(shift, best.solution)
    assert plan.cost is not None
    return replace(plan, lower_bound=best.plain_bound(bound, plan.cost))


def seconds_to_stop(shift: Shift) -> float:
    """For the longest step of a proof that does not look at the clock, and for the write-up."""
    return 5e-6 * (len(shift.parcels) + len(shift.returns)) + 6e-8 * len(shift.lockers) ** 2
