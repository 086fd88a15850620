"""The form in which methods hold a plan: tours, and a count for each option."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lockroute.core.types import Floats, Ints, Records
from lockroute.shift.arrays import ANY_DEPOT, ShiftArrays
from lockroute.shift.route.timetable import totals
from lockroute.shift.route.tour import Tour


@dataclass(frozen=True, eq=False)
class Solution:
    tours: Sequence[Tour]
    placed: Ints
    """How many parcels each option takes."""
    is_loading_optimal: bool = False


def unloaded(arrays: ShiftArrays, tours: Sequence[Tour] = ()) -> Solution:
    return Solution(tours, np.zeros(len(arrays.option_visit), dtype=np.int64))


def move_costs(arrays: ShiftArrays, tours: Sequence[Tour]) -> Floats:
    """For each option, what a parcel costs there for having left its earlier van."""
    named_at = np.full(arrays.num_visits, -1)
    index_of = {each.name: index for index, each in enumerate(arrays.named)}
    for tour in tours if arrays.named else ():
        named_at[tour.visits] = index_of.get(tour.name or "", -1)
    home = arrays.group_home[arrays.option_group]
    return np.where((home >= 0) & (home != named_at[arrays.option_visit]), arrays.move_cost, 0.0)


def loading_cost(arrays: ShiftArrays, solution: Solution) -> float:
    waiting = arrays.worth[arrays.is_waiting(solution.placed)].sum()
    return float(waiting + (move_costs(arrays, solution.tours) * solution.placed).sum())


def loaded_totals(arrays: ShiftArrays, solution: Solution) -> Records:
    return totals(arrays, solution.tours, visit_counts(arrays, solution.placed))


def objective(arrays: ShiftArrays, solution: Solution) -> float:
    """What methods minimise: the cost, plus any move costs and bonuses of required parcels."""
    return math.fsum(loaded_totals(arrays, solution).cost) + loading_cost(arrays, solution)


def is_better(arrays: ShiftArrays, solution: Solution, other: Solution) -> bool:
    """Cheaper, or at equal cost less time on duty."""
    saving = (cost := objective(arrays, other)) - objective(arrays, solution)
    if abs(saving) > 1e-14 * cost + 1e-12 * plain_cost(arrays, cost):
        return saving > 0
    new, old = (math.fsum(loaded_totals(arrays, each).duty) for each in (solution, other))
    return new < old * (1 - 1e-12)


def plain_cost(arrays: ShiftArrays, value: float) -> float:
    """An objective value without the bonuses in it."""
    bonus = arrays.required_bonus
    return max(0.0, value - bonus * math.floor(value / bonus + 0.25)) if bonus else value


def visit_counts(arrays: ShiftArrays, placed: Ints) -> Ints:
    return np.bincount(arrays.option_visit, placed, arrays.num_visits).astype(np.int64)


def visit_loads(arrays: ShiftArrays, placed: Ints) -> Ints:
    """The nested load of each visit."""
    cells = arrays.option_visit * arrays.num_sizes + arrays.option_size
    loads = np.bincount(cells, placed, arrays.visit_room.size).reshape(arrays.visit_room.shape)
    return nested(loads.astype(float)).astype(np.int64)


def locker_loads(arrays: ShiftArrays, placed: Ints) -> Ints:
    """For each visit, the nested load of all visits to its locker."""
    loads = np.zeros_like(arrays.visit_room)
    np.add.at(loads, arrays.visit_locker, visit_loads(arrays, placed))
    return loads[arrays.visit_locker]


def nested(by_size: Floats) -> Floats:
    """For each row and size, the count of that size and larger."""
    return by_size[:, ::-1].cumsum(axis=1)[:, ::-1]


@dataclass(frozen=True, eq=False)
class Trips:
    """The trips of some tours, numbered through."""

    tour: Ints
    depot: Ints
    of_visit: Ints
    """-1 for a visit that is not made."""


def trips_of(arrays: ShiftArrays, tours: Sequence[Tour]) -> Trips:
    of_visit, rows, starts = (
        np.full(arrays.num_visits, -1),
        list[tuple[int, int]](),
        arrays.vans.start.tolist(),
    )
    for index, tour in enumerate(tours):
        for depot, visits in tour.trips(starts[tour.van]):
            of_visit[visits] = len(rows)
            rows.append((index, depot))
    tour_of, depot_of = np.array(rows, dtype=np.int64).reshape(-1, 2).T
    return Trips(tour_of, depot_of, of_visit)


def usable_options(arrays: ShiftArrays, trips: Trips) -> Ints:
    """Those whose visit is made, on a trip from their parcels' depot."""
    options = np.flatnonzero(trips.of_visit[arrays.option_visit] >= 0)
    wanted = arrays.group_depot[arrays.option_group[options]]
    origin = trips.depot[trips.of_visit[arrays.option_visit[options]]]
    return np.extract((wanted == ANY_DEPOT) | (wanted == origin), options)
