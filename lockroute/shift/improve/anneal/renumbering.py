"""Numbers a city's lockers and parcels so that neighbours on the road are neighbours in memory.

An iteration works on one part of town. In the file's order, that part is strewn over every row
of the matrix and every table, and the search spends most of its time waiting for memory.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.solution import Solution

_SITES_IN_A_LINE = 8  # Of the processor's cache.


class Numbering(NamedTuple):
    """For each new number, the former one."""

    sites: Ints
    options: Ints

    def to_new(self, solution: Solution) -> Solution:
        return Numbering(np.argsort(self.sites), np.argsort(self.options)).to_former(solution)

    def to_former(self, solution: Solution) -> Solution:
        tours = [
            x._replace(sites=tuple(self.sites[list(x.sites)].tolist())) for x in solution.tours
        ]
        placed = np.empty_like(solution.placed)
        placed[self.options] = solution.placed
        return replace(solution, tours=tours, placed=placed)


def renumbered(arrays: ShiftArrays) -> tuple[ShiftArrays, Numbering]:
    sites = np.append(0, _side_by_side(arrays.travel, np.arange(1, arrays.num_sites)))
    option_site = np.argsort(sites)[arrays.option_site]
    first_site = np.full(len(arrays.group_size), arrays.num_sites)
    np.minimum.at(first_site, arrays.option_group, option_site)
    groups = np.argsort(first_site, kind="stable")
    new_group = np.argsort(groups)
    option_group = new_group[arrays.option_group]
    options = np.lexsort((option_group, arrays.option_size, option_site))
    parcels = np.argsort(new_group[arrays.parcel_group], kind="stable")
    return replace(
        arrays,
        travel=arrays.travel[np.ix_(sites, sites)],
        site_room=arrays.site_room[sites],
        stop_minutes=arrays.stop_minutes[sites],
        opens=arrays.opens[sites],
        closes=arrays.closes[sites],
        site_pin=arrays.site_pin[sites],
        parcel_order=arrays.parcel_order[parcels],
        worth=arrays.worth[parcels],
        is_required=arrays.is_required[parcels],
        group_start=np.append(0, arrays.group_count[groups].cumsum()),
        group_size=arrays.group_size[groups],
        group_home=arrays.group_home[groups],
        option_site=option_site[options],
        option_group=option_group[options],
    ), Numbering(sites, options)


def _side_by_side(travel: Floats, sites: Ints) -> Ints:
    """Halves the sites again and again, across the line between two that lie far apart."""
    if len(sites) <= _SITES_IN_A_LINE:
        return sites

    def minutes_from(site: int) -> Floats:
        return np.asarray(np.nan_to_num(travel[site, sites], posinf=0.0))

    from_one = minutes_from(sites[minutes_from(sites[0]).argmax()])
    from_other = minutes_from(sites[from_one.argmax()])
    along = sites[np.argsort(from_one - from_other, kind="stable")]
    return np.concatenate([_side_by_side(travel, half) for half in np.array_split(along, 2)])
