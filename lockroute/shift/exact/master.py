"""Column generation: looks for the prices at which routes give the best bound.

The LP only suggests prices, from a box around the best so far (Marsten, Hogan and Blankenship,
1975). No bound is read from it.
"""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import WarmModel
from lockroute.core.types import Floats
from lockroute.shift.exact.prices import Column, Estimate, Prices, base
from lockroute.shift.exact.relaxed import Relaxed

_MAX_ROUNDS = 200
_TOLL_BOX = 0.03  # Its half-width at first, as a share of a locker's part of the cost.
_PARCEL_BOX = 0.1  # The same for cells and lots, of a parcel's part.
_CLOSE_ENOUGH = {False: 2e-4, True: 1e-3}  # Of the cost. Thorough rounds are dearer.


class Routes(Protocol):
    """All routes, or more."""

    def cheapest(
        self, prices: Prices, budget: Budget, is_thorough: bool, /
    ) -> tuple[Floats, list[Column]] | None:
        """Bounds on the priced cost of the first, second, ... of disjoint routes; and cheap ones.

        None if time or memory runs out.
        """


def better_prices(
    relaxed: Relaxed,
    routes: Routes,
    vans: range,
    start: Estimate,
    budget: Budget,
    is_thorough: bool,
) -> Iterator[Estimate]:
    """Yields the best so far after each round, for the plans with a number of routes in `vans`.

    The prices of lots change only if it `is_thorough`, since they make the LP far larger.
    """
    master = _Master(relaxed, vans, start.prices, is_thorough)
    promised, prices, num_vans = start
    bound, best, centre = -math.inf, -math.inf, prices
    for _ in range(_MAX_ROUNDS):
        if (priced := routes.cheapest(prices, budget, is_thorough)) is None:
            return
        (costs, columns), fixed = priced, base(relaxed, prices)
        bound = max(bound, fixed + float(costs.cumsum()[vans[0] - 1 : vans[-1]].min()))
        # The LP may take the cheapest route for every van, so its progress is judged by that.
        if (value := fixed + min(vans[0] * costs[0], vans[-1] * costs[0])) > best:
            is_too_tight = value - best > 0.45 * (promised - best)  # For a half step.
            master.move_box(prices, growth=1.5 if is_too_tight else 1.0)
            best, centre = value, prices
        yield Estimate(bound, centre, num_vans)

        for column in columns:
            master.add(column)
        if (solved := master.solve(budget)) is None:
            return
        promised, suggested, num_vans = solved
        if promised - best < _CLOSE_ENOUGH[is_thorough] * relaxed.usual_cost:
            yield Estimate(bound, centre, num_vans)
            return
        prices = Prices(*((old + new) / 2 for old, new in zip(centre, suggested, strict=True)))


class _Master:
    """Mixes routes. The price of a row is minus its dual."""

    def __init__(self, relaxed: Relaxed, vans: range, first: Prices, with_lots: bool) -> None:
        self.relaxed, self.model = relaxed, WarmModel(relaxed.ceiling)
        model, self.is_free = self.model, relaxed.is_flexible & with_lots
        self.fixed_lots = np.where(self.is_free, 0, first.lot)
        self.toll_rows = model.add_rows(upper=np.ones_like(first.toll))
        self.cell_rows = model.add_rows(upper=np.zeros_like(first.cell))
        self.lot_rows = np.full(len(first.lot), -1)
        self.lot_rows[self.is_free] = model.add_rows(upper=relaxed.lot_count[self.is_free])
        self.walls = model.add_variables(np.zeros((2, model.num_rows)), upper=np.inf)
        model.add_terms(np.arange(model.num_rows), self.walls, [[-1], [1]])
        self.widths = np.full(model.num_rows, _PARCEL_BOX / relaxed.lot_count.sum())
        self.widths[self.toll_rows] = _TOLL_BOX / len(self.toll_rows)

        self.rent_rows = model.add_rows(upper=relaxed.fleet.count)
        self.van_row = model.add_rows(lower=vans[0], upper=vans[-1])
        self.idle = model.add_variables([relaxed.ceiling], upper=vans[0])
        model.add_terms(self.van_row, self.idle)
        self.duals: Floats | None = None

    def move_box(self, centre: Prices, growth: float) -> None:
        self.widths *= growth
        middle = np.concatenate([centre.toll, centre.cell.ravel(), centre.lot[self.is_free]])
        widths = self.widths * self.relaxed.usual_cost
        self.model.set_costs(self.walls, [widths + middle, widths - middle])

    def add(self, column: Column) -> None:
        """Unless it would not improve the last solution."""
        relaxed, fleet = self.relaxed, self.relaxed.fleet
        kind, sites, driving, offers, parcels = column
        lots, sizes = relaxed.offer_lot[offers], relaxed.offer_size[offers]
        cost = fleet.fixed_cost[kind] + fleet.cost_per_minute[kind] * driving
        cost -= (relaxed.offer_gain[offers] - self.fixed_lots[lots]) @ parcels
        load = np.bincount(sizes, parcels, fleet.room.shape[1])[::-1].cumsum()[::-1]
        is_free, ones = self.is_free[lots], [self.rent_rows[kind], self.van_row]
        rows = self.cell_rows[kind], self.lot_rows[lots[is_free]], self.toll_rows[sites - 1], ones
        weights = (load - fleet.room[kind])[1:], parcels[is_free], np.ones(len(sites) + len(ones))
        row, weight = np.concatenate(rows), np.concatenate(weights)
        if self.duals is None or cost < self.duals[row] @ weight:
            self.model.add_terms(row, self.model.add_variables([cost], upper=np.inf), weight)

    def solve(self, budget: Budget) -> Estimate | None:
        """The prices that look best, with the most that any in the box could prove."""
        answer = self.model.solve(budget)
        if answer.values is None or answer.duals is None:
            return None
        self.duals, by_row = answer.duals, -answer.duals
        prices = Prices(
            toll=by_row[self.toll_rows],
            rent=by_row[self.rent_rows],
            cell=by_row[self.cell_rows],
            lot=np.where(self.is_free, by_row[self.lot_rows], self.fixed_lots),
        )
        left = self.relaxed.total_worth - self.fixed_lots @ self.relaxed.lot_count
        return Estimate(float(left + answer.objective), prices, answer.values[self.idle[0] :].sum())
