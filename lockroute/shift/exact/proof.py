"""Raises the bound on a shift, always working on the number of vans whose bound is lowest."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from lockroute.core.budget import Budget
from lockroute.shift.exact.arcs import MAX_SITES, ArcOptimum, ArcRelaxation
from lockroute.shift.exact.closing import Closing
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.master import better_tolls
from lockroute.shift.exact.radial import radial_bound
from lockroute.shift.exact.relaxed import relax
from lockroute.shift.exact.subsets import RouteList, all_routes, can_be_listed, priced_routes
from lockroute.shift.exact.walks import Roads, Walks, roads_for_walks
from lockroute.shift.solution import unloaded


@dataclass(order=True)
class _Branch:
    """The plans with `fewest` to `most` routes, each of which delivers something."""

    bound: float
    fewest: int
    most: int
    steps: Iterator[float] | None = field(default=None, compare=False)


def rising_bounds(best: Incumbent, budget: Budget) -> Iterator[float]:
    """Yields a bound on the objective after each step, and puts better plans into `best`.

    It ends with a proof, with the budget, or when the lowest branch can rise no further.
    """
    best.offer(unloaded(best.arrays))  # So that the plan without routes needs no branch.
    return _Proof(best, budget).bounds()


class _Proof:
    def __init__(self, best: Incumbent, budget: Budget) -> None:
        self.best, self.budget = best, budget
        self.relaxed = relax(best)
        self.branches: list[_Branch] = []

    def bounds(self) -> Iterator[float]:
        relaxed, branches = self.relaxed, self.branches
        most = min(int(relaxed.fleet.count.sum()), len(set(relaxed.offer_site.tolist())))
        if most:
            branches.append(_Branch(max(0.0, radial_bound(relaxed, self.budget)), 1, most))
        while branches and (branch := branches[0]).bound < self.best.cutoff:
            yield branch.bound
            if self.budget.is_spent() or relaxed.num_sites > MAX_SITES:
                return
            if branch.steps is None:
                self._relax(heapq.heappop(branches))
            elif (bound := next(branch.steps, None)) is None:
                return
            else:
                branch.bound = max(branch.bound, bound)
                heapq.heapreplace(branches, branch)
        yield math.inf

    def _relax(self, branch: _Branch) -> None:
        """Solves the arc LP, and splits the branch around the number of vans that it takes."""
        fewest, most = branch.fewest, branch.most
        bound, optimum = self._arcs.solve(fewest, most, self.budget)
        bound = max(bound, branch.bound)
        if optimum is None:
            parts = [_Branch(bound, fewest, most, iter(()))]
        elif abs(optimum.num_vans - (count := round(optimum.num_vans))) > 1e-6:
            count = math.floor(optimum.num_vans)
            parts = [_Branch(bound, fewest, count), _Branch(bound, count + 1, most)]
        else:
            fixed = _Branch(bound, count, count, self._by_routes(count, optimum))
            parts = [_Branch(bound, fewest, count - 1), fixed, _Branch(bound, count + 1, most)]
        for part in parts:
            if part.fewest <= part.most:
                heapq.heappush(self.branches, part)

    def _by_routes(self, num_vans: int, optimum: ArcOptimum) -> Iterator[float]:
        relaxed, budget = self.relaxed, self.budget
        if not can_be_listed(relaxed):
            if self._roads is not None:
                walks = Walks(relaxed, self._roads, optimum.prices)
                for each in better_tolls(relaxed, walks, num_vans, optimum.tolls, budget):
                    yield each.bound
            return
        if self._routes is None:
            return
        if (priced := priced_routes(relaxed, self._routes, optimum.prices, budget)) is None:
            return
        tolls = None
        for tolls in better_tolls(relaxed, priced, num_vans, optimum.tolls, budget):
            yield tolls.bound
        if tolls is not None:
            yield from Closing(relaxed, self.best, budget).bounds(priced, tolls, num_vans)

    @cached_property
    def _arcs(self) -> ArcRelaxation:
        return ArcRelaxation(self.relaxed)

    @cached_property
    def _roads(self) -> Roads | None:
        return roads_for_walks(self.relaxed, self.budget)

    @cached_property
    def _routes(self) -> RouteList | None:
        return all_routes(self.relaxed, self.budget)
