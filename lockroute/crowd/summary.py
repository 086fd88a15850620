"""The parts of a printed result that `matching` and `relay` share."""

from collections import Counter

from lockroute.core.budget import Budget
from lockroute.core.result import Result
from lockroute.core.summary import effort_line, undelivered_lines
from lockroute.core.words import counted
from lockroute.crowd.plan import CrowdPlan

_SECONDS_TO_EXPLAIN = 0.3


def time_to_explain(budget: Budget) -> Budget:
    """Reasons are worth a moment even when time is up, or after Ctrl-C."""
    return Budget(max(budget.seconds_left, _SECONDS_TO_EXPLAIN))


def closing_lines(result: Result, left_heading: str) -> list[str]:
    """Parcels by their transfers, those not carried by their reason, and how the plan was made."""
    plan = result.plan
    assert isinstance(plan, CrowdPlan)
    lines = ["", f"Carried: {counted(len(plan.paths), 'parcel')}"] if plan.paths else []
    for transfers, count in sorted(Counter(len(x.legs) - 1 for x in plan.paths).items()):
        how = f"with {counted(transfers, 'transfer')}" if transfers else "directly"
        lines.append(f"{count:7}  {how}")
    return [*lines, *undelivered_lines(result, left_heading), "", effort_line(result)]
