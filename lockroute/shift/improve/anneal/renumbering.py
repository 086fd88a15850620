"""Numbers a city's lockers and parcels so that neighbours on the road are neighbours in memory.

An iteration works on one part of town. In the file's order, that part is strewn over every row
of the matrix and every table, and the search spends most of its time waiting for memory.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays, with_groups, with_options, with_visits
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import Solution

_PLACES_IN_A_LINE = 8  # Of the processor's cache.
_FEW_VISITS = 3  # An empty one may be a way through.


class Numbering(NamedTuple):
    """For each new number, the former one."""

    visits: Ints
    options: Ints
    num_former_options: int

    def to_new(self, solution: Solution) -> Solution:
        new = dict(zip(self.visits.tolist(), range(len(self.visits)), strict=True))
        return Solution(_renamed(solution.tours, new), solution.placed[self.options])

    def to_former(self, solution: Solution) -> Solution:
        placed = np.zeros(self.num_former_options, np.int64)
        placed[self.options] = solution.placed
        return Solution(_renamed(solution.tours, dict(enumerate(self.visits.tolist()))), placed)


def _renamed(tours: Sequence[Tour], visits: Mapping[int, int]) -> list[Tour]:
    return [x._replace(steps=tuple([visits.get(step, step) for step in x.steps])) for x in tours]


def renumbered(arrays: ShiftArrays, start: Solution) -> tuple[ShiftArrays, Numbering]:
    """Without the further visits that could have no parcel, unless `start` makes them."""
    depots, size = np.arange(arrays.num_depots), arrays.num_lockers + 1
    places = np.append(depots, _side_by_side(arrays.travel, arrays.visit_place[1:size]))
    new_place, is_kept = np.argsort(places)[arrays.visit_place], _are_useful(arrays)
    is_kept[[visit for tour in start.tours for visit in tour.visits]] = True
    visits = np.lexsort((new_place, np.arange(arrays.num_visits) >= size, ~is_kept))
    new_visit, visits = np.argsort(visits), visits[: is_kept.sum()]
    option_visit = new_visit[arrays.option_visit]
    first_visit = np.full(len(arrays.group_size), arrays.num_visits)
    np.minimum.at(first_visit, arrays.option_group, option_visit)
    groups = np.argsort(first_visit, kind="stable")
    option_group = np.argsort(groups)[arrays.option_group]
    options = np.lexsort((option_group, arrays.option_size, option_visit))
    options = options[: is_kept[arrays.option_visit].sum()]
    return replace(
        with_options(with_groups(with_visits(arrays, visits), groups), options),
        travel=_in_order(arrays.travel, places),
        km=_in_order(arrays.km, places) if arrays.km.size else arrays.km,
        visit_place=new_place[visits],
        visit_locker=new_visit[arrays.visit_locker[visits]],
        option_visit=option_visit[options],
        option_group=option_group[options],
    ), Numbering(visits, options, len(arrays.option_visit))


def _are_useful(arrays: ShiftArrays) -> Bools:
    """A visit for each parcel that a locker can get, and for each return; but at least a few."""
    counts, visits = arrays.group_count[arrays.option_group], arrays.option_visit
    returns = np.bincount(visits, counts * arrays.option_is_return, arrays.num_visits)
    offered = np.bincount(visits, counts, arrays.num_visits)
    most = np.maximum(np.minimum(offered, arrays.visit_room[:, 0] + returns), _FEW_VISITS)
    further, is_useful = arrays.visit_locker[arrays.num_lockers + 1 :], most > 0
    earlier = 1 + np.arange(len(further)) - np.searchsorted(further, further)
    is_useful[arrays.num_lockers + 1 :] = earlier < most[further]
    return np.asarray(is_useful)


def _in_order(matrix: Floats, places: Ints) -> Floats:
    ordered = matrix[np.ix_(places, places)]
    ordered.setflags(write=False)
    return ordered


def _side_by_side(travel: Floats, places: Ints) -> Ints:
    """Halves the places again and again, across the line between two that lie far apart."""
    if len(places) <= _PLACES_IN_A_LINE:
        return places

    def minutes_from(place: int) -> Floats:
        return np.asarray(np.nan_to_num(travel[place, places], posinf=0.0))

    from_one = minutes_from(places[minutes_from(places[0]).argmax()])
    from_other = minutes_from(places[from_one.argmax()])
    along = places[np.argsort(from_one - from_other, kind="stable")]
    return np.concatenate([_side_by_side(travel, half) for half in np.array_split(along, 2)])
