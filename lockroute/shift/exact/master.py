"""Column generation: the tolls on lockers at which priced routes give the best bound.

With a toll for each visit and a rent for each van, a plan of `k` routes costs at least `k` times
the cheapest route, less all tolls and rents. The LP only suggests tolls; no bound is read from it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import WarmModel
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.relaxed import Relaxed

_MAX_ROUNDS = 500
_SMOOTHING = 0.8  # The weight of the best tolls so far against the LP's (Wentges, 1997).
_CLOSE_ENOUGH = 2e-4  # Of the ceiling.


class Column(NamedTuple):
    kind: int
    sites: Ints
    cost: float
    """At the prices, without tolls and rent."""


class Routes(Protocol):
    """All routes, or more, at fixed prices."""

    base: float

    def cheapest(
        self, tolls: Floats, rents: Floats, budget: Budget, /
    ) -> tuple[float, list[Column]] | None:
        """The least cost with tolls and rent, and some cheap routes. None if time ran out."""


class Tolls(NamedTuple):
    bound: float
    lockers: Floats
    rents: Floats
    cheapest: float


def better_tolls(
    relaxed: Relaxed, routes: Routes, num_vans: int, first: Floats, budget: Budget
) -> Iterator[Tolls]:
    """Yields tolls with ever higher bounds on the plans with `num_vans` vans, at least one."""
    num_lockers, model = relaxed.num_sites - 1, WarmModel(relaxed.ceiling)
    limits = np.append(np.ones(num_lockers), relaxed.fleet.count)
    rows, van_row = model.add_rows(upper=limits), model.add_rows(lower=num_vans, upper=num_vans)
    model.add_terms(van_row, model.add_variables([relaxed.ceiling], upper=num_vans))
    centre = point = duals = np.append(first, np.zeros(len(relaxed.fleet)))
    best, van_dual, smoothing = -math.inf, math.inf, _SMOOTHING
    for _ in range(_MAX_ROUNDS):
        tolls, rents = point[:num_lockers], point[num_lockers:]
        if (priced := routes.cheapest(tolls, rents, budget)) is None:
            return
        cheapest, columns = priced
        charged = float(point @ limits)
        bound = routes.base + num_vans * cheapest - charged * (1 + 1e-13)
        if bound > best:
            best, centre = bound, point
            yield Tolls(bound, tolls, rents, cheapest)

        num_before = model.num_variables
        for kind, sites, cost in columns:
            members = np.append(sites - 1, num_lockers + kind)
            if cost + duals[members].sum() < van_dual - 1e-9 * relaxed.ceiling:
                variable = model.add_variables([cost], upper=np.inf)
                model.add_terms(np.append(rows[members], van_row), variable)
        if model.num_variables == num_before and not smoothing:
            return
        smoothing = _SMOOTHING if model.num_variables > num_before else max(0, smoothing - 0.3)
        answer = model.solve(budget)
        if answer.values is None or answer.duals is None:
            return
        if routes.base + answer.objective - best < _CLOSE_ENOUGH * relaxed.ceiling:
            return
        duals, van_dual = -answer.duals[rows], answer.duals[van_row]
        point = smoothing * centre + (1 - smoothing) * duals
