"""Closes the gap on a small shift, by settling every choice of routes that the tolls leave open.

The most promising choice is loaded by an LP. Its duals are prices again, which bound all the
other choices and settle most of them unseen.
"""

import math
from collections.abc import Iterator

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import Model, solve_lp
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.partitions import partitions
from lockroute.shift.exact.prices import Prices, base, lot_prices
from lockroute.shift.exact.subsets import RouteList
from lockroute.shift.exact.tours import shortest_order, sites_of
from lockroute.shift.loading.exact import add_nested

_SHARES_OF_GAP = 1 / 32, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1


class Closing:
    def __init__(self, routes: RouteList, prices: Prices, best: Incumbent, budget: Budget) -> None:
        self.routes, self.prices, self.best, self.budget = routes, prices, best, budget
        self.relaxed = routes.relaxed
        self.unsettled = math.inf
        """The least bound of a choice that was looked at, but that hours kept from its best."""

    def bounds(self, num_vans: int) -> Iterator[float]:
        """Yields after each step. The search widens in passes, and each one raises the bound."""
        if (costs := self.routes.costs(self.prices, self.budget)) is None:
            return
        floor = base(self.relaxed, self.prices) + num_vans * costs.min()
        excess, reached, first_gap = costs - costs.min(), 0.0, self._gap(floor)
        for share in _SHARES_OF_GAP:
            limit = min(share * first_gap, self._gap(floor))
            rows = np.flatnonzero(excess < limit)
            routes = self.routes.at(rows)
            for batch in partitions(
                routes, excess[rows], self.prices.toll, num_vans, limit, self.budget
            ):
                is_new = batch.excess >= reached
                for _ in self._settle(routes, batch.routes[is_new], floor + batch.excess[is_new]):
                    yield min(self.unsettled, floor + reached)
                yield min(self.unsettled, floor + reached)
            if self.budget.is_spent():
                return
            reached = limit
            yield min(self.unsettled, floor + reached)

    def _gap(self, floor: float) -> float:
        return self.best.cutoff - floor + self.relaxed.rounding_error

    def _settle(self, routes: RouteList, choices: Ints, bounds: Floats) -> Iterator[None]:
        """Yields after each LP. All choices are settled at the end, unless the budget is spent."""
        while (is_open := bounds < self.best.cutoff).any():
            choices, bounds = choices[is_open], bounds[is_open]
            first = int(bounds.argmin())
            chosen = routes.at(np.sort(choices[first]))
            is_used = np.bincount(choices.ravel()) > 0
            if (priced := self._reprice(chosen, routes.at(np.flatnonzero(is_used)))) is not None:
                fixed, costs = priced
                bounds = np.maximum(
                    bounds, fixed + costs[is_used.cumsum() - 1][choices].sum(axis=1)
                )
            if self.budget.is_spent():
                return
            if bounds[first] < self.best.cutoff and not self._try(chosen):
                self.unsettled = min(self.unsettled, bounds[first])
            bounds[first] = math.inf
            yield

    def _reprice(self, chosen: RouteList, routes: RouteList) -> tuple[float, Floats] | None:
        """The base, and the costs of `routes`, at the prices that are best for `chosen`."""
        relaxed, model = self.relaxed, Model()
        van_at = np.full(relaxed.num_sites, -1)
        for van, mask in enumerate(chosen.mask):
            van_at[sites_of(mask)] = van
        placed, lot_rows = relaxed.add_offers(model)
        visits = (van_at[1:] >= 0).astype(float)
        relaxed.limit_lockers(model, placed, model.add_variables(0 * visits, upper=visits))
        room = np.column_stack([chosen.room, relaxed.fleet.room[chosen.kind, 1:]])
        van_rows = model.add_rows(upper=room)
        add_nested(model, van_rows[van_at[relaxed.offer_site]], placed, relaxed.offer_size)
        if (duals := solve_lp(model, self.budget).duals) is None:
            return None

        # Each route may have cell prices of its own, so it takes the best of the vans'.
        toll, rent, cell, _ = map(np.zeros_like, self.prices)
        prices = Prices(toll, rent, cell, lot_prices(relaxed, duals[lot_rows]))
        best = np.full(len(routes.mask), -np.inf)
        for of_van in {tuple(each) for each in (-duals[van_rows[:, 1:]]).clip(min=0)}:
            if (costs := routes.costs(prices._replace(cell=cell + of_van), self.budget)) is None:
                return None
            np.maximum(best, costs, out=best)
        return base(relaxed, prices), best

    def _try(self, chosen: RouteList) -> bool:
        """Whether no plan on these sets of lockers can now be better than the best."""
        arrays, routes = self.relaxed.arrays, []
        for kind, mask in zip(chosen.kind.tolist(), chosen.mask.tolist(), strict=True):
            if (order := shortest_order(arrays.travel, mask, self.budget)) is None:
                return False
            routes.append((kind, order))
        is_exact = self.best.try_tours(self.relaxed.fleet.tours(routes), self.budget)
        return is_exact and not arrays.has_hours  # With hours, a longer order can be better.
