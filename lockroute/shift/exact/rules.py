"""Tells classic shifts, which the proof handles as they are, from days under further rules."""

import numpy as np

from lockroute.core.types import Bools
from lockroute.shift.arrays import ShiftArrays, arrays_of
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.instance import Shift


def further_rules(shift: Shift) -> list[str]:
    """Where the shift goes beyond a classic one: each field, with an id that has it.

    A field whose value changes nothing is not listed. With none, visits are rows of the matrix.
    """
    arrays = arrays_of(shift)
    vans, in_use, lockers = arrays.vans, arrays.van_count > 0, slice(1, arrays.num_lockers + 1)
    is_widest = (arrays.spans == np.column_stack([arrays.opens, arrays.closes])[:, None]).all(2)
    group_of = arrays.parcel_group[np.argsort(arrays.parcel_order)][: len(shift.parcels)]
    of_vans = {
        "trips": vans.trips > 1,
        "available": vans.available_until > vans.shift_minutes,
        "cost_per_km": vans.cost_per_km > 0,
        "max_km": np.isfinite(vans.max_km),
        "cost_per_paid_minute": vans.cost_per_paid_minute > 0,
        "time_factor": vans.time_factor != 1,
        "break": vans.break_until < vans.shift_minutes,
        "max_kg": _may_be_too_heavy(arrays),
    }
    of_lockers = {
        "max_visits": np.bincount(arrays.visit_locker) > 1,
        "vans": np.asarray(arrays.is_barred[:, in_use].any(axis=1))[arrays.visit_zone],
        "open": ~is_widest.any(axis=1),
    }
    of_groups = {
        "depot": arrays.group_depot != ANY_DEPOT,
        "ready": arrays.group_ready > 0,
        "due": _may_be_late(arrays),
    }
    uses = (
        ("depot", shift.all_depots, {"depots": np.arange(len(shift.all_depots)) > 0}),
        ("van", shift.vans, {"open_end": np.array([van.open_end for van in shift.vans])}),
        ("van", shift.vans, {field: has & in_use for field, has in of_vans.items()}),
        ("locker", shift.lockers, {field: has[lockers] for field, has in of_lockers.items()}),
        ("parcel", shift.parcels, {field: has[group_of] for field, has in of_groups.items()}),
        ("return", shift.returns, {"returns": np.ones(len(shift.returns), dtype=bool)}),
    )
    rules = [
        f"{kind} {owners[int(has.argmax())].id!r}, {field}"
        for kind, owners, fields in uses
        for field, has in fields.items()
        if has.any()
    ]
    return rules + [f"min_choice_shares[{k}]" for k in np.flatnonzero(arrays.promised)[:1]]


def _may_be_too_heavy(arrays: ShiftArrays) -> Bools:
    """By van type, whether the heaviest parcels that it has cells for weigh more than it takes."""
    heaviest = np.append(0, np.sort(arrays.group_kg[arrays.parcel_group])[::-1].cumsum())
    cells = arrays.van_room[:, 0].clip(max=len(arrays.worth))
    return np.asarray(heaviest[cells] > arrays.vans.max_kg)


def _may_be_late(arrays: ShiftArrays) -> Bools:
    """By group, whether it is due while one of its lockers is open and a van may still be out."""
    dusk = arrays.vans.available_until.max(initial=0.0, where=arrays.van_count > 0)
    groups, closes = arrays.option_group, arrays.closes[arrays.option_visit].clip(max=dusk)
    return np.bincount(groups, arrays.group_due[groups] < closes, len(arrays.group_due)) > 0
