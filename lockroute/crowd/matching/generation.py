"""Column generation for the bound, then a MIP for whole parcels, and another for the proof."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.fields import Share
from lockroute.core.method import Run
from lockroute.core.milp import Model, WarmModel, solve_mip_with_bound
from lockroute.core.params import Params
from lockroute.core.plan import Plan
from lockroute.crowd.matching.instance import Matching
from lockroute.crowd.matching.master import WHOLE, Master
from lockroute.crowd.matching.packing import Packing
from lockroute.crowd.matching.plans import to_choice, to_plan
from lockroute.crowd.matching.pricing import Prices, best_columns, offers
from lockroute.crowd.matching.segments import Choice, Column, Graph, graph_of

_ROOT_SHARE = 0.6  # Of the time, at most, for the bound.
_SPARE_COLUMNS = 2  # For each batch and round, beyond one for each parcel.
_DIVE_SHARE = 0.2  # Of the couriers whom the LP splits, settled in one step.
_POLISH_NODES = 50
_MAX_LISTED = 30_000  # A MIP with more columns proves little in any reasonable time.


@dataclass(frozen=True, kw_only=True)
class Auto(Params):
    """The method of Stokkink, Cordeau and Geroliminis (2024). An iteration is a round of pricing.

    It stops once the plan is proven to be within `gap` of the best.
    """

    gap: Share = 0.0

    def construct(self, instance: Matching, run: Run, /) -> Plan:
        return self._solve(graph_of(instance), [], run)

    def improve(self, instance: Matching, plan: Plan, run: Run, /) -> Plan:
        return self._solve(graph_of(instance), to_choice(graph_of(instance), plan), run)

    def _solve(self, graph: Graph, start: Choice, run: Run) -> Plan:
        search = _Search(graph, start, run, self.gap)
        for step in search.relax, search.dive, search.polish, search.close:
            if not search.is_done:
                step()
        plan = to_plan(graph, search.best.choice)
        is_optimal = search.bound - search.best.profit <= search.tolerance
        run.lower_bound = plan.cost if is_optimal else -search.bound
        return plan


class _Search:
    """`best` and `bound`, both profits, hold from the start, so it can stop at any time."""

    def __init__(self, graph: Graph, start: Choice, run: Run, gap: float) -> None:
        self.graph, self.run, self.gap = graph, run, gap
        self.prices = Prices.of_pay(graph)
        """Those that prove `priced_bound`."""
        largest = float(self.prices.worth.max(initial=0.0))
        self.least_gain = 1e-9 * largest
        self.tolerance = 2 * self.least_gain * len(graph.instance.parcels)
        self.lp = WarmModel(largest)
        self.master, self.best = Master(graph, self.lp), Packing(graph, start)
        self.master.add(start)
        self.in_use: list[tuple[Column, float]] = []
        """The last LP solution."""
        _, gains = self._price(self.prices, math.inf, run.budget, self.least_gain)
        self.bound = self.priced_bound = gains
        self._round()

    @property
    def is_done(self) -> bool:
        wanted = max(self.tolerance, self.gap * self.bound)
        return self.run.budget.is_spent() or self.bound - self.best.profit <= wanted

    def relax(self) -> None:
        """Algorithm 1: paths with one transfer at most come first, until few are found."""
        budget = self.run.budget.part(_ROOT_SHARE)
        for max_transfers in 1, math.inf:
            while not budget.is_spent(self.run.iterations):
                answer = self.lp.solve(budget)
                if answer.values is None or answer.duals is None:
                    break
                self.in_use = self.master.in_use(answer.values)
                prices = self.master.prices(answer.duals)
                num_rows = self.master.limit_hubs(answer.values)
                num_columns, gains = self._price(prices, max_transfers, budget, self.least_gain)
                # By weak duality this holds for any prices, long before they settle.
                if max_transfers == math.inf and gains - answer.bound < self.priced_bound:
                    self.bound = self.priced_bound = gains - answer.bound
                    self.prices = prices
                self.run.report(-self.best.profit, iterations=1)
                is_waning = max_transfers == 1 and num_columns <= len(self.master.sizes) / 4
                if is_waning or num_columns == num_rows == 0:
                    break
        self._round()

    def dive(self) -> None:
        """Settles split couriers on a shared segment, which leaves little to a small MIP."""
        graph, budget = self.graph, self.run.budget.part(0.7)
        is_closed = np.zeros(len(graph.pay), bool)
        while (split := self._leading_segments()) and not budget.is_spent():
            for segment in split[: math.ceil(_DIVE_SHARE * len(split))]:
                self.lp.set_limits(self.master.serves[segment], 1, 1)
                is_closed[graph.courier == graph.courier[segment]] = True
                is_closed[segment] = False
            answer = self.lp.solve(budget)
            if answer.values is None or answer.duals is None:
                break
            self.in_use = self.master.in_use(answer.values)
            prices = self.master.prices(answer.duals)
            self.master.limit_hubs(answer.values)
            if not self.run.is_over:
                prices = replace(prices, segments=np.where(is_closed, math.inf, prices.segments))
                self._price(prices, math.inf, budget, self.least_gain)
                self.run.report(-self.best.profit, iterations=1)
        self._round()
        used = {segment for column, _ in self.in_use for segment in column.segments}
        columns = [column for column in self.master.columns if used.issuperset(column.segments)]
        self._choose_among(columns, self.run.budget.part(0.8), _POLISH_NODES)

    def polish(self) -> None:
        """The paper's last step: a MIP on the columns at hand."""
        self._choose_among(self.master.columns, self.run.budget.part(0.8), _POLISH_NODES)

    def close(self) -> None:
        """A better plan uses only paths that lose less than the gap: lists them for a MIP."""
        loss = self.priced_bound - self.best.profit + self.tolerance
        listed = self._list_within(loss)
        budget = self.run.budget.part(0.95)
        if listed is None:  # Too many for a proof, but the best of them may yet improve the plan.
            self._price(self.prices, math.inf, budget, -loss)
            self._choose_among(self.master.columns, budget, budget.iterations)
        else:
            bound = self._choose_among(listed, budget, budget.iterations)
            self.bound = min(self.bound, max(self.best.profit, bound))

    def _leading_segments(self) -> list[int]:
        """Of each courier on several, the shared one with the most load. The clearest first."""
        loads: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for column, value in self.in_use:
            for segment in column.segments:
                loads[self.graph.courier[segment]][segment] += value
        leads = []
        for own in loads.values():
            shared = [(load, x) for x, load in own.items() if x in self.master.serves]
            if shared and len(own) > 1:
                leads.append((max(shared)[0] / sum(own.values()), max(shared)[1]))
        return [segment for _, segment in sorted(leads, reverse=True)]

    def _choose_among(self, columns: Iterable[Column], budget: Budget, nodes: int | None) -> float:
        """Returns a bound on the profit from these and the best plan's own."""
        master = Master(self.graph, Model())
        master.add([*self.best.choice, *columns])
        master.limit_hubs_always()
        start = np.zeros(master.model.num_variables)
        np.add.at(start, [master.columns[column] for column in self.best.choice], 1)
        start[[master.serves[x] for x in self.best.segment_of.values() if x in master.serves]] = 1
        answer = solve_mip_with_bound(master.model, budget, start=start, max_nodes=nodes)
        if answer.values is not None:
            chosen = master.in_use(answer.values)
            self._offer(Packing(self.graph, (x for x, v in chosen for _ in range(round(v)))))
        return math.inf if answer.is_infeasible else -answer.bound

    def _price(
        self, prices: Prices, max_transfers: float, budget: Budget, least_gain: float
    ) -> tuple[int, float]:
        """Adds the paths that gain. Returns their number, and the most that all could gain."""
        columns: Choice = []
        best = np.zeros(len(prices.worth))
        for offer in offers(self.graph, prices, least_gain=least_gain, max_transfers=max_transfers):
            best[offer.batch] = offer.gain
            most = self.master.sizes[offer.batch] + _SPARE_COLUMNS
            columns += best_columns(offer, least_gain, most)
            if budget.is_spent():
                best = np.maximum(prices.worth, 0.0)
                break
        return self.master.add(columns), float(self.master.sizes @ best) + self.tolerance / 2

    def _list_within(self, loss: float) -> Choice | None:
        """None if there are too many."""
        listed: Choice = []
        for offer in offers(self.graph, self.prices, least_gain=-loss):
            for last, gain in zip(offer.ends.tolist(), offer.gains, strict=True):
                paths = offer.sweep.paths(last, gain + loss, _MAX_LISTED)
                listed += (Column(offer.batch, x) for x in islice(paths, _MAX_LISTED))
                if len(listed) >= _MAX_LISTED or offer.sweep.is_cut_short or self.is_done:
                    return None
        return listed

    def _round(self) -> None:
        """Follows the LP solution as far as it fits, then adds the most profitable paths."""
        rounded_up = (x for x, value in self.in_use for _ in range(math.ceil(value - WHOLE)))
        packing = Packing(self.graph, rounded_up)
        gainful = (column for column in self.master.columns if self.graph.profit(column) > 0)
        packing.fill(sorted(gainful, key=self.graph.profit, reverse=True))
        self._offer(packing)

    def _offer(self, packing: Packing) -> None:
        if packing.profit > self.best.profit:
            self.best = packing
        self.run.report(-self.best.profit)
