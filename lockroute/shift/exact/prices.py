"""Prices on the limits that tie routes together. With them, each route has a cost of its own.

For any prices that are not negative, a plan costs at least `base` plus the priced costs of its
routes. So poor prices weaken a bound, but cannot make it wrong.
"""

from typing import NamedTuple

import numpy as np

from lockroute.core.kernel import entry
from lockroute.core.types import Floats, Ints
from lockroute.shift.exact.relaxed import Relaxed


class Prices(NamedTuple):
    lot: Floats
    """For each parcel of a lot that is delivered."""
    cell: Floats
    """For each van cell used, by nested size. Entry 0 is zero: routes keep to their total room."""
    minute: float = 0.0
    """For each minute of a shift."""


class Gains(NamedTuple):
    """The parcels that lockers would take at some prices, by falling gain.

    The room of a locker is a matroid, so its first `k` parcels here are its best `k`.
    """

    site: Ints
    parcels: Ints
    each: Floats


def lot_prices(relaxed: Relaxed, duals: Floats) -> Floats:
    """From the duals of the rows that `Relaxed.add_offers` returns."""
    prices = np.zeros(len(relaxed.lot_count))
    prices[relaxed.is_flexible] = -duals
    return prices.clip(0, relaxed.lot_worth)


def cell_prices(duals: Floats) -> Floats:
    """From the duals of a van's nested rows."""
    return np.append(0.0, -duals[1:]).clip(min=0)


def base(relaxed: Relaxed, prices: Prices) -> float:
    left = (relaxed.lot_worth - prices.lot) * relaxed.lot_count
    return float(left.sum()) - relaxed.rounding_error


def van_costs(relaxed: Relaxed, prices: Prices) -> Floats:
    """Each kind's fixed cost, less the price of the cells and minutes that it brings."""
    fleet = relaxed.fleet
    return np.asarray(fleet.fixed_cost - fleet.room @ prices.cell - fleet.minutes * prices.minute)


def gains(relaxed: Relaxed, prices: Prices) -> Gains:
    charge = prices.cell.cumsum()[relaxed.lot_size] + prices.minute * relaxed.arrays.unload_minutes
    each = (relaxed.lot_worth - prices.lot - charge)[relaxed.offer_lot]
    order = np.argsort(-each, kind="stable")[: np.count_nonzero(each > 0)]
    site, count = relaxed.offer_site[order], relaxed.offer_count[order]
    _keep_what_fits(site, relaxed.offer_size[order], count, relaxed.arrays.site_room.copy())
    return Gains(site[count > 0], count[count > 0], each[order][count > 0])


@entry
def _keep_what_fits(sites: Ints, sizes: Ints, counts: Ints, room: Ints) -> None:
    for offer in range(len(sites)):
        for level in range(sizes[offer] + 1):
            counts[offer] = min(counts[offer], room[sites[offer], level])
        for level in range(sizes[offer] + 1):
            room[sites[offer], level] -= counts[offer]
