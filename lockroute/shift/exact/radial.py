"""A bound that takes no solver, after Haimovich and Rinnooy Kan (1985).

A route is at least as long as the round trip to any of its stops. So each parcel on it bears at
least a full van's share of the trip to its own locker, unless its penalty is less.
"""

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.types import Floats
from lockroute.shift.exact.prices import gains
from lockroute.shift.exact.relaxed import Relaxed


def radial_bound(relaxed: Relaxed, budget: Budget, *, revisits: bool = False) -> float:
    """With `revisits`, it holds however many visits share the room of a locker."""
    travel, fleet = relaxed.arrays.travel, relaxed.fleet
    trip = _from_depot(travel, budget) + _from_depot(travel.T, budget)
    share = np.full(relaxed.num_sites, np.inf)
    for kind in range(len(fleet)):
        is_near = np.isfinite(trip)
        is_near &= revisits | (trip + relaxed.arrays.stop_minutes <= fleet.minutes[kind])
        cost = fleet.fixed_cost[kind] + fleet.cost_per_minute[kind] * trip[is_near]
        share[is_near] = np.minimum(share[is_near], cost / fleet.room[kind, 0])

    # Priced at what it gains in its best locker, a flexible lot gains nothing more in any.
    best = np.zeros(len(relaxed.lot_worth))
    saving = relaxed.offer_gain - share[relaxed.offer_site]
    np.maximum.at(best, relaxed.offer_lot, saving)
    flexible = (best * relaxed.lot_count)[relaxed.is_flexible].sum()
    room = (relaxed.arrays.visit_room if revisits else fleet.room).max(axis=0, initial=0)
    taken = gains(relaxed, relaxed.lot_worth * ~relaxed.is_flexible, room)
    captive = (taken.parcels * (taken.each - share[taken.site]).clip(min=0)).sum()
    return float(relaxed.total_worth - flexible - captive - relaxed.rounding_error)


def _from_depot(travel: Floats, budget: Budget) -> Floats:
    """Dijkstra's method. Cut short, it puts the sites not yet reached at the distance reached."""
    minutes, is_open = np.full(len(travel), np.inf), np.ones(len(travel), dtype=bool)
    minutes[0], site = 0.0, 0
    while is_open[site] and not budget.is_spent():
        is_open[site] = False
        np.minimum(minutes, minutes[site] + travel[site], out=minutes)
        site = int(np.where(is_open, minutes, np.inf).argmin())
    return np.minimum(minutes, minutes[site]) if is_open[site] else minutes
