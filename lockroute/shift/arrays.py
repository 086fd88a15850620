"""A shift as NumPy arrays, which is all that methods see of it.

A *site* is a row of the travel matrix: 0 is the depot, and locker `i` is site `i + 1`. Parcels
of one size with the same usable lockers form a *group*. They differ only in worth, so a loading
delivers the most valuable of each group, and need only say how many go to each of the group's
lockers. Such a pair of group and locker is an *option*.

Room is *nested*: entry `k` counts the slots of size `k` and larger.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.commitments import commitments_of
from lockroute.shift.instance import Shift

# Sums of minutes may pass a limit by this much. The checker allows ten times more.
SLACK_MINUTES = 1e-7


class NamedVan(NamedTuple):
    name: str
    van: int


@dataclass(frozen=True, kw_only=True, eq=False)
class ShiftArrays:
    travel: Floats
    unload_minutes: float

    site_room: Ints
    stop_minutes: Floats
    opens: Floats
    closes: Floats

    van_room: Ints
    fixed_cost: Floats
    cost_per_minute: Floats
    shift_minutes: Floats
    van_count: Ints
    """At most one van for each locker."""

    parcel_order: Ints
    """The index in `Shift.parcels` of each parcel, by group and then by falling worth."""
    worth: Floats
    """In that order: the penalty, plus `required_bonus` for a required parcel."""
    is_required: Bools
    required_bonus: float
    """More than any plan costs, so that one more required parcel outweighs all else."""
    group_start: Ints
    """Group `g` has the parcels `group_start[g]:group_start[g + 1]`."""
    group_size: Ints
    group_home: Ints
    """When replanning: the index in `named` of the van that its parcels were on, or -1."""

    named: tuple[NamedVan, ...]
    """When replanning: the vans of the earlier plan."""
    site_pin: Ints
    """The index in `named` of the van that must visit each site, or -1."""
    move_cost: float
    """For each parcel that leaves its earlier van. In `worth` too, for one that now waits."""

    option_site: Ints
    """Options are sorted by site, then by size."""
    option_group: Ints

    @property
    def num_sites(self) -> int:
        return len(self.travel)

    @property
    def num_sizes(self) -> int:
        return int(self.site_room.shape[1])

    @cached_property
    def has_hours(self) -> bool:
        return bool(self.opens.any() or np.isfinite(self.closes).any())

    @cached_property
    def group_count(self) -> Ints:
        return np.diff(self.group_start)

    @cached_property
    def group_mean_worth(self) -> Floats:
        return np.bincount(self.parcel_group, self.worth) / self.group_count

    @cached_property
    def parcel_group(self) -> Ints:
        return np.repeat(np.arange(len(self.group_size)), self.group_count)

    @cached_property
    def option_size(self) -> Ints:
        return self.group_size[self.option_group]

    def delivered(self, placed: Ints) -> Ints:
        """How many parcels of each group a loading delivers."""
        return np.bincount(self.option_group, placed, len(self.group_size)).astype(np.int64)

    def is_waiting(self, placed: Ints) -> Bools:
        """For each parcel in `parcel_order`, whether a loading leaves it behind."""
        first_waiting = self.group_start[:-1] + self.delivered(placed)
        return np.arange(len(self.worth)) >= first_waiting[self.parcel_group]


def arrays_of(shift: Shift) -> ShiftArrays:
    """Built once, and kept with the shift for as long as that lives."""
    if "_arrays" not in vars(shift):
        vars(shift)["_arrays"] = _build(shift)
    arrays: ShiftArrays = vars(shift)["_arrays"]
    return arrays


def _build(shift: Shift) -> ShiftArrays:
    lockers, vans = shift.lockers, shift.vans
    site_room = _nested([{}, *(locker.free for locker in lockers)], shift)
    hours = np.array([(0, math.inf), *(locker.open or (0, math.inf) for locker in lockers)])
    fixed_cost = np.array([van.fixed_cost for van in vans], dtype=float)
    cost_per_minute = np.array([van.cost_per_minute for van in vans], dtype=float)
    shift_minutes = np.array([van.shift_minutes for van in vans], dtype=float)
    counts = [len(lockers) if van.count is None else min(van.count, len(lockers)) for van in vans]

    worth = np.array([parcel.penalty for parcel in shift.parcels], dtype=float)
    commitments = commitments_of(shift)
    van_index = {van.id: index for index, van in enumerate(vans)}
    named_index = {name: index for index, name in enumerate(commitments.vans)}
    homes = [named_index.get(commitments.homes.get(parcel.id, ""), -1) for parcel in shift.parcels]
    pins = [named_index.get(commitments.pins.get(locker.id, ""), -1) for locker in lockers]
    worth += commitments.move_cost * (np.array(homes) >= 0)
    is_required = np.array([parcel.required for parcel in shift.parcels], dtype=bool)
    bonus = 0.0
    if is_required.any():
        bonus = (
            2 * (worth.sum() + _most_transport(shift.travel, fixed_cost, cost_per_minute)) or 1.0
        )
        worth += bonus * is_required

    groups, parcel_group = _grouped(shift, site_room, homes)
    order = np.lexsort((-worth, parcel_group))
    group_size = np.array([group.size for group in groups], dtype=np.int64)
    option_site = np.array([site for group in groups for site in group.sites], dtype=np.int64)
    option_group = np.repeat(np.arange(len(groups)), [len(group.sites) for group in groups])
    option_order = np.lexsort((group_size[option_group], option_site))
    return ShiftArrays(
        travel=shift.travel,
        unload_minutes=shift.unload_minutes,
        site_room=site_room,
        stop_minutes=np.array([0.0, *(locker.stop_minutes for locker in lockers)]),
        opens=hours[:, 0],
        closes=hours[:, 1],
        van_room=_nested([van.cells for van in vans], shift),
        fixed_cost=fixed_cost,
        cost_per_minute=cost_per_minute,
        shift_minutes=shift_minutes,
        van_count=np.array(counts, dtype=np.int64),
        parcel_order=order,
        worth=worth[order],
        is_required=is_required[order],
        required_bonus=float(bonus),
        group_start=np.searchsorted(parcel_group[order], np.arange(len(groups) + 1)),
        group_size=group_size,
        group_home=np.array([group.home for group in groups], dtype=np.int64),
        named=tuple(NamedVan(name, van_index[van]) for name, van in commitments.vans.items()),
        site_pin=np.array([-1, *pins]),
        move_cost=commitments.move_cost,
        option_site=option_site[option_order],
        option_group=option_group[option_order],
    )


def _nested(rooms: Sequence[Mapping[str, int]], shift: Shift) -> Ints:
    """Capped just above the number of parcels, which changes nothing and fits 32 bits."""
    counts = [[room.get(size, 0) for size in reversed(shift.sizes)] for room in rooms]
    nested = np.array(counts, dtype=np.int64).reshape(-1, len(shift.sizes)).cumsum(axis=1)
    return nested[:, ::-1].clip(max=len(shift.parcels) + 1)


class _Group(NamedTuple):
    size: int
    sites: frozenset[int]
    home: int


def _grouped(shift: Shift, site_room: Ints, homes: list[int]) -> tuple[list[_Group], Ints]:
    """The groups, and the index of each parcel's."""
    size_index = {size: index for index, size in enumerate(shift.sizes)}
    usable = [
        {locker.id: site for site, locker in enumerate(shift.lockers, 1) if room[site]}
        for room in site_room.T.tolist()
    ]
    groups: dict[tuple[int, frozenset[int], int], int] = {}
    parcel_group = []
    for parcel, home in zip(shift.parcels, homes, strict=True):
        size = size_index[parcel.size]
        sites = frozenset([usable[size][name] for name in parcel.lockers if name in usable[size]])
        parcel_group.append(groups.setdefault((size, sites, home), len(groups)))
    return list(map(_Group._make, groups)), np.array(parcel_group, dtype=np.int64)


def _most_transport(travel: Floats, fixed_cost: Floats, cost_per_minute: Floats) -> float:
    """No plan's vans cost more: one for each locker, each on the longest roads."""
    longest = travel.max(axis=1, where=np.isfinite(travel), initial=0.0)
    num_lockers = len(travel) - 1
    driving = longest[1:].sum() + num_lockers * longest[0]
    return float(num_lockers * fixed_cost.max(initial=0) + driving * cost_per_minute.max(initial=0))
