"""Column generation: the tolls on lockers at which priced routes give the best bound.

With a toll for each visit and a rent for each van, a plan of `k` routes costs at least the `k`
cheapest routes, less all tolls and rents. The LP only suggests tolls, from a box around the best
so far (Marsten et al., 1975). No bound is read from it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.milp import WarmModel
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.relaxed import Relaxed

_MAX_ROUNDS = 300
_BOX = 0.03  # Its half-width at first, as a share of a locker's part of the cost.
_CLOSE_ENOUGH = 1e-4  # Of the cost.


class Column(NamedTuple):
    kind: int
    sites: Ints
    cost: float
    """At the prices, without tolls and rent."""


class Routes(Protocol):
    """All routes, or more, at fixed prices."""

    @property
    def base(self) -> float: ...

    def cheapest(
        self, num_vans: int, tolls: Floats, rents: Floats, budget: Budget, /
    ) -> tuple[float, list[Column]] | None:
        """A bound on what so many disjoint routes cost with tolls and rents, and some cheap ones.

        None if time runs out.
        """


class Tolls(NamedTuple):
    bound: float
    lockers: Floats
    rents: Floats


def better_tolls(
    relaxed: Relaxed, routes: Routes, num_vans: int, first: Floats, budget: Budget
) -> Iterator[Tolls]:
    """Yields the best tolls so far after each round, with their bound on plans of `num_vans`."""
    num_lockers, model = relaxed.num_sites - 1, WarmModel(relaxed.ceiling)
    limits = np.append(np.ones(num_lockers), relaxed.fleet.count)
    rows, van_row = model.add_rows(upper=limits), model.add_rows(lower=num_vans, upper=num_vans)
    model.add_terms(van_row, model.add_variables([relaxed.ceiling], upper=num_vans))
    walls = model.add_variables(np.zeros((2, num_lockers)), upper=np.inf)
    model.add_terms(rows[:num_lockers], walls, [[-1], [1]])

    centre = point = duals = np.append(first, np.zeros(len(relaxed.fleet)))
    best, van_dual, promised = Tolls(-math.inf, first, centre[num_lockers:]), math.inf, math.inf
    width = _BOX * relaxed.usual_cost / num_lockers
    for _ in range(_MAX_ROUNDS):
        tolls, rents = point[:num_lockers], point[num_lockers:]
        if (priced := routes.cheapest(num_vans, tolls, rents, budget)) is None:
            return
        bound = routes.base + priced[0] - float(point @ limits) * (1 + 1e-13)
        if bound > best.bound:
            if bound - best.bound > 0.45 * (promised - best.bound):
                width *= (
                    1.5  # The half step gave all that the LP promised, so the box is too tight.
                )
            best, centre = Tolls(bound, tolls, rents), point
            model.set_costs(walls, [width + tolls, width - tolls])
        yield best

        for kind, sites, cost in priced[1]:
            members = np.append(sites - 1, num_lockers + kind)
            if cost + duals[members].sum() < van_dual:
                variable = model.add_variables([cost], upper=np.inf)
                model.add_terms(np.append(rows[members], van_row), variable)
        answer = model.solve(budget)
        if answer.values is None or answer.duals is None:
            return
        promised = routes.base + answer.objective
        if promised - best.bound < _CLOSE_ENOUGH * relaxed.usual_cost:
            return
        duals, van_dual = -answer.duals[rows], float(answer.duals[van_row])
        point = (centre + duals) / 2
