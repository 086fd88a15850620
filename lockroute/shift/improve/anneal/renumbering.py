"""Numbers a city's lockers and parcels so that neighbours on the road are neighbours in memory.

An iteration works on one part of town. In the file's order, that part is strewn over every row
of the matrix and every table, and the search spends most of its time waiting for memory.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays, with_groups, with_options, with_visits
from lockroute.shift.solution import Solution

_PLACES_IN_A_LINE = 8  # Of the processor's cache.


class Numbering(NamedTuple):
    """For each new number, the former one."""

    visits: Ints
    options: Ints

    def to_new(self, solution: Solution) -> Solution:
        return Numbering(np.argsort(self.visits), np.argsort(self.options)).to_former(solution)

    def to_former(self, solution: Solution) -> Solution:
        former = self.visits.tolist()
        tours = [
            tour._replace(steps=tuple([former[x] if x > 0 else x for x in tour.steps]))
            for tour in solution.tours
        ]
        placed = np.empty_like(solution.placed)
        placed[self.options] = solution.placed
        return replace(solution, tours=tours, placed=placed)


def renumbered(arrays: ShiftArrays) -> tuple[ShiftArrays, Numbering]:
    depots, size = np.arange(arrays.num_depots), arrays.num_lockers + 1
    places = np.append(depots, _side_by_side(arrays.travel, arrays.visit_place[1:size]))
    new_place = np.argsort(places)[arrays.visit_place]
    visits = np.lexsort((new_place, np.arange(arrays.num_visits) >= size))
    new_visit = np.argsort(visits)
    option_visit = new_visit[arrays.option_visit]
    first_visit = np.full(len(arrays.group_size), arrays.num_visits)
    np.minimum.at(first_visit, arrays.option_group, option_visit)
    groups = np.argsort(first_visit, kind="stable")
    new_group = np.argsort(groups)
    option_group = new_group[arrays.option_group]
    options = np.lexsort((option_group, arrays.option_size, option_visit))
    return replace(
        with_options(with_groups(with_visits(arrays, visits), groups), options),
        travel=_in_order(arrays.travel, places),
        km=_in_order(arrays.km, places) if arrays.km.size else arrays.km,
        visit_place=new_place[visits],
        visit_locker=new_visit[arrays.visit_locker[visits]],
        option_visit=option_visit[options],
        option_group=option_group[options],
    ), Numbering(visits, options)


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
