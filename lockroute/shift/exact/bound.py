"""A proven lower bound for any plan."""

import math
from copy import copy
from dataclasses import fields, replace
from itertools import islice

from lockroute.core.budget import Budget
from lockroute.core.plan import Plan
from lockroute.shift.arrays import arrays_of
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.proof import rising_bounds
from lockroute.shift.instance import Shift
from lockroute.shift.plans import to_plan, to_solution


def with_bound(shift: Shift, plan: Plan, budget: Budget) -> Plan:
    """The plan, or a better one, with `lower_bound` set. The plan must be valid.

    The bound holds for all plans that leave no more required parcels than the one returned. It
    may come before the budget is spent. An iteration limit counts steps of the proof.
    """
    budget = budget.part(keeping=seconds_to_stop(shift))
    is_committed = bool(arrays_of(shift).named)
    if is_committed:  # A proof knows nothing of pins and moves, so its own plans are of no use.
        shift = Shift(**{each.name: getattr(shift, each.name) for each in fields(Shift)})
    given = Incumbent(arrays_of(shift), to_solution(shift, plan))
    best = copy(given)
    bound = max(islice(rising_bounds(best, budget), budget.iterations), default=-math.inf)
    return bounded_plan(shift, given if is_committed else best, min(bound, best.value))


def bounded_plan(shift: Shift, best: Incumbent, bound: float) -> Plan:
    plan = to_plan(shift, best.solution)
    assert plan.cost is not None
    return replace(plan, lower_bound=best.plain_bound(bound, plan.cost))


def seconds_to_stop(shift: Shift) -> float:
    """For the longest step of a proof that does not look at the clock, and for the write-up."""
    return 5e-6 * len(shift.parcels) + 6e-8 * len(shift.lockers) ** 2
