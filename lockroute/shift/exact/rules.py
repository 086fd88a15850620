"""Tells classic shifts, which the proof handles as they are, from days under further rules."""

import numpy as np

from lockroute.shift.arrays import arrays_of
from lockroute.shift.groups import ANY_DEPOT
from lockroute.shift.instance import Shift


def further_rules(shift: Shift) -> list[str]:
    """Where the shift goes beyond one depot and one trip a van: each field, with an id that has it.

    A field whose value changes nothing is not listed. With none, visits are rows of the matrix.
    """
    arrays = arrays_of(shift)
    vans, in_use, lockers = arrays.vans, arrays.van_count > 0, slice(1, arrays.num_lockers + 1)
    is_widest = (arrays.spans == np.column_stack([arrays.opens, arrays.closes])[:, None]).all(2)
    has_depot = np.zeros(len(shift.parcels), dtype=bool)
    has_depot[arrays.parcel_order] = arrays.group_depot[arrays.parcel_group] != ANY_DEPOT
    of_vans = {
        "trips": vans.trips > 1,
        "available": vans.available_until > vans.shift_minutes,
        "cost_per_km": vans.cost_per_km > 0,
        "max_km": np.isfinite(vans.max_km),
        "cost_per_paid_minute": vans.cost_per_paid_minute > 0,
        "time_factor": vans.time_factor != 1,
        "break": vans.break_until < vans.shift_minutes,
    }
    of_lockers = {
        "max_visits": np.bincount(arrays.visit_locker) > 1,
        "vans": np.asarray(arrays.is_barred[:, in_use].any(axis=1))[arrays.visit_zone],
        "open": ~is_widest.any(axis=1),
    }
    uses = (
        ("depot", shift.all_depots, {"depots": np.arange(len(shift.all_depots)) > 0}),
        ("van", shift.vans, {"open_end": np.array([van.open_end for van in shift.vans])}),
        ("van", shift.vans, {field: has & in_use for field, has in of_vans.items()}),
        ("locker", shift.lockers, {field: has[lockers] for field, has in of_lockers.items()}),
        ("parcel", shift.parcels, {"depot": has_depot}),
    )
    return [
        f"{kind} {owners[int(has.argmax())].id!r}, {field}"
        for kind, owners, fields in uses
        for field, has in fields.items()
        if has.any()
    ]
