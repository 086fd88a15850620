"""The lines that the printed results of all problems share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from lockroute.core.plan import Undelivered
from lockroute.core.result import Result
from lockroute.core.words import counted, number

NO_GAP = 1e-9


def cost_line(result: Result) -> str:
    parts = (f"{name} {number(cost)}" for name, cost in result.plan.cost_parts.items())
    return f"Cost {number(result.cost)} = {' + '.join(parts)}"


def bound_lines(result: Result) -> list[str]:
    """Of the profit, if that is the aim. There is none unless a bound is proven."""
    if result.lower_bound is None or result.gap is None:
        return []
    verdict = "the plan is optimal" if result.gap < NO_GAP else f"gap {max(result.gap, 1e-4):.2%}"
    if result.upper_bound is not None:
        return [f"Upper bound {number(result.upper_bound)}: {verdict}"]
    return [f"Lower bound {number(result.lower_bound)}: {verdict}"]


def undelivered_lines(result: Result, heading: str) -> list[str]:
    return reason_lines(result.plan.undelivered, heading, "parcel")


def reason_lines(left: Sequence[Undelivered], heading: str, noun: str) -> list[str]:
    """A count and an example for each reason."""
    lines = ["", f"{heading}: {counted(len(left), noun)}"] if left else []
    for reason, (first, *others) in by_reason(left):
        example = f"{'such as ' if others else ''}{first.parcel}: {first.remedy}"
        lines.append(f"{1 + len(others):7}  {reason.replace('_', ' ')} ({example})")
    return lines


def by_reason(undelivered: Iterable[Undelivered]) -> list[tuple[str, list[Undelivered]]]:
    """The commonest first."""
    groups = defaultdict(list)
    for left in undelivered:
        groups[left.reason].append(left)
    return sorted(groups.items(), key=lambda item: -len(item[1]))


def effort_line(result: Result) -> str:
    ending = "interrupted after" if result.is_interrupted else "in"
    effort = f"{result.iterations:,} iterations {ending} {result.seconds:.1f} s"
    return f"Method {result.plan.method}, seed {result.plan.seed}: {effort}."
