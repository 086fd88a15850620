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
    toll: Floats
    """By locker, for a visit."""
    rent: Floats
    """By kind, for a van."""
    cell: Floats
    """By kind and nested size, for a cell. Routes keep to their total room, so size 0 has none."""
    lot: Floats
    """By lot, for a parcel delivered. Lots with one locker have none."""


class Estimate(NamedTuple):
    """Prices, their bound, and the number of vans in the LP that they are from."""

    bound: float
    prices: Prices
    num_vans: float

    @property
    def is_fractional(self) -> bool:
        return abs(self.num_vans - round(self.num_vans)) > 1e-4


class Gains(NamedTuple):
    """The offers that lockers would take at some prices, by falling gain for each parcel.

    The room of a locker is a matroid, so its first `k` parcels here are its best `k`.
    """

    offer: Ints
    site: Ints
    parcels: Ints
    each: Floats


class Column(NamedTuple):
    """A route with its load."""

    kind: int
    sites: Ints
    driving: float
    offers: Ints
    parcels: Ints


def lot_prices(relaxed: Relaxed, duals: Floats) -> Floats:
    """From the duals of the rows that `Relaxed.add_offers` returns."""
    prices = np.zeros(len(relaxed.lot_count))
    prices[relaxed.is_flexible] = -duals
    return prices.clip(0, relaxed.lot_worth)


def base(relaxed: Relaxed, prices: Prices) -> float:
    supply = prices.toll.sum() + prices.rent @ relaxed.fleet.count + prices.lot @ relaxed.lot_count
    return relaxed.total_worth - relaxed.rounding_error - float(supply) * (1 + 1e-13)


def van_cost(relaxed: Relaxed, prices: Prices, kind: int) -> float:
    """The fixed cost and rent, less the price of the cells that the van brings."""
    cells = prices.cell[kind] @ relaxed.fleet.room[kind, 1:]
    return float(relaxed.fleet.fixed_cost[kind] + prices.rent[kind] - cells)


def van_gains(relaxed: Relaxed, prices: Prices, kind: int) -> Gains:
    charge = np.append(0, prices.cell[kind].cumsum())[relaxed.lot_size]
    return gains(relaxed, relaxed.lot_worth - prices.lot - charge, relaxed.fleet.room[kind])


def gains(relaxed: Relaxed, by_lot: Floats, van_room: Ints) -> Gains:
    each = by_lot[relaxed.offer_lot] - relaxed.offer_cost
    offer = np.argsort(-each, kind="stable")[: np.count_nonzero(each > 0)]
    parcels, room = relaxed.offer_count[offer], np.minimum(relaxed.arrays.visit_room, van_room)
    _keep_what_fits(relaxed.offer_site[offer], relaxed.offer_size[offer], parcels, room)
    offer = offer[parcels > 0]
    return Gains(offer, relaxed.offer_site[offer], parcels[parcels > 0], each[offer])


@entry
def _keep_what_fits(sites: Ints, sizes: Ints, counts: Ints, room: Ints) -> None:
    for offer in range(len(sites)):
        for level in range(sizes[offer] + 1):
            counts[offer] = min(counts[offer], room[sites[offer], level])
        for level in range(sizes[offer] + 1):
            room[sites[offer], level] -= counts[offer]
