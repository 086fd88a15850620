"""The parts of a printed result that `matching` and `relay` share."""

from collections import Counter, defaultdict

from lockroute.core.budget import Budget
from lockroute.core.result import Result
from lockroute.core.words import counted
from lockroute.crowd.plan import CrowdPlan

_SECONDS_TO_EXPLAIN = 0.3


def time_to_explain(budget: Budget) -> Budget:
    """Reasons are worth a moment even when time is up, or after Ctrl-C."""
    return Budget(max(budget.seconds_left, _SECONDS_TO_EXPLAIN))


def gap_in_words(gap: float) -> str:
    return "the plan is optimal" if gap < 1e-9 else f"gap {max(gap, 1e-4):.2%}"


def closing_lines(result: Result, left_heading: str) -> list[str]:
    """Parcels by their transfers, those not carried by their reason, and how the plan was made."""
    plan = result.plan
    assert isinstance(plan, CrowdPlan)
    lines = ["", f"Carried: {counted(len(plan.paths), 'parcel')}"] if plan.paths else []
    for transfers, count in sorted(Counter(len(x.legs) - 1 for x in plan.paths).items()):
        how = f"with {counted(transfers, 'transfer')}" if transfers else "directly"
        lines.append(f"{count:7}  {how}")
    by_reason = defaultdict(list)
    for left in plan.undelivered:
        by_reason[left.reason].append(left)
    if by_reason:
        lines += ["", f"{left_heading}: {counted(len(plan.undelivered), 'parcel')}"]
    for reason, (first, *others) in sorted(by_reason.items(), key=lambda item: -len(item[1])):
        example = f"{'such as ' if others else ''}{first.parcel}: {first.remedy}"
        lines.append(f"{1 + len(others):7}  {reason.replace('_', ' ')} ({example})")
    ending = "interrupted after" if result.is_interrupted else "in"
    effort = f"{result.iterations:,} iterations {ending} {result.seconds:.1f} s"
    return [*lines, "", f"Method {plan.method}, seed {plan.seed}: {effort}."]
