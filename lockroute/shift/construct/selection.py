"""Selects the best routes from a pool, and loads them.

The whole model is too slow for thousands of routes, so a small one goes first. In it, the worth
delivered is limited only by ceilings. Its choice is loaded, which gives a plan and a further
ceiling, as in Benders' decomposition. Its reduced costs then tell which routes the whole model
needs to see.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import solve_lp, solve_mip, solve_mip_with_bound
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.changes.choice import Chooser, Draft
from lockroute.shift.changes.shares import fair_shares
from lockroute.shift.changes.trips import Trip
from lockroute.shift.construct.selection_model import PackingModel, SelectionModel
from lockroute.shift.solution import plain_cost

_MOST_ROUNDS = 12
_ROUNDS_SHARE = 0.7  # Of the time.
_TRIPS_PER_SITE = 3  # That the small model may choose from in a round.
_NODES_PER_ROUND = 50


class _Cut(NamedTuple):
    granted: float
    earnings: Floats


class Selection:
    """A search in one pool. `best` is valid throughout, and `on_plan` hears of each plan tried."""

    def __init__(
        self,
        pool: Sequence[Trip],
        chooser: Chooser,
        on_plan: Callable[[Draft], None] = lambda _: None,
    ) -> None:
        self._pool, self._chooser, self._on_plan = pool, chooser, on_plan
        self._arrays, self._worth = chooser.arrays, chooser.at_stake
        self._floors = np.zeros(len(pool))  # No plan with a trip costs less than its floor.
        self._settled, self._settled_at = set[int](), 0.0  # Nor does one of these trips alone.
        self.best = chooser.draft({})

    def consider(self, choice: Sequence[int], placed: Ints | None = None) -> Draft:
        """Loads the trips at some indices, which must fit together."""
        draft = self._chooser.draft({index: self._pool[index] for index in choice}, placed)
        if draft.cost < self.best.cost:
            self.best = draft
        self._on_plan(self.best)
        return draft

    def solve(
        self, *, gap: float = 0.0, max_routes: int | None = None, max_nodes: int | None = None
    ) -> Draft:
        """The optimum, unless the budget or a limit on the whole model prevents it.

        That model is skipped if it could save no more than the share `gap` of the cost, and under
        the parcels' rules, which it does not describe.
        """
        budget = self._chooser.budget
        if not self._pool or not self._worth:
            return self.best
        self._approximate(budget.part(_ROUNDS_SHARE))
        if self._arrays.has_parcel_rules:
            return self.best
        goal = self.best.cost - gap * plain_cost(self._arrays, self.best.cost)
        order = np.argsort(self._floors, kind="stable")
        slack = 1e-7 * self._worth  # Floors are only as exact as the LP solver.
        hopeful = order[self._floors[order] < goal + slack][:max_routes].tolist()
        is_settled = self._settled.issuperset(hopeful) and self._settled_at >= goal * (1 - 1e-12)
        if hopeful and not is_settled and not budget.is_spent():
            indices = sorted({*hopeful, *self.best.trips})
            model = SelectionModel(self._arrays, [self._pool[index] for index in indices])
            values = solve_mip(model, budget, max_nodes=max_nodes).values
            if values is not None:
                self.consider([indices[x] for x in model.choice(values)], model.loading(values))
        return self.best

    def _approximate(self, budget: Budget) -> None:
        ceilings, tried = self._chooser.ceilings, set()
        draft = self.consider(self._guess(budget))
        cuts, fresh = (
            [],
            [ceilings.at_full_worth(), ceilings.at(0.0, np.zeros(len(self._arrays.promised)))],
        )
        for _ in range(_MOST_ROUNDS):
            for ceiling in *fresh, *self._chooser.ceilings_near(draft):
                if budget.is_spent():
                    return
                cuts.append(_Cut(ceiling.granted, ceiling.earnings(self._pool)))
            choice, fresh = self._choose(cuts, budget), []
            if choice is None or choice in tried:
                return
            tried.add(choice)
            draft = self.consider(choice, draft.placed)

    def _guess(self, budget: Budget) -> list[int]:
        """A first choice, as if each locker got its fair share of parcels. Rounds an LP."""
        arrays, shares = self._arrays, fair_shares(self._arrays)
        model = PackingModel(arrays, self._pool)
        load, worth = (
            np.bincount(model.stop_trip, each[model.stop_site])
            for each in (shares.load[:, 0], shares.worth)
        )
        lost = 1 - np.minimum(1, [trip.room for trip in self._pool] / np.maximum(load, 1e-9))
        earnings = worth * (1 - lost * (1 + lost) / 2)  # The cheapest are left behind first.
        costs = np.array([trip.cost for trip in self._pool])
        gainful = np.flatnonzero(earnings > costs)
        order = gainful[np.argsort(costs[gainful] / earnings[gainful], kind="stable")]
        if len(order) and not budget.is_spent():
            model = self._small_model([_Cut(0.0, earnings)], order)
            if (values := solve_lp(model, budget).values) is not None:
                order = order[np.argsort(-values[model.chosen], kind="stable")]
        return _packed(arrays, self._pool, order)

    def _choose(self, cuts: list[_Cut], budget: Budget) -> tuple[int, ...] | None:
        """The small model's choice among the trips with the least reduced costs."""
        model = self._small_model(cuts, np.arange(len(self._pool)))
        relaxed = solve_lp(model, budget)
        if relaxed.duals is None:
            return None
        terms = model.matrices()
        paid = np.repeat(relaxed.duals, np.diff(terms.starts)) * terms.weights
        reduced = terms.cost / terms.scale - np.bincount(terms.columns, paid, len(terms.cost))
        self._floors = self._worth + relaxed.bound + np.maximum(reduced[model.chosen], 0)
        cheapest = np.argsort(self._floors, kind="stable")[
            : _TRIPS_PER_SITE * self._arrays.num_visits
        ]
        indices = np.union1d(cheapest, list(self.best.trips)).astype(np.int64)
        model = self._small_model(cuts, indices)
        answer = solve_mip_with_bound(model, budget, max_nodes=_NODES_PER_ROUND)
        self._settled, self._settled_at = set(indices.tolist()), self._worth + answer.bound
        values = answer.values
        return None if values is None else tuple(indices[model.choice(values)].tolist())

    def _small_model(self, cuts: list[_Cut], indices: Ints) -> PackingModel:
        model = PackingModel(self._arrays, [self._pool[index] for index in indices])
        unit = max(self._arrays.worth.max(), self._arrays.share_bonus)
        delivered = model.add_variables(-unit, upper=self._worth / unit, integer=False)
        for cut in cuts:
            row = model.add_rows(upper=cut.granted / unit)
            model.add_terms(row, delivered)
            model.add_terms(row, model.chosen, -cut.earnings[indices] / unit)
        return model


def _packed(arrays: ShiftArrays, pool: Sequence[Trip], order: Ints) -> list[int]:
    """Takes each trip in turn that fits with those before it."""
    spare, visited, choice = arrays.van_count.tolist(), set[int](), []
    for index in order.tolist():
        trip = pool[index]
        if spare[trip.van] and visited.isdisjoint(trip.sites):
            spare[trip.van] -= 1
            visited.update(trip.sites)
            choice.append(index)
    return choice
