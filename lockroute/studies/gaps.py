"""Costs on one scale, whatever their size and sign, and differences between methods in pairs."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from lockroute.studies.intervals import Estimate, estimate
from lockroute.studies.task import Row

_DIGITS = 10  # Beyond these, costs differ only in the order in which they were added up.
_ENOUGH_INSTANCES = 5


def relative(cost: float, reference: float, *, otherwise: float) -> float:
    """By what share of the reference's size a cost is higher, or of `otherwise` if that is 0."""
    return round((cost - reference) / (abs(reference) or otherwise or 1.0), _DIGITS)


class Yardstick(NamedTuple):
    """The best run on an instance. Fewer required parcels left behind come before a lower cost."""

    missing: int
    cost: float
    largest: float

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Yardstick | None":
        ranks = [(row["missing"], row["cost"]) for row in rows if not row.get("error")]
        if not ranks:
            return None
        missing, best = min(ranks)
        return cls(missing, best, max(abs(cost) for _, cost in ranks))

    def gap(self, cost: float) -> float:
        return relative(cost, self.cost, otherwise=self.largest)

    def admits(self, row: Row) -> bool:
        """Whether the run's cost can be compared at all."""
        return not row.get("error") and row["missing"] == self.missing


class Difference(NamedTuple):
    """Of one method less another. The counts are of the independent pairs, each one `unit`."""

    estimate: Estimate
    unit: str
    wins: int
    ties: int
    losses: int

    @property
    def pairs(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def verdict(self) -> str:
        _, low, high = self.estimate
        if low is None or high is None:
            return "too few pairs"
        return "better" if high < 0 else "worse" if low > 0 else "no clear difference"


def paired(differences: Mapping[tuple[str, int], float]) -> Difference:
    """`differences` are by instance and seed.

    Seeds on one instance say nothing new about other instances, so they are averaged first. Of a
    few instances that leaves too few pairs. Each run is then a pair, if the seeds matter at all,
    and the interval speaks of those instances alone.
    """
    by_instance = defaultdict(list)
    for (instance, _), value in differences.items():
        by_instance[instance].append(value)
    groups = by_instance.values()
    is_by_run = len(groups) < _ENOUGH_INSTANCES and any(len(set(each)) > 1 for each in groups)
    means = differences.values() if is_by_run else map(statistics.fmean, groups)
    values = [round(mean, _DIGITS) for mean in means]
    wins, losses = sum(x < 0 for x in values), sum(x > 0 for x in values)
    unit = "run" if is_by_run else "instance"
    return Difference(estimate(values), unit, wins, len(values) - wins - losses, losses)
