"""A district as the methods see it. Sites are numbered as in `District.sites`: 0 is the depot."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lockroute.core.types import Bools, Floats, Ints
from lockroute.mobile.instance import District

EPSILON = 1e-7  # Minutes. Lateness below this is rounding.


@dataclass(frozen=True)
class Arrays:
    """A hub is a distribution point: the short word is used wherever sites are numbers."""

    district: District

    @cached_property
    def demand(self) -> Ints:
        return np.array([0, *(x.mobile_demand for x in self.district.points)], dtype=np.int64)

    @cached_property
    def windows(self) -> Floats:
        """A row of opening and closing for each site."""
        district = self.district
        given = (None if district.stay_parked else point.window for point in district.points)
        return np.array([(0.0, district.fleet.shift_minutes), *(x or (0, math.inf) for x in given)])

    @cached_property
    def may_cover(self) -> Bools:
        """Which points are within a walk of each other, with windows that overlap. Symmetric."""
        (opens, closes), limit = self.windows.T, self.district.walk_limit
        is_near = np.zeros((len(opens), len(opens)), dtype=bool)
        is_near[1:, 1:] = (
            self.district.walks <= limit * (1 + 1e-12) if limit else np.eye(len(opens) - 1)
        )
        is_open = np.maximum.outer(opens, opens) < np.minimum.outer(closes, closes)
        return np.asarray(is_near & is_open)

    @cached_property
    def outward(self) -> Floats:
        """The fewest minutes from the depot to each site, by way of any others."""
        return self._quickest(self.district.travel)

    @cached_property
    def homeward(self) -> Floats:
        return self._quickest(self.district.travel.T)

    @property
    def locker_cost(self) -> float:
        return self.district.fleet.fixed_cost + self.district.fleet.purchase_cost

    def _quickest(self, minutes: Floats) -> Floats:
        best = np.concatenate([[0.0], minutes[0, 1:]])
        is_settled = np.zeros(len(best), dtype=bool)
        if self.district.travel_minutes is not None and not self.district.stay_parked:
            for _ in best:  # Dijkstra's algorithm.
                site = np.where(is_settled, np.inf, best).argmin()
                is_settled[site] = True
                np.minimum(best, best[site] + minutes[site], out=best)
        return best


def arrays_of(district: District) -> Arrays:
    """Made once for each district, and kept with it."""
    arrays: Arrays = vars(district).setdefault("_arrays", Arrays(district))
    return arrays
