"""Sorts parcels and returns into groups, whose members differ in nothing but their worth."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lockroute.core.types import Ints, Records
from lockroute.shift.choices import choice_cost
from lockroute.shift.instance import Parcel, Shift

ANY_DEPOT = -1


class _Group(NamedTuple):
    size: int
    depot: int = ANY_DEPOT
    home: int = -1
    kg: float = 0.0
    ready: float = 0.0
    due: float = math.inf
    is_return: bool = False


GROUP_FIELDS = tuple(f"group_{name}" for name in _Group._fields)
OPTION_FIELDS = "option_visit", "option_group", "option_rank", "option_cost"

_Choice = tuple[int, int, float]  # A locker's first visit, its rank and its cost.


class Grouping(NamedTuple):
    member_of: Ints
    """The group of each parcel, and then of each return."""
    fields: dict[str, Any]
    """The `GROUP_FIELDS` and `OPTION_FIELDS` of `ShiftArrays`."""


def grouped(
    shift: Shift, vans: Records, room: Ints, visit_locker: Ints, homes: list[int], is_ranked: bool
) -> Grouping:
    """`room` counts what returns may free. Unless `is_ranked`, all options have rank 0.

    What can make no difference to any van is ignored, such as a time before all are available.
    """
    sizes = {size: index for index, size in enumerate(shift.sizes)}
    depots = {x.id: i for i, x in enumerate(shift.all_depots) if len(shift.all_depots) > 1}
    visit_of = {locker.id: visit for visit, locker in enumerate(shift.lockers, 1)}
    usable = [
        {x: visit for x, visit in visit_of.items() if free[visit]} for free in room.T.tolist()
    ]
    weighs = bool(np.isfinite(vans.max_kg).any())
    dawn = float(vans.available_from.min(initial=math.inf))
    dusk = float(vans.available_until.max(initial=0.0))
    groups: dict[tuple[Any, ...], int] = {}
    member_of = []
    for parcel, home in zip(shift.parcels, homes, strict=True):
        size = sizes[parcel.size]
        fits = usable[size]
        key = (
            _ranked(shift, parcel, fits)
            if is_ranked
            else frozenset([(fits[x], 0, 0.0) for x in parcel.lockers if x in fits]),
            size,
            depots.get(parcel.depot or "", ANY_DEPOT),
            home,
            parcel.kg * weighs,
            parcel.ready if parcel.ready > dawn else 0.0,
            math.inf if parcel.due is None or parcel.due >= dusk else parcel.due,
            False,
        )
        member_of.append(groups.setdefault(key, len(groups)))
    for each in shift.returns:
        traits = _Group(sizes[each.size], kg=each.kg * weighs, is_return=True)
        choices = frozenset([(visit_of[each.locker], 0, 0.0)])
        member_of.append(groups.setdefault((choices, *traits), len(groups)))

    lists, *columns = zip(*groups, strict=True) if groups else [()] * (1 + len(GROUP_FIELDS))
    types = _Group.__annotations__.values()
    fields = dict(zip(GROUP_FIELDS, map(np.array, columns, types), strict=True))
    fields |= _options(lists, fields["group_size"], visit_locker)
    return Grouping(np.array(member_of, dtype=np.int64), fields)


def _ranked(shift: Shift, parcel: Parcel, fits: dict[str, int]) -> frozenset[_Choice]:
    is_priced, names = bool(parcel.choice_costs or shift.choice_costs), parcel.lockers
    return frozenset(
        [
            (fits[name], rank, choice_cost(shift, parcel, rank) if is_priced else 0.0)
            for rank, name in enumerate(names)
            if name in fits and names.index(name) == rank
        ]
    )


def _options(
    lists: Sequence[frozenset[_Choice]], sizes: Ints, visit_locker: Ints
) -> dict[str, Any]:
    """A further visit has the options of the first."""
    choices = np.array([x for each in lists for choice in each for x in choice], dtype=float)
    lockers, ranks = choices[::3].astype(np.int64), choices[1::3].astype(np.int64)
    owners = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    order = np.lexsort((sizes[owners], lockers))
    first, end = np.searchsorted(lockers[order], [visit_locker, visit_locker + 1])
    counts = end - first
    rows = order[np.arange(counts.sum()) + np.repeat(first - (counts.cumsum() - counts), counts)]
    visits = np.repeat(np.arange(len(visit_locker)), counts)
    columns = visits, owners[rows], ranks[rows], choices[2::3][rows]
    return dict(zip(OPTION_FIELDS, columns, strict=True))
