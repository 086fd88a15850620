"""What a route costs. Bounds on that, and all else that knows of costs, derive from `RATES`."""

from typing import TYPE_CHECKING

import numpy as np

from lockroute.core.kernel import inlined
from lockroute.core.types import Floats, Record, Records

if TYPE_CHECKING:
    from lockroute.shift.arrays import ShiftArrays

RATES = {
    "vans": "fixed_cost",
    "driving": "cost_per_minute",
    "km": "cost_per_km",
    "paid time": "cost_per_paid_minute",
}
"""The parts of a plan's cost, and the field of a van that prices each."""


@inlined
def route_cost(van: Record, driving: float, km: float, duty: float) -> float:
    return float(van.fixed_cost + running_cost(van, driving, km, duty))


@inlined
def running_cost(van: Record, driving: float, km: float, duty: float) -> float:
    """Of a route or a detour. `driving` is at the van's own pace, and part of `duty`."""
    return float(
        van.cost_per_minute * driving + van.cost_per_km * km + van.cost_per_paid_minute * duty
    )


def cost_parts(vans: Records, driving: Floats, km: Floats, duty: Floats) -> dict[str, Floats]:
    """The terms of `route_cost`, for many routes at once."""
    amounts = 1.0, driving, km, duty
    return {x: vans[RATES[x]] * amount for x, amount in zip(RATES, amounts, strict=True)}


def minute_costs(arrays: "ShiftArrays") -> Floats:
    """For each type of van, about what a minute of the travel matrix costs. For guesses only."""
    vans, km_a_minute = arrays.vans, 0.0
    if arrays.km.size:
        sample = slice(None, None, 1 + len(arrays.km) // 50)
        minutes, km = arrays.travel[sample], arrays.km[sample]
        km_a_minute = km.sum() / (minutes.sum(where=np.isfinite(minutes)) or 1.0)
    parts = cost_parts(vans, vans.time_factor, np.asarray(km_a_minute), vans.time_factor)
    return np.asarray(sum(parts.values()) - parts["vans"])


def most_cost(arrays: "ShiftArrays") -> float:
    """No plan's routes cost more: a van for each visit, each on the longest roads all day."""
    vans, num_routes = arrays.vans, arrays.num_visits - 1

    def longest(matrix: Floats) -> Floats:
        """A route's share of the longest road from each visit, and from each call at a depot."""
        if not matrix.size or not num_routes:
            return np.zeros(len(vans))
        roads = matrix.max(axis=1, where=np.isfinite(matrix), initial=0.0)
        from_depots = vans.trips * roads[: arrays.num_depots].max()
        return np.asarray(roads[arrays.visit_place[1:]].mean() + from_depots)

    driving = vans.time_factor * longest(arrays.travel)
    work = arrays.stop_minutes.sum() + arrays.unload_minutes * len(arrays.worth)
    last_wait = max(arrays.spans[:, :, 0].max(), arrays.group_ready.max(initial=0.0))
    idle = last_wait + vans.trips * arrays.reload_minutes.max()
    rest = np.nan_to_num(vans.break_from, posinf=0.0) + vans.break_minutes
    duty = np.minimum(vans.shift_minutes, num_routes * driving + work + idle + rest)
    parts = cost_parts(vans, driving, longest(arrays.km), duty)
    return float(num_routes * sum(part.max(initial=0.0) for part in parts.values()))
