"""What the search needs to know of a shift before it starts: what is near, and what is dear."""

from typing import NamedTuple

import numpy as np

from lockroute.core.records import Row, Rows
from lockroute.core.types import Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.timetable import no_road

NUM_NEIGHBOURS = 64
_HOP_NEIGHBOURS = 5
_FEW_PARCELS = 3
_BLOCK = 256  # Rows of the matrix at a time, so as to need little memory.


class Survey(NamedTuple):
    neighbours: Rows
    """For each locker: itself, then the nearest others."""
    travel_to: Floats
    """The travel matrix transposed, so that the ways into a site are a row too."""
    hop_minutes: float
    hop_cost: float
    """Of driving to one of the nearest few. Every dial is a multiple, so units do not matter."""
    shadow_price: float
    """A guess at what a minute is worth to vans that are short of time."""
    typical_load: float
    captive_worth: Floats
    """For each locker: of the parcels that fit it and accept no other."""
    rigid_share: float
    """Of the parcels that are required and have one locker, and so can never make way."""
    small_share: float
    """Of the sites that few parcels accept. 0 if no parcel has a choice, and for a `PlainState`."""
    kg_leeway: float
    """By how much a van may be too heavy on the way, where parcels cannot simply wait instead."""
    round_trip: Floats
    has_gaps: bool
    """Whether some road is missing, or longer than any shift."""


def surveyed(arrays: ShiftArrays) -> Survey:
    longest = no_road(arrays)
    neighbours, hop_minutes = _neighbours(arrays, longest)
    is_first = arrays.option_visit <= arrays.num_lockers
    num_options = np.bincount(arrays.option_group[is_first], minlength=len(arrays.group_size))
    return Survey(
        neighbours=neighbours,
        travel_to=_transposed(arrays.travel),
        hop_minutes=hop_minutes or 1.0,
        hop_cost=_hop_cost(arrays, hop_minutes),
        shadow_price=_shadow_price(arrays),
        typical_load=max(1.0, len(arrays.worth) / len(np.unique(arrays.option_visit[is_first]))),
        captive_worth=_captive_worth(arrays, num_options),
        rigid_share=float((arrays.is_required & (num_options[arrays.parcel_group] == 1)).mean()),
        small_share=_small_share(arrays),
        kg_leeway=_kg_leeway(arrays),
        round_trip=np.minimum(arrays.round_trips, longest),
        has_gaps=bool(arrays.travel.max() > longest / 2),
    )


def _small_share(arrays: ShiftArrays) -> float:
    is_plain = not (arrays.has_parcel_rules or arrays.has_homes)
    if is_plain or np.bincount(arrays.option_group).max() == 1:
        return 0.0
    offered = np.bincount(arrays.option_visit, arrays.group_count[arrays.option_group])
    offered = offered[1 : arrays.num_lockers + 1]
    return float((offered[offered > 0] <= _FEW_PARCELS).mean())


def _kg_leeway(arrays: ShiftArrays) -> float:
    if arrays.has_returns or arrays.is_required.mean() < 0.5:
        return 0.0
    return float(arrays.group_kg[arrays.parcel_group].mean())


def _transposed(travel: Floats) -> Floats:
    """The same memory if it is symmetric."""
    transposed = travel.view() if np.array_equal(travel, travel.T) else travel.T.copy()
    transposed.setflags(write=False)
    return transposed


def _neighbours(arrays: ShiftArrays, no_road: float) -> tuple[Rows, float]:
    width, size = min(NUM_NEIGHBOURS, arrays.num_lockers), arrays.num_lockers + 1
    neighbours, hops = np.zeros((size, width), Row), []
    travel = arrays.travel[arrays.num_depots - 1 :, arrays.num_depots - 1 :]  # By first visit.
    for first in range(1, size, _BLOCK):
        block = slice(first, first + _BLOCK)
        apart = np.minimum(travel[block, 1:], no_road)
        apart += np.minimum(travel[1:, block], no_road).T
        np.fill_diagonal(apart[:, first - 1 :], -1)
        nearest = np.sort(np.argpartition(apart, width - 1)[:, :width])
        apart = np.take_along_axis(apart, nearest, axis=1)
        neighbours[block] = 1 + np.take_along_axis(nearest, apart.argsort(kind="stable"), axis=1)
        hops.append(np.sort(apart)[:, 1 : 1 + _HOP_NEIGHBOURS].ravel() / 2)
    minutes = np.concatenate(hops)
    minutes = minutes[(minutes > 0) & (minutes < no_road / 2)]
    return neighbours, float(minutes.mean()) if len(minutes) else 0.0


def _hop_cost(arrays: ShiftArrays, hop_minutes: float) -> float:
    """Where driving is free, the other costs set the scale."""
    usable = arrays.van_count > 0
    if driving := hop_minutes * float(arrays.minute_costs[usable].mean()):
        return driving
    penalties = arrays.worth[(arrays.worth > 0) & ~arrays.is_required]
    others = [float(arrays.vans.fixed_cost[usable].mean()) / 20]
    others += [float(np.median(penalties))] if len(penalties) else []
    return min((cost for cost in others if cost > 0), default=1.0)


def _shadow_price(arrays: ShiftArrays) -> float:
    """Too low to leave the cheap parcels behind, and a few times what a van's minute costs."""
    vans, costs = arrays.vans[arrays.van_count > 0], arrays.minute_costs[arrays.van_count > 0]
    rent = vans.fixed_cost / np.maximum(vans.shift_minutes, 1e-9)
    price = max(3 * float(rent.min()), 1.5 * float(costs.min()))
    if arrays.unload_minutes:
        price = min(price, 0.4 * float(np.quantile(arrays.worth, 0.05)) / arrays.unload_minutes)
    return price


def _captive_worth(arrays: ShiftArrays, num_options: Ints) -> Floats:
    groups, visits = arrays.option_group, arrays.option_visit
    fitting = np.minimum(arrays.group_count[groups], arrays.visit_room[visits, arrays.option_size])
    captive = fitting * (num_options[groups] == 1)
    count = np.bincount(visits, captive, arrays.num_visits)
    worth = np.bincount(visits, captive * arrays.group_mean_worth[groups], arrays.num_visits)
    return np.asarray(worth * np.minimum(1, arrays.visit_room[:, 0] / np.maximum(count, 1)))
