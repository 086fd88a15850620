"""The form in which methods hold a plan: tours over sites, and a count for each option."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import SLACK_MINUTES, ShiftArrays


class Tour(NamedTuple):
    """A route without its parcels: a van type's index, and sites in order."""

    van: int
    sites: tuple[int, ...]
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    tours: Sequence[Tour]
    placed: Ints
    """How many parcels each option takes."""
    is_loading_optimal: bool = False


def unloaded(arrays: ShiftArrays, tours: Sequence[Tour] = ()) -> Solution:
    return Solution(tours, np.zeros(len(arrays.option_site), dtype=np.int64))


def driving_minutes(arrays: ShiftArrays, sites: Sequence[int]) -> float:
    return float(arrays.travel[(0, *sites), (*sites, 0)].sum()) if len(sites) else 0.0


def tour_cost(arrays: ShiftArrays, tour: Tour) -> float:
    driving = driving_minutes(arrays, tour.sites)
    return float(arrays.fixed_cost[tour.van] + arrays.cost_per_minute[tour.van] * driving)


def move_costs(arrays: ShiftArrays, tours: Sequence[Tour]) -> Floats:
    """For each option, what a parcel costs there for having left its earlier van."""
    named_at = np.full(arrays.num_sites, -1)
    index_of = {each.name: index for index, each in enumerate(arrays.named)}
    for tour in tours if arrays.named else ():
        named_at[list(tour.sites)] = index_of.get(tour.name or "", -1)
    home = arrays.group_home[arrays.option_group]
    return np.where((home >= 0) & (home != named_at[arrays.option_site]), arrays.move_cost, 0.0)


def loading_cost(arrays: ShiftArrays, solution: Solution) -> float:
    waiting = arrays.worth[arrays.is_waiting(solution.placed)].sum()
    return float(waiting + (move_costs(arrays, solution.tours) * solution.placed).sum())


def objective(arrays: ShiftArrays, solution: Solution) -> float:
    """What methods minimise: the cost, plus any move costs and bonuses of required parcels."""
    transport = math.fsum(tour_cost(arrays, tour) for tour in solution.tours)
    return transport + loading_cost(arrays, solution)


def plain_cost(arrays: ShiftArrays, value: float) -> float:
    """An objective value without the bonuses in it."""
    bonus = arrays.required_bonus
    return max(0.0, value - bonus * math.floor(value / bonus + 0.25)) if bonus else value


def site_loads(arrays: ShiftArrays, placed: Ints) -> Ints:
    """The nested load of each site."""
    cells = arrays.option_site * arrays.num_sizes + arrays.option_size
    loads = np.bincount(cells, placed, arrays.site_room.size).reshape(arrays.site_room.shape)
    return nested(loads.astype(float)).astype(np.int64)


def nested(by_size: Floats) -> Floats:
    """For each row and size, the count of that size and larger."""
    return by_size[:, ::-1].cumsum(axis=1)[:, ::-1]


class Timetable(NamedTuple):
    arrivals: list[float]
    departures: list[float]
    end: float
    is_on_time: bool


def timetable(arrays: ShiftArrays, tour: Tour, counts: Sequence[int] | None = None) -> Timetable:
    """The times of a tour that unloads `counts` parcels at its stops, or none at all."""
    arrivals, departures = [], []
    here, clock, is_on_time = 0, 0.0, True
    for site, count in zip(tour.sites, counts or [0] * len(tour.sites), strict=True):
        arrivals.append(clock + float(arrays.travel[here, site]))
        work = arrays.stop_minutes[site] + arrays.unload_minutes * count
        here, clock = site, float(max(arrivals[-1], arrays.opens[site]) + work)
        departures.append(clock)
        is_on_time &= bool(clock <= arrays.closes[site] + SLACK_MINUTES)
    end = clock + float(arrays.travel[here, 0]) if here else 0.0
    is_on_time &= bool(end <= arrays.shift_minutes[tour.van] + SLACK_MINUTES)
    return Timetable(arrivals, departures, end, is_on_time)
