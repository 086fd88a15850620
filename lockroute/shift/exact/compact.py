"""The whole shift as one MIP: (1)-(17) of Orenstein, Raviv and Sadan (2019), and a smaller kin.

The paper follows each parcel along the roads. The *flow* form follows only a count for each size,
and limits it on every road. Both gain a layer of x for each kind of van, stop times and hours.
"""

import math

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import Model, solve_mip_with_bound
from lockroute.core.types import Floats
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.exact.relaxed import Relaxed, relax
from lockroute.shift.loading.exact import add_nested
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import unloaded

_SOLVER_TOLERANCE = 1e-6  # The share that a MIP's figures may be off by.


def compact_bound(best: Incumbent, budget: Budget, *, by_parcel: bool) -> float:
    """Solves the MIP within the budget, whose iterations are nodes. Better plans go into `best`."""
    best.offer(unloaded(best.arrays))
    relaxed = relax(best, by_parcel=by_parcel)
    if not len(relaxed.fleet) or not len(relaxed.offer_lot):
        return math.inf
    model = CompactModel(relaxed, by_parcel)
    cutoff = best.value - relaxed.total_worth
    answer = solve_mip_with_bound(model, budget, max_nodes=budget.iterations, cutoff=cutoff)
    if answer.values is not None:
        best.try_tours(model.tours(answer.values), budget)
    bound = relaxed.total_worth + (answer.objective if answer.is_optimal else answer.bound)
    is_finished = answer.is_optimal or answer.bound == cutoff
    if is_finished and bound + relaxed.rounding_error >= best.cutoff:
        return math.inf
    return bound - relaxed.rounding_error - _SOLVER_TOLERANCE * relaxed.usual_cost


class CompactModel(Model):
    """Minimises transport less the worth delivered, which is (1) but for a constant."""

    def __init__(self, relaxed: Relaxed, by_parcel: bool) -> None:
        super().__init__()
        self.relaxed, fleet, travel = relaxed, relaxed.fleet, relaxed.arrays.travel
        is_road = (travel <= fleet.minutes.max()) & ~np.eye(len(travel), dtype=bool)
        self.tails, self.heads = np.nonzero(is_road)
        self.minutes = travel[is_road]
        cost = np.outer(fleet.cost_per_minute, self.minutes)
        self.driven = self.add_variables(cost + np.outer(fleet.fixed_cost, self.tails == 0))  # x
        self.visited = self.add_variables(np.zeros(len(travel) - 1))  # (5)
        self.placed, _ = relaxed.add_offers(self, integer=True)  # z, with (12)
        relaxed.limit_lockers(self, self.placed, self.visited)  # (4)
        self._add_vans()
        self._add_loads(by_parcel)
        self._add_times()

    def tours(self, values: Floats) -> list[Tour]:
        """A cycle that misses the depot carries nothing, and is left out."""
        kinds, roads = np.nonzero(values[self.driven] > 0.5)
        tails, heads = self.tails[roads], self.heads[roads]
        following, routes = dict(zip(tails.tolist(), heads.tolist(), strict=True)), []
        for kind, site in zip(kinds[tails == 0].tolist(), heads[tails == 0].tolist(), strict=True):
            sites = [site]
            while following[sites[-1]]:
                sites.append(following[sites[-1]])
            routes.append((kind, tuple(sites)))
        return self.relaxed.fleet.tours(routes)

    def _add_vans(self) -> None:
        fleet, driven = self.relaxed.fleet, self.driven
        balance = self.add_rows(lower=np.zeros((len(fleet), self.relaxed.num_sites)), upper=0)
        self.add_terms(balance[:, self.heads], driven)  # (6)
        self.add_terms(balance[:, self.tails], driven, -1)
        visits = self.add_rows(lower=np.zeros(len(self.visited)), upper=0)
        self.add_terms(visits, self.visited, -1)
        self.add_terms(visits[self.heads[self.heads > 0] - 1], driven[:, self.heads > 0])
        self.add_terms(self.add_rows(upper=fleet.count)[:, None], driven[:, self.tails == 0])

    def _add_loads(self, by_parcel: bool) -> None:
        """Nothing rides back to the depot, which gives (13)."""
        relaxed, fleet = self.relaxed, self.relaxed.fleet
        tails, heads, driven = (
            x[..., self.heads > 0] for x in (self.tails, self.heads, self.driven)
        )
        sizes = relaxed.lot_size if by_parcel else np.arange(relaxed.arrays.num_sizes)
        carried = self.add_variables(  # y
            np.zeros((len(sizes), len(heads))),
            upper=1 if by_parcel else fleet.room.max(axis=0)[:, None],
            integer=by_parcel,
        )
        balance = self.add_rows(lower=np.zeros((len(sizes), len(self.visited))), upper=0)
        self.add_terms(balance[:, heads - 1], carried)  # (7), (8)
        self.add_terms(balance[:, tails[tails > 0] - 1], carried[:, tails > 0], -1)
        goods = relaxed.offer_lot if by_parcel else relaxed.offer_size
        self.add_terms(balance[goods, relaxed.offer_site - 1], self.placed, -1)

        if by_parcel:
            rows = self.add_rows(upper=np.zeros(carried.shape))  # (2)
            self.add_terms(rows, carried)
            self.add_terms(rows, driven[:, None], -1)
            carried, driven = carried[:, tails == 0], driven[:, tails == 0]
        rows = self.add_rows(upper=np.zeros((driven.shape[1], fleet.room.shape[1])))  # (3)
        self.add_terms(rows, driven[:, :, None], -fleet.room[:, None])
        add_nested(self, np.tile(rows, (len(sizes), 1)), carried.ravel(), sizes.repeat(len(rows)))

    def _add_times(self) -> None:
        """(9) to (11), on when work begins and ends at each locker. Each binds only if driven."""
        arrays, shifts = self.relaxed.arrays, self.relaxed.fleet.minutes
        horizon, zeros = shifts.max(), np.zeros(len(self.visited))
        begins = self.add_variables(zeros, upper=horizon, integer=False)  # u
        closes = np.minimum(arrays.closes[1:] + _SOLVER_TOLERANCE, horizon)
        ends = self.add_variables(zeros, upper=closes, integer=False)
        rows = self.add_rows(lower=zeros)
        self.add_terms(rows, begins)
        self.add_terms(rows, self.visited, -arrays.opens[1:].clip(max=2 * horizon))
        rows = self.add_rows(lower=zeros, upper=0)
        self.add_terms(rows, [ends, begins], [[1], [-1]])
        self.add_terms(rows, self.visited, -arrays.stop_minutes[1:].clip(max=2 * horizon))
        self.add_terms(rows[self.relaxed.offer_site - 1], self.placed, -arrays.unload_minutes)

        is_out, is_home = self.tails == 0, self.heads == 0
        slack = np.append(0, closes)[self.tails]  # Enough to free a road that is not driven.
        rows = self.add_rows(upper=slack)
        self.add_terms(rows, self.driven, slack + self.minutes - np.outer(shifts, is_home))
        self.add_terms(rows[~is_out], ends[self.tails[~is_out] - 1])
        self.add_terms(rows[~is_home], begins[self.heads[~is_home] - 1], -1)
