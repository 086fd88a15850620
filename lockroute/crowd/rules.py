"""The rules of paths and lockers that both checkers apply. No method uses them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from lockroute.core.verdict import Violation
from lockroute.core.words import number
from lockroute.crowd.plan import CrowdPlan, ParcelPath


def parcel_faults(plan: CrowdPlan, parcels: Mapping[str, Any]) -> Iterator[Violation]:
    listed = [each.parcel for each in plan.paths] + [each.parcel for each in plan.undelivered]
    for name, count in Counter(listed).items():
        if name not in parcels:
            yield Violation("unknown_parcel", f"there is no parcel {name!r}")
        elif count > 1:
            yield Violation("parcel_repeated", f"parcel {name!r} is listed {count} times")


def chain_faults(path: ParcelPath, parcel: Any) -> Iterator[Violation]:
    """The legs must join up from the parcel's origin to its destination."""
    ends = [parcel.origin, *(leg.destination for leg in path.legs)]
    for at, leg in zip(ends, path.legs, strict=False):
        if leg.origin != at:
            yield Violation(
                "path_broken",
                f"parcel {parcel.id!r} is at {at!r}, but {leg.courier!r} takes it from "
                f"{leg.origin!r}",
            )
    if ends[-1] != parcel.destination:
        where = f"{ends[-1]!r}, not at {parcel.destination!r}"
        yield Violation("path_broken", f"parcel {parcel.id!r} ends at {where}")
    for before, after in pairwise(path.legs):
        if before.courier == after.courier:
            whom = f"from {before.courier!r} to {after.courier!r}"
            yield Violation("self_transfer", f"parcel {parcel.id!r} is handed {whom}")


def peak(stays: Iterable[tuple[float, float]]) -> tuple[int, float]:
    """The most stays at one time, and the first such time. One may begin as another ends."""
    steps = sorted(x for start, end in stays if end > start for x in ((start, 1), (end, -1)))
    held, most, when = 0, 0, 0.0
    for time, step in steps:
        held += step
        if held > most:
            most, when = held, time
    return most, when


def claim_faults(word: str, claimed: float | None, actual: float) -> Iterator[Violation]:
    """A stated cost or profit must be right to the cent."""
    if claimed is not None and not math.isclose(claimed, actual, rel_tol=1e-9, abs_tol=0.00501):
        message = f"the plan states a {word} of {number(claimed)}, but it is {number(actual)}"
        yield Violation(f"wrong_{word}", message)
