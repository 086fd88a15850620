"""The form in which methods hold a plan: tours, and a count for each option."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lockroute.core.types import Floats, Ints, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.groups import ANY_DEPOT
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


def option_costs(arrays: ShiftArrays, tours: Sequence[Tour]) -> Floats:
    """For each option, what a parcel costs there: for its rank, and for leaving its earlier van."""
    named_at = np.full(arrays.num_visits, -1)
    index_of = {each.name: index for index, each in enumerate(arrays.named)}
    for tour in tours if arrays.named else ():
        named_at[tour.visits] = index_of.get(tour.name or "", -1)
    home = arrays.group_home[arrays.option_group]
    has_moved = (home >= 0) & (home != named_at[arrays.option_visit])
    return np.asarray(arrays.option_cost + arrays.move_cost * has_moved)


def shortfall(arrays: ShiftArrays, placed: Ints) -> int:
    """By how many parcels a loading misses the promised shares, summed over them."""
    if not arrays.share_bonus:
        return 0
    size = len(arrays.promised)
    by_rank = np.bincount(arrays.option_rank, placed * ~arrays.option_is_return, size)
    return int((arrays.promised - by_rank[:size].cumsum()).clip(min=0).sum())


def loading_cost(arrays: ShiftArrays, solution: Solution) -> float:
    waiting = arrays.worth[arrays.is_waiting(solution.placed)].sum()
    placing = (option_costs(arrays, solution.tours) * solution.placed).sum()
    return float(waiting + placing + arrays.share_bonus * shortfall(arrays, solution.placed))


def loaded_totals(arrays: ShiftArrays, solution: Solution) -> Records:
    placed = solution.placed
    return totals(arrays, solution.tours, visit_counts(arrays, placed), visit_dates(arrays, placed))


def objective(arrays: ShiftArrays, solution: Solution) -> float:
    """What methods minimise: the cost, plus any move costs, and bonuses for broken promises."""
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
    bonus = arrays.share_bonus or arrays.required_bonus
    return max(0.0, value - bonus * math.floor(value / bonus + 0.25)) if bonus else value


def visit_counts(arrays: ShiftArrays, placed: Ints) -> Ints:
    """The parcels and returns that each visit handles."""
    return np.bincount(arrays.option_visit, placed, arrays.num_visits).astype(np.int64)


def visit_dates(arrays: ShiftArrays, placed: Ints) -> Floats | None:
    """For each visit, when its last parcel is ready and its first is due. None if none has one."""
    if not arrays.has_dates:
        return None
    dates = np.tile([0.0, np.inf], (arrays.num_visits, 1))
    visits, groups = arrays.option_visit[placed > 0], arrays.option_group[placed > 0]
    np.maximum.at(dates[:, 0], visits, arrays.group_ready[groups])
    np.minimum.at(dates[:, 1], visits, arrays.group_due[groups])
    return dates


def visit_loads(arrays: ShiftArrays, placed: Ints, *, of_returns: bool = False) -> Ints:
    """The nested load that each visit brings, or that it takes away."""
    cells = arrays.option_visit * arrays.num_sizes + arrays.option_size
    counts = placed * (arrays.option_is_return == of_returns)
    loads = np.bincount(cells, counts, arrays.visit_room.size).reshape(arrays.visit_room.shape)
    return nested(loads.astype(float)).astype(np.int64)


def locker_loads(arrays: ShiftArrays, placed: Ints) -> Ints:
    """For each visit, what all visits to its locker take of the free room, nested."""
    lack = visit_loads(arrays, placed) - visit_loads(arrays, placed, of_returns=True)
    needs = np.maximum.accumulate(lack.clip(min=0)[:, ::-1], axis=1)[:, ::-1]
    loads = np.zeros_like(arrays.visit_room)
    np.add.at(loads, arrays.visit_locker, needs)
    return loads[arrays.visit_locker]


def parcel_visits(arrays: ShiftArrays, placed: Ints) -> Ints:
    """The visit of each parcel and return in the shift's order, or 0.

    Each group's most valuable are dealt out over its options.
    """
    by_group = np.argsort(arrays.option_group, kind="stable")
    visits = np.zeros(len(arrays.worth), np.int64)
    handled = arrays.parcel_order[~arrays.is_waiting(placed)]
    visits[handled] = np.repeat(arrays.option_visit[by_group], placed[by_group])
    return visits


def placed_at(arrays: ShiftArrays, visits: Ints) -> Ints:
    """The reverse of `parcel_visits`. A parcel at a visit that is not its option is left out."""
    keys = np.sort(arrays.parcel_group * arrays.num_visits + visits[arrays.parcel_order])
    wanted = arrays.option_group * arrays.num_visits + arrays.option_visit
    return np.searchsorted(keys, wanted, "right") - np.searchsorted(keys, wanted)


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
