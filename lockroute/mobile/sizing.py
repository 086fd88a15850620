"""How many mobile lockers to buy: formula 16 of Wang, Bi and Chen (2020)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from lockroute.core.arguments import checked_options
from lockroute.core.errors import InputError
from lockroute.core.fields import Amount, Count, Faults, Share
from lockroute.mobile.instance import District


@checked_options
def for_fleet_sizing(
    district: District,
    history: Mapping[str, Iterable[int]],
    *,
    quantile: Share = 0.85,
    purchase_cost: Amount | None = None,
) -> District:
    """The district on a busy day, with as many lockers as needed. Its plan has a route for each.

    Args:
        district: The points, their windows and fixed lockers, and the type of mobile locker.
        history: The demands of past days by point id, as a dict or as a data frame with a column
            for each point. A point without any keeps its demand.
        quantile: Each point gets the least demand that this share of its days did not exceed.
        purchase_cost: A day's share of a locker's price, in place of the fleet's own.
    """
    if not hasattr(history, "items"):
        raise InputError("history: should give the demands of past days for each point's id")
    faults, known, demands = Faults(), {point.id for point in district.points}, {}
    for name, past in history.items():
        where = f"history of {str(name)!r}"
        demands[str(name)] = faults.value(tuple[Count, ...], past, where)
        if str(name) not in known:
            faults.add(where, "there is no such point")
    faults.raise_any()
    points = [
        replace(point, demand=int(np.quantile(days, quantile, method="inverted_cdf")))
        if (days := demands.get(point.id))
        else point
        for point in district.points
    ]
    price = district.fleet.purchase_cost if purchase_cost is None else purchase_cost
    fleet = replace(district.fleet, count=None, purchase_cost=price)
    return replace(district, points=points, fleet=fleet)
