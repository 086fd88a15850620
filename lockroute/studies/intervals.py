"""Means with confidence intervals."""

import math
import statistics
from collections.abc import Iterable
from typing import NamedTuple

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """A mean and its 95% interval. There is no mean of no values, and no interval of one."""

    mean: float | None
    low: float | None = None
    high: float | None = None


def estimate(values: Iterable[float | None]) -> Estimate:
    """Student's interval, for independent values. Missing ones are left out."""
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return Estimate(known[0] if known else None)
    from scipy.special import stdtrit

    mean, error = statistics.fmean(known), statistics.stdev(known) / math.sqrt(len(known))
    margin = float(stdtrit(len(known) - 1, (1 + CONFIDENCE) / 2)) * error
    return Estimate(mean, mean - margin, mean + margin)
