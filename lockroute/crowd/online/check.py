"""Checks a value table against the Bellman equations. Shares no code with the programme."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.plan import Plan
from lockroute.core.types import Floats
from lockroute.core.verdict import Verdict, Violation
from lockroute.crowd.online.instance import MINUTES_PER_DAY, Network
from lockroute.crowd.online.table import ValueTable, as_array

_TOLERANCE = 1e-5  # Relative, so that a table rounded to six digits passes.
_MAX_CELLS_NAMED = 50


def check(network: Network, table: Plan) -> Verdict:
    if not isinstance(table, ValueTable):
        raise InputError("the plan has no `values`, so it is not the plan of an online network")
    if broken := misfit(network, table):
        return Verdict(math.nan, (broken,))
    values, row = as_array(table), network.index
    cells = ((x.per_day, values[row[x.origin], row[x.destination]]) for x in network.flows)
    cost = math.fsum(per_day * value for per_day, value in cells if value < math.inf)
    violations = list(_wrong_cells(network, values))
    if table.cost is not None and not math.isclose(table.cost, cost, rel_tol=_TOLERANCE):
        message = f"the plan says {table.cost:.6g} a day, but its values give {cost:.6g}"
        violations.append(Violation("wrong_cost", message))
    return Verdict(cost, tuple(violations))


def misfit(network: Network, table: ValueTable) -> Violation | None:
    """Why the table cannot be one for these points, if it cannot."""
    size = len(network.points)
    if {len(table.values), *map(len, table.values)} != {size}:
        return Violation("wrong_shape", f"values should have {size} rows of {size} entries")
    if table.points and list(table.points) != list(network.index):
        return Violation("wrong_points", "the table is for other points, or for another order")
    return None


def _wrong_cells(network: Network, values: Floats) -> Iterator[Violation]:
    expected, ids = _right_hand_sides(network, values), list(network.index)
    wrong = np.argwhere(~np.isclose(values, expected, rtol=_TOLERANCE, atol=0))
    for i, j in wrong[:_MAX_CELLS_NAMED]:
        given, due = (
            f"{x:.6g}" if x < math.inf else "null" for x in (values[i, j], expected[i, j])
        )
        message = f"from {ids[i]!r} to {ids[j]!r} is {given}, but the equations give {due}"
        yield Violation("wrong_value", message)
    if len(wrong) > _MAX_CELLS_NAMED:
        yield Violation("wrong_value", f"and {len(wrong) - _MAX_CELLS_NAMED} more")


def _right_hand_sides(network: Network, values: Floats) -> Floats:
    """Equations (3.4) and (3.5) of Tenzer (2018), applied once to every cell."""
    passing = defaultdict(list)
    for journey in network.journeys:
        points = [network.index[point] for point in journey.points]
        for position, point in enumerate(points[:-1], 1):
            if journey.per_day > 0:
                passing[point].append((points[position:], journey.per_day))
    delay_cost, expected = network.delay_cost_per_day, np.full(values.shape, math.inf)
    can_hold = np.array([point.capacity != 0 for point in network.points])
    for point, couriers in passing.items():
        drops = can_hold & (network.travel[point] < math.inf)
        drops[point] = False
        days = network.travel[point, drops] / MINUTES_PER_DAY
        via = np.full(values.shape, math.inf)
        via[drops] = values[drops] + (network.rewards[point, drops] + delay_cost * days)[:, None]
        starts = np.cumsum([0, *(len(ahead) for ahead, _ in couriers[:-1])])
        passed = [drop for ahead, _ in couriers for drop in ahead]
        offers = np.minimum.reduceat(via[passed], starts).T
        order = np.argsort(offers)
        rates = np.array([per_day for _, per_day in couriers])[order]
        totals = delay_cost + np.cumsum(rates * np.take_along_axis(offers, order, 1), axis=1)
        expected[point] = np.min(totals / np.cumsum(rates, axis=1), axis=1)
    np.fill_diagonal(expected, 0)
    return expected
