"""Raises the bound on a shift, always working on the numbers of vans whose bound is lowest."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from lockroute.core.budget import Budget
from lockroute.shift.exact.arcs import MAX_SITES, ArcRelaxation
from lockroute.shift.exact.closing import Closing
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.master import better_prices
from lockroute.shift.exact.prices import Estimate
from lockroute.shift.exact.radial import radial_bound
from lockroute.shift.exact.relaxed import relax
from lockroute.shift.exact.subsets import RouteList, all_routes
from lockroute.shift.exact.walks import Walks, walks_of
from lockroute.shift.solution import unloaded

# Shares of the cost below which a thorough search for prices is not worth its time. Where routes
# are listed, closing gets through a wider gap faster.
_SMALL_GAP = {Walks: 0.05, RouteList: 0.1}


@dataclass(order=True)
class _Branch:
    """The plans with some range of numbers of routes, each of which delivers something."""

    bound: float
    steps: Iterator[float | list["_Branch"]] = field(compare=False)
    """Yields bounds, and in the end may yield the branches that replace it."""


def rising_bounds(best: Incumbent, budget: Budget) -> Iterator[float]:
    """Yields a bound on the objective after each step, and puts better plans into `best`.

    It ends with infinity, which is a proof, or with the budget, or when the lowest branch can
    rise no further.
    """
    best.offer(unloaded(best.arrays))  # So that the plan without routes needs no branch.
    branches = _Proof(best, budget).roots()
    while branches and (branch := branches[0]).bound < best.cutoff:
        yield branch.bound
        step = None if budget.is_spent() else next(branch.steps, None)
        if step is None:
            return
        heapq.heappop(branches)
        for each in step if isinstance(step, list) else [_Branch(step, branch.steps)]:
            heapq.heappush(branches, _Branch(max(each.bound, branch.bound), each.steps))
    yield math.inf


class _Proof:
    def __init__(self, best: Incumbent, budget: Budget) -> None:
        self.best, self.budget, self.relaxed = best, budget, relax(best)

    def roots(self) -> list[_Branch]:
        relaxed = self.relaxed
        most = min(int(relaxed.fleet.count.sum()), len(set(relaxed.offer_site.tolist())))
        if not most:
            return []
        bound = max(0.0, radial_bound(relaxed, self.budget))
        return [_Branch(bound, self._by_arcs(range(1, most + 1), None))]

    def _by_arcs(self, vans: range, known: Estimate | None) -> Iterator[float | list[_Branch]]:
        """Starts a branch. `known` has the best prices of a wider one."""
        if self.relaxed.num_sites > MAX_SITES:
            return
        bound, estimate = self._arcs.solve(vans, self.budget)
        yield bound
        if known is not None and (estimate is None or estimate.bound < known.bound):
            yield from self._by_routes(vans, known)
        elif estimate is not None and len(vans) > 1 and estimate.is_fractional:
            yield self._split(vans, estimate.num_vans, known)
        elif estimate is not None:
            yield from self._by_routes(vans, estimate)

    def _by_routes(self, vans: range, estimate: Estimate) -> Iterator[float | list[_Branch]]:
        relaxed, budget, routes, start = self.relaxed, self.budget, self._routes, estimate
        if routes is None:
            return
        for is_thorough in False, True:
            for estimate in better_prices(relaxed, routes, vans, start, budget, is_thorough):
                yield estimate.bound
            if len(vans) > 1 and estimate.is_fractional:
                yield self._split(vans, estimate.num_vans, estimate)
                return
            if self.best.value - estimate.bound < _SMALL_GAP[type(routes)] * relaxed.usual_cost:
                break
            start = estimate
        if isinstance(routes, RouteList):
            count = min(max(round(estimate.num_vans), vans[0]), vans[-1])
            closing = Closing(routes, estimate.prices, self.best, budget).bounds(count)
            others = range(vans.start, count), range(count + 1, vans.stop)
            yield [_Branch(-math.inf, closing), *self._branches(others, estimate)]

    def _split(self, vans: range, num_vans: float, known: Estimate | None) -> list[_Branch]:
        middle = min(max(math.ceil(num_vans), vans[1]), vans[-1])
        return self._branches((range(vans.start, middle), range(middle, vans.stop)), known)

    def _branches(self, ranges: tuple[range, range], known: Estimate | None) -> list[_Branch]:
        return [_Branch(-math.inf, self._by_arcs(vans, known)) for vans in ranges if vans]

    @cached_property
    def _arcs(self) -> ArcRelaxation:
        return ArcRelaxation(self.relaxed)

    @cached_property
    def _routes(self) -> RouteList | Walks | None:
        return all_routes(self.relaxed, self.budget) or walks_of(self.relaxed, self.budget)
