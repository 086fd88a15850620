"""What each locker is likely to get, before there are any routes."""

from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.timetable import no_road, totals
from lockroute.shift.route.tour import Tour
from lockroute.shift.solution import nested, visit_dates

_MAX_TURNS = 8  # Of asking lockers for room.


class Guesses(NamedTuple):
    loads: Floats
    """Nested cells, and then kg: of its parcels or of its returns, whichever is more."""
    handled: Floats
    dates: Floats | None
    """Those of the parcels that accept no other locker, if a van of its own could keep them."""


def guessed(arrays: ShiftArrays, vans: Ints) -> Guesses:
    """`vans` has the type that is likely to call at each locker."""
    counts, is_return = _guessed_counts(arrays, vans), arrays.option_is_return
    loads = np.zeros((2, arrays.num_visits, arrays.num_sizes + 1))
    kinds, visits = is_return.astype(int), arrays.option_visit
    np.add.at(loads, (kinds, visits, arrays.option_size), counts)
    np.add.at(loads[:, :, -1], (kinds, visits), counts * arrays.group_kg[arrays.option_group])
    for each in loads:
        each[:, :-1] = nested(each[:, :-1])
    handled = loads[:, :, 0].sum(axis=0)
    is_captive = np.bincount(arrays.option_group)[arrays.option_group] == 1
    dates = visit_dates(arrays, (is_captive & (counts > 0)).astype(np.int64))
    if dates is not None:
        alone = [Tour(van, (visit,)) for visit, van in enumerate(vans.tolist()) if visit]
        dates[1:][~totals(arrays, alone, handled, dates).is_valid] = 0.0, np.inf
    return Guesses(loads.max(axis=0), handled, dates)


def _guessed_counts(arrays: ShiftArrays, vans: Ints) -> Floats:
    """For each option, if parcels go where a van's cell and their choice are cheapest, if it pays.

    Parcels with one locker are served first. Then all others ask their cheapest locker, then
    their second, and so on. One that is asked for too much gives to each in proportion.
    """
    round_trips = np.minimum(arrays.round_trips, no_road(arrays))
    trip_cost = arrays.vans.fixed_cost[vans] + arrays.minute_costs[vans] * round_trips
    price = (trip_cost / np.maximum(1, arrays.van_room[vans, 0]))[arrays.option_visit]
    price += arrays.option_cost
    options = np.lexsort((price, arrays.option_rank * arrays.promised.any(), arrays.option_group))
    sites, groups = arrays.option_visit[options], arrays.option_group[options]
    rank = np.arange(len(groups)) - np.searchsorted(groups, groups)
    turns = np.where(arrays.group_is_return[groups], -1, rank + (np.bincount(groups)[groups] > 1))
    least_price = np.full(len(arrays.group_size), np.inf)
    least_price[groups[rank == 0]] = price[options[rank == 0]]
    does_pay = arrays.worth >= least_price[arrays.parcel_group]
    num_cells = int(arrays.van_count @ arrays.van_room[:, 0]) * (1 + arrays.has_returns)
    if num_cells < does_pay.sum():  # Too few vans: only the dearest parcels go.
        does_pay = does_pay & (arrays.worth >= np.sort(arrays.worth)[-num_cells])
    left, room = np.bincount(arrays.parcel_group, does_pay), arrays.most_room.astype(float)
    counts = left[arrays.option_group] * arrays.option_is_return
    for turn in range(min(turns.max() + 1, _MAX_TURNS)):
        site, group = sites[turns == turn], groups[turns == turn]
        size, asked = arrays.group_size[group], np.zeros_like(room)
        np.add.at(asked, (site, size), left[group])
        fits = room / np.maximum(nested(asked), 1e-9)
        given = np.minimum.accumulate(fits.clip(0, 1), axis=1)
        room -= nested(given * asked)
        counts[options[turns == turn]] = left[group] * given[site, size]
        left[group] *= 1 - given[site, size]
    return np.asarray(counts)
