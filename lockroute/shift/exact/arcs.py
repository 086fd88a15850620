"""The arc relaxation: an LP in which one flow of parcels follows fractional vans.

It starts with the roads between neighbours, and gains roads and cuts as they are needed. Its
duals are the prices at which whole routes are then valued.
"""

import math

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import WarmModel
from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.exact.prices import Estimate, Prices, lot_prices
from lockroute.shift.exact.relaxed import Relaxed
from lockroute.shift.exact.subtours import broken_subtours
from lockroute.shift.loading.exact import add_nested

MAX_SITES = 1_500  # Several matrices of sites by sites are held at once.
_FIRST_NEIGHBOURS = 8
_MAX_ROUNDS = 100
_VIOLATION = 1e-3


class ArcRelaxation:
    """Arrays of variables and rows are by locker, so site `s` is at `s - 1`."""

    def __init__(self, relaxed: Relaxed) -> None:
        self.relaxed, self.model = relaxed, WarmModel(relaxed.ceiling)
        self.travel = relaxed.arrays.travel
        self.capacity = int(relaxed.fleet.room[:, 0].max())
        self.rate = float(relaxed.fleet.cost_per_minute.min())
        self.is_absent = self.travel <= relaxed.fleet.minutes.max()
        """The usable roads that are not in the model."""
        np.fill_diagonal(self.is_absent, False)
        self.tails = self.heads = self.driven = self.cut_rows = np.empty(0, dtype=np.int64)
        self.cut_sets = np.empty((0, relaxed.num_sites), dtype=bool)
        self._add_lockers()
        self._add_fleet()
        self._add_roads(*np.nonzero(self._first_roads()))

    def solve(self, vans: range, budget: Budget) -> tuple[float, Estimate | None]:
        """A bound on the plans with so many vans, and the last optimum that was reached."""
        self.model.set_limits(self.num_vans, vans[0], vans[-1])
        bound, optimum = -math.inf, None
        for _ in range(_MAX_ROUNDS):
            answer = self.model.solve(budget)
            if answer.duals is None:
                break
            # A locker is entered once, so of the absent roads into it only the best can count.
            reduced = self._absent_costs(answer.duals)
            absent = reduced.min(axis=0).clip(max=0).sum()
            worth = self.relaxed.total_worth - self.relaxed.rounding_error
            bound = max(bound, worth + answer.bound + absent)
            if answer.values is None:
                break
            optimum = Estimate(bound, self._prices(answer.duals), answer.values[self.num_vans])
            if bound >= self.relaxed.ceiling or not self._grow(answer.values, reduced, budget):
                break
        return bound, optimum

    def _add_lockers(self) -> None:
        relaxed, model = self.relaxed, self.model
        zeros, lockers = np.zeros(relaxed.num_sites), relaxed.offer_site - 1
        self.visited = model.add_variables(zeros[1:])
        self.placed, self.lot_rows = relaxed.add_offers(model)
        relaxed.limit_lockers(model, self.placed, self.visited)
        self.entering, self.leaving = model.add_rows(lower=[zeros, zeros], upper=0)
        model.add_terms([self.entering[1:], self.leaving[1:]], self.visited, -1)
        self.unloading = np.append(-1, model.add_rows(lower=zeros[1:], upper=0))
        model.add_terms(self.unloading[relaxed.offer_site], self.placed, -1)

        # One row for each locker stands in for most of the rows that tie an offer to its visit.
        rows = model.add_rows(upper=zeros[1:])
        is_captive = ~relaxed.is_flexible[relaxed.offer_lot]
        model.add_terms(rows[lockers[is_captive]], self.placed[is_captive])
        model.add_terms(
            rows,
            self.visited,
            -np.bincount(lockers[is_captive], relaxed.offer_count[is_captive], len(rows)),
        )

    def _add_fleet(self) -> None:
        """Cells and minutes are pooled over the fleet, and roads cost the lowest rate."""
        relaxed, model, fleet = self.relaxed, self.model, self.relaxed.fleet
        self.num_vans = int(model.add_variables([0], upper=fleet.count.sum())[0])
        vans = model.add_variables(fleet.fixed_cost, upper=fleet.count)
        counted = model.add_rows(lower=0, upper=0)
        model.add_terms(counted, vans)
        model.add_terms([counted, self.entering[0], self.leaving[0]], self.num_vans, -1)
        # A dear way to stay at home, so that no bound rests on a solver's word for "infeasible".
        idle = model.add_variables([relaxed.ceiling], upper=fleet.count.sum())
        model.add_terms([self.entering[0], self.leaving[0]], idle)

        self.cell_rows = model.add_rows(upper=np.zeros(relaxed.arrays.num_sizes))
        model.add_terms(self.cell_rows, vans[:, None], -fleet.room)
        rows = np.broadcast_to(self.cell_rows, (len(self.placed), len(self.cell_rows)))
        add_nested(model, rows, self.placed, relaxed.offer_size)

        surcharge = fleet.cost_per_minute - self.rate
        driving = model.add_variables(surcharge, upper=fleet.minutes * fleet.count)
        rows = model.add_rows(upper=np.zeros(len(fleet)))
        model.add_terms(rows, [driving, vans], [np.ones(len(fleet)), -fleet.minutes])
        self.driving_row, minute_row = model.add_rows(upper=[0, 0])
        model.add_terms([[self.driving_row], [minute_row]], driving, [[-1], [1]])
        model.add_terms(minute_row, vans, -fleet.minutes)
        model.add_terms(minute_row, self.visited, relaxed.arrays.stop_minutes[1:])
        model.add_terms(minute_row, self.placed, relaxed.arrays.unload_minutes)

    def _first_roads(self) -> Bools:
        is_first = np.zeros_like(self.is_absent)
        count = min(_FIRST_NEIGHBOURS, len(is_first) - 1)
        nearest = np.argpartition(np.where(self.is_absent, self.travel, np.inf), count)[:, :count]
        np.put_along_axis(is_first, nearest, True, axis=1)
        is_first[0] = True
        return np.asarray((is_first | is_first.T) & self.is_absent)

    def _add_roads(self, tails: Ints, heads: Ints) -> None:
        model, minutes = self.model, self.travel[tails, heads]
        driven = model.add_variables(self.rate * minutes)
        model.add_terms([self.leaving[tails], self.entering[heads]], driven)
        model.add_terms(self.driving_row, driven, minutes)
        cuts, roads = np.nonzero(self.cut_sets[:, tails] & self.cut_sets[:, heads])
        model.add_terms(self.cut_rows[cuts], driven[roads])
        self.is_absent[tails, heads] = False
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.driven = np.append(self.driven, driven)

        tails, heads, driven = tails[heads > 0], heads[heads > 0], driven[heads > 0]
        filled = model.add_variables(np.zeros(len(heads)))  # The load, as a share of a van.
        model.add_terms(model.add_rows(upper=np.zeros(len(heads))), [filled, driven], [[1], [-1]])
        model.add_terms(self.unloading[heads], filled, self.capacity)
        model.add_terms(self.unloading[tails[tails > 0]], filled[tails > 0], -self.capacity)

    def _absent_costs(self, duals: Floats) -> Floats:
        """The reduced cost of each absent road, driven empty or full, whichever is less."""
        load_price = self.capacity * duals[self.unloading]  # No road of the depot is absent.
        reduced = np.where(self.is_absent, self.travel, 0) * (self.rate - duals[self.driving_row])
        reduced -= duals[self.leaving, None] + duals[self.entering]
        reduced += (load_price[:, None] - load_price).clip(max=0)
        for cut in np.flatnonzero(duals[self.cut_rows]):
            sites = np.flatnonzero(self.cut_sets[cut])
            reduced[sites[:, None], sites] -= duals[self.cut_rows[cut]]
        return np.where(self.is_absent, reduced, 0.0)

    def _grow(self, values: Floats, reduced: Floats, budget: Budget) -> bool:
        """Adds the cuts that `values` break, and the best absent roads. Says if there were any."""
        relaxed, model = self.relaxed, self.model
        size = model.num_rows
        visited = self.visited[relaxed.offer_site - 1]
        is_broken = values[self.placed] > relaxed.offer_count * (values[visited] + _VIOLATION)
        rows = model.add_rows(upper=np.zeros(is_broken.sum()))
        model.add_terms(rows, self.placed[is_broken])
        model.add_terms(rows, visited[is_broken], -relaxed.offer_count[is_broken])

        driven = np.zeros(self.travel.shape)
        driven[self.tails, self.heads] = values[self.driven]
        self._add_subtour_cuts(broken_subtours(driven, budget), np.append(0, values[self.visited]))

        heads = np.flatnonzero(reduced.min(axis=0) < -1e-9 * relaxed.ceiling)
        self._add_roads(reduced.argmin(axis=0)[heads], heads)
        return model.num_rows > size

    def _add_subtour_cuts(self, sets: Bools, visits: Floats) -> None:
        """The roads within a set number at most its visits, less that to any one locker."""
        rows = self.model.add_rows(upper=np.zeros(len(sets)))
        cuts, roads = np.nonzero(sets[:, self.tails] & sets[:, self.heads])
        self.model.add_terms(rows[cuts], self.driven[roads])
        self.cut_rows, self.cut_sets = (
            np.append(self.cut_rows, rows),
            np.vstack([self.cut_sets, sets]),
        )
        counted = sets.copy()
        counted[np.arange(len(sets)), (sets * visits).argmax(axis=1)] = False
        cuts, sites = np.nonzero(counted)
        self.model.add_terms(rows[cuts], self.visited[sites - 1], -1)

    def _prices(self, duals: Floats) -> Prices:
        # A toll is what one more visit would save: by itself, and on the offers that it caps.
        relaxed, reduced = self.relaxed, self.model.reduced_costs(duals)
        capped = reduced[self.placed].clip(max=0) * relaxed.offer_count
        saving = np.bincount(relaxed.offer_site - 1, capped, len(self.visited))
        return Prices(
            toll=(-reduced[self.visited] - saving).clip(min=0),
            rent=np.zeros(len(relaxed.fleet)),
            cell=np.tile(-duals[self.cell_rows[1:]], (len(relaxed.fleet), 1)),
            lot=lot_prices(relaxed, duals[self.lot_rows]),
        )
