"""Closes the gap on a small shift, by settling every choice of routes that the tolls leave open.

The most promising choice is loaded by an LP. Its duals are prices again, which bound all the
other choices and settle most of them unseen.
"""

import math
from collections.abc import Iterator

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import Model, solve_lp
from lockroute.core.types import Floats
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.master import Tolls
from lockroute.shift.exact.partitions import Batch, partitions
from lockroute.shift.exact.prices import Prices, base, cell_prices, lot_prices
from lockroute.shift.exact.relaxed import Relaxed
from lockroute.shift.exact.subsets import (
    PricedRoutes,
    RouteList,
    priced_costs,
    shortest_order,
    sites_of,
)
from lockroute.shift.loading.exact import add_nested

_SHARES_OF_GAP = 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1


class Closing:
    def __init__(self, relaxed: Relaxed, best: Incumbent, budget: Budget) -> None:
        self.relaxed, self.best, self.budget = relaxed, best, budget
        self.unsettled = math.inf
        """The least bound of a choice that was looked at, but that hours kept from its best."""

    def bounds(self, priced: PricedRoutes, tolls: Tolls, num_vans: int) -> Iterator[float]:
        """Yields after each step. The search widens in passes, and each one raises the bound."""
        best, reached = self.best, 0.0
        excess = priced.charged(tolls.lockers, tolls.rents)
        excess -= excess.min()
        gap = best.cutoff - tolls.bound + self.relaxed.rounding_error
        for share in _SHARES_OF_GAP:
            limit = min(share * gap, best.cutoff - tolls.bound + self.relaxed.rounding_error)
            rows = np.flatnonzero(excess < limit)
            routes, counts = priced.routes.at(rows), self.relaxed.fleet.count
            for batch in partitions(
                routes.mask,
                routes.kind,
                excess[rows],
                tolls.lockers,
                counts,
                num_vans,
                limit,
                self.budget,
            ):
                if batch is not None:
                    is_new = batch.excess >= reached
                    batch = Batch(batch.routes[is_new], batch.excess[is_new])
                    for _ in self._settle(routes, batch, tolls.bound):
                        yield min(self.unsettled, tolls.bound + reached)
                yield min(self.unsettled, tolls.bound + reached)
            if self.budget.is_spent():
                return
            reached = limit
            yield min(self.unsettled, tolls.bound + reached)

    def _settle(self, routes: RouteList, batch: Batch, floor: float) -> Iterator[None]:
        """Yields after each LP. All choices are settled at the end, unless the budget is spent."""
        choices, bounds = batch.routes, floor + batch.excess
        while (is_open := bounds < self.best.cutoff).any():
            choices, bounds = choices[is_open], bounds[is_open]
            first = int(bounds.argmin())
            chosen = routes.at(choices[first])
            used, position = np.unique(choices, return_inverse=True)
            if (priced := self._reprice(chosen, routes.at(used))) is not None:
                fixed, costs = priced
                bounds = np.maximum(
                    bounds, fixed + costs[position.reshape(choices.shape)].sum(axis=1)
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
        lots, best = lot_prices(relaxed, duals[lot_rows]), np.full(len(routes.mask), -np.inf)
        for cells in np.unique([cell_prices(duals[rows]) for rows in van_rows], axis=0):
            if (costs := priced_costs(relaxed, routes, Prices(lots, cells), self.budget)) is None:
                return None
            np.maximum(best, costs, out=best)
        return base(relaxed, Prices(lots, cells)), best

    def _try(self, chosen: RouteList) -> bool:
        """Whether no plan on these sets of lockers can now be better than the best."""
        arrays, routes = self.relaxed.arrays, []
        for kind, mask in zip(chosen.kind.tolist(), chosen.mask.tolist(), strict=True):
            if (order := shortest_order(arrays.travel, mask, self.budget)) is None:
                return False
            routes.append((kind, order))
        is_exact = self.best.try_tours(self.relaxed.fleet.tours(routes), self.budget)
        return is_exact and not arrays.has_hours  # With hours, a longer order can be better.
