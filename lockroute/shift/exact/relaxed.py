"""A classic shift as bounds are proven on it. Its optimum is never above the true one.

Opening hours are dropped, and vans that differ only in name are one *kind*. Parcels of one group
and one worth form a *lot*, and a lot with one of its lockers is an *offer*.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lockroute.core.milp import Model
from lockroute.core.types import Bools, Floats, Ints
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.exact.incumbent import Incumbent
from lockroute.shift.loading.exact import add_nested
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.tour import Tour

_SLACK = 11 * SLACK  # Just above the checker's, so no plan it accepts is cut off.


@dataclass(frozen=True, kw_only=True, eq=False)
class Fleet:
    """The kinds of van that can carry something."""

    room: Ints
    fixed_cost: Floats
    cost_per_minute: Floats
    minutes: Floats
    count: Ints
    members: list[Ints]
    """For each kind, the van type of each of its vans."""

    def __len__(self) -> int:
        return len(self.count)

    def tours(self, routes: list[tuple[int, tuple[int, ...]]]) -> list[Tour]:
        """Gives each pair of kind and sites a van of its own."""
        spare = [iter(vans) for vans in self.members]
        return [Tour(int(next(spare[kind])), sites) for kind, sites in routes]


@dataclass(frozen=True, kw_only=True, eq=False)
class Relaxed:
    arrays: ShiftArrays
    fleet: Fleet
    ceiling: float
    """The objective of a known plan. No worth is above it, since that would prove nothing more."""

    usual_cost: float
    """That plan's cost without bonuses: the scale of step sizes and stopping rules."""

    lot_worth: Floats
    lot_count: Ints
    lot_size: Ints
    offer_lot: Ints
    offer_site: Ints
    offer_cost: Floats
    """Of that choice, for each parcel."""

    @property
    def num_sites(self) -> int:
        return self.arrays.num_visits

    @cached_property
    def total_worth(self) -> float:
        return float((self.lot_worth * self.lot_count).sum())

    @cached_property
    def rounding_error(self) -> float:
        """Taken off each bound, for what floating-point sums may have gained."""
        return 1e-13 * (self.total_worth + self.ceiling)

    @cached_property
    def offer_size(self) -> Ints:
        return self.lot_size[self.offer_lot]

    @cached_property
    def offer_gain(self) -> Floats:
        return np.asarray(self.lot_worth[self.offer_lot] - self.offer_cost)

    @cached_property
    def offer_count(self) -> Ints:
        return self.lot_count[self.offer_lot]

    @cached_property
    def is_flexible(self) -> Bools:
        """For each lot, whether it has several lockers."""
        return np.bincount(self.offer_lot, minlength=len(self.lot_count)) > 1

    def add_offers(self, model: Model, *, integer: bool = False) -> tuple[Ints, Ints]:
        """Adds a count for each offer, which earns its gain, and a row for each flexible lot."""
        lots = self.offer_lot
        placed = model.add_variables(-self.offer_gain, upper=self.offer_count, integer=integer)
        rows = model.add_rows(upper=self.lot_count[self.is_flexible])
        is_shared = self.is_flexible[lots]
        model.add_terms(rows[self.is_flexible.cumsum()[lots[is_shared]] - 1], placed[is_shared])
        return placed, rows

    def limit_lockers(self, model: Model, placed: Ints, visited: Ints) -> None:
        """Gives each locker its room, times its variable in `visited`."""
        room = self.arrays.visit_room[1:]
        rows = model.add_rows(upper=np.zeros(room.shape))
        model.add_terms(rows, visited[:, None], -room)
        add_nested(model, rows[self.offer_site - 1], placed, self.offer_size)


def relax(best: Incumbent, *, by_parcel: bool = False) -> Relaxed:
    """With `by_parcel`, each parcel is a lot of its own."""
    arrays, ceiling = best.arrays, best.value
    worth, group = np.minimum(arrays.worth, ceiling), arrays.parcel_group
    is_first = (np.diff(group, prepend=-1) != 0) | (np.diff(worth, prepend=0) != 0)
    firsts = np.flatnonzero(is_first | by_parcel)
    group_lots = np.searchsorted(group[firsts], np.arange(len(arrays.group_size) + 1))
    num_lots = np.diff(group_lots)[arrays.option_group]
    shift = group_lots[arrays.option_group] - (num_lots.cumsum() - num_lots)
    return Relaxed(
        arrays=arrays,
        fleet=_fleet(arrays),
        ceiling=ceiling,
        usual_cost=ceiling - best.bonuses or ceiling,
        lot_worth=worth[firsts],
        lot_count=np.diff(firsts, append=len(worth)),
        lot_size=arrays.group_size[group[firsts]],
        offer_lot=np.arange(num_lots.sum()) + np.repeat(shift, num_lots),
        offer_site=np.repeat(arrays.option_visit, num_lots),
        offer_cost=np.repeat(arrays.option_cost.clip(max=ceiling), num_lots),
    )


def _fleet(arrays: ShiftArrays) -> Fleet:
    room = arrays.van_room.clip(max=len(arrays.worth))
    minutes = np.minimum(arrays.vans.shift_minutes, _longest_route(arrays)) + _SLACK
    if arrays.unload_minutes:
        room = np.minimum(room, np.floor(minutes / arrays.unload_minutes)[:, None])
    vans = np.flatnonzero((arrays.van_count > 0) & (room[:, 0] > 0))
    traits = np.column_stack([arrays.vans.fixed_cost, arrays.vans.cost_per_minute, minutes, room])
    kinds, kind_of = np.unique(traits[vans], axis=0, return_inverse=True)
    members = [vans[kind_of.ravel() == kind] for kind in range(len(kinds))]
    members = [np.repeat(each, arrays.van_count[each])[: arrays.num_visits - 1] for each in members]
    return Fleet(
        fixed_cost=kinds[:, 0],
        cost_per_minute=kinds[:, 1],
        minutes=kinds[:, 2],
        room=kinds[:, 3:].astype(np.int64),
        count=np.array([len(each) for each in members], dtype=np.int64),
        members=members,
    )


def _longest_route(arrays: ShiftArrays) -> float:
    """No route takes longer. It keeps a shift that is meant to be endless out of the LPs."""
    is_usable = arrays.travel <= arrays.vans.shift_minutes.max(initial=0) + _SLACK
    driving = arrays.travel.max(axis=1, where=is_usable, initial=0.0).sum()
    work = arrays.stop_minutes.sum() + arrays.unload_minutes * len(arrays.worth)
    return float(driving + work + arrays.opens.max())
