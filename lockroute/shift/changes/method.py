"""The parameters that the methods of Orenstein, Raviv and Sadan (2019) have in common."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pydantic import InstanceOf

from lockroute.core.budget import Budget
from lockroute.core.fields import PositiveCount
from lockroute.core.params import Params, tunable
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.choice import Chooser
from lockroute.shift.changes.trips import Router
from lockroute.shift.loading.engines import LoadingEngine
from lockroute.shift.tsp.cache import Tsp, TspCache
from lockroute.shift.tsp.engines import TspEngine

if TYPE_CHECKING:
    Cache = TspCache
else:
    Cache = InstanceOf[TspCache]


@dataclass(frozen=True, kw_only=True)
class Engines(Params):
    """`tsp` orders the stops, `cache` remembers those orders, and `loading` places the parcels."""

    tsp: TspEngine = "compiled"
    loading: LoadingEngine = "fast"
    cache: Cache = field(default_factory=TspCache, compare=False, repr=False)

    def _router(self, arrays: ShiftArrays, budget: Budget) -> Router:
        return Router(arrays, Tsp(arrays.travel, self.tsp, self.cache, budget))


@dataclass(frozen=True, kw_only=True)
class Stepwise(Engines):
    """A method that makes one change after another, each time the best that it considers.

    A locker may join the routes of its `nearest` lockers. Of those changes, the `shortlist` with
    the lowest bounds are considered. `prune` skips those that provably cannot win, and has no
    effect but on speed. Under the parcels' rules, a shortlist without a gain is extended.
    """

    nearest: PositiveCount = tunable(10, 4, 30, log=True)
    shortlist: PositiveCount = tunable(20, 3, 60, log=True)
    prune: bool = True

    def _chooser(self, arrays: ShiftArrays, budget: Budget) -> Chooser:
        return Chooser(arrays, self.loading, budget, shortlist=self.shortlist, prune=self.prune)
