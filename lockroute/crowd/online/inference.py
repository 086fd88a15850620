"""What a run's daily figures say about its mean cost, and about whether it is in a steady state."""

import math

import numpy as np

from lockroute.core.types import Floats, Ints

_NUM_BATCHES = 10


def ratio_margin(totals: Floats, counts: Ints) -> float | None:
    """Half the width of a 95% interval for `sum(totals) / sum(counts)`.

    One day resembles the next, so days are pooled into a few batches that count as independent.
    """
    from scipy.special import stdtrit

    size = min(_NUM_BATCHES, len(totals))
    if size < 2 or not counts.any():
        return None
    residuals = totals - counts * (totals.sum() / counts.sum())
    batches = np.array([batch.sum() for batch in np.array_split(residuals, size)])
    return float(stdtrit(size - 1, 0.975) * batches.std(ddof=1) * math.sqrt(size) / counts.sum())


def trend(series: list[float | None]) -> tuple[float | None, float | None]:
    """The least-squares slope for each day, and the chance of one so steep without any trend."""
    from scipy.special import stdtr

    days = np.array([day for day, value in enumerate(series) if value is not None], dtype=float)
    values = np.array([value for value in series if value is not None])
    if len(values) < 3:
        return None, None
    if np.ptp(values) == 0:
        return 0.0, 1.0
    days, values = days - days.mean(), values - values.mean()
    slope, freedom = float(days @ values / (days @ days)), len(values) - 2
    error = math.sqrt(np.sum((values - slope * days) ** 2) / freedom / (days @ days))
    return slope, float(2 * stdtr(freedom, -abs(slope) / error)) if error else 0.0
