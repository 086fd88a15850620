"""A network, its value table and a policy, as the arrays that every decision reads."""

import math
from typing import NamedTuple

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.records import layout, record, records
from lockroute.core.types import Bools, Floats, Record, Records
from lockroute.crowd.online.check import misfit
from lockroute.crowd.online.instance import Network
from lockroute.crowd.online.policies import Guarded, Local, Policy
from lockroute.crowd.online.programme import expected_costs, leg_costs
from lockroute.crowd.online.table import ValueTable, as_array

UNLIMITED = 2**60

_RULES = layout(
    is_local=np.bool_, log_inflation=np.float64, stop_reward=np.float64, full_price=np.float64
)
# A compartment is free if it is empty and no parcel is on its way to it.
_LOCKER = layout(capacity=np.int64, free=np.int64, reserve=np.int64)


class Terms(NamedTuple):
    values: Floats
    """Finite: where there is no way, dearer than any way, so a courier who opens one is used."""
    has_way: Bools
    legs: Floats
    rules: Record
    empty_lockers: Records
    courier_capacity: int


def terms_of(network: Network, policy: Policy, table: ValueTable | None) -> Terms:
    values, legs = _values(network, table), leg_costs(network)
    has_way = np.isfinite(values)
    dearest = values[has_way].max() + legs[np.isfinite(legs)].max(initial=0)
    no_way = 2 * (dearest + 2 * network.stop_reward + network.delay_cost_per_day)
    reserve, price = (policy.reserve, policy.price) if isinstance(policy, Guarded) else (0, 0)
    sizes = [UNLIMITED if x.capacity is None else x.capacity for x in network.points]
    reserves = [_reserved(point.capacity or 0, reserve) for point in network.points]
    return Terms(
        values=np.where(has_way, values, no_way),
        has_way=has_way,
        legs=legs,
        rules=record(
            _RULES,
            is_local=isinstance(policy, Local),
            log_inflation=math.log(policy.inflation),
            stop_reward=network.stop_reward,
            full_price=price * values[has_way].mean(),
        ),
        empty_lockers=records(_LOCKER, len(sizes), capacity=sizes, free=sizes, reserve=reserves),
        courier_capacity=network.courier_capacity or UNLIMITED,
    )


def _reserved(capacity: int, share: float) -> int:
    """Rounded up, so that a small locker has a reserve too, but never all of its room."""
    return max(0, min(math.ceil(share * capacity), (capacity - 1) // 2))


def _values(network: Network, table: ValueTable | None) -> Floats:
    """A given table need not be exact: it may come from other rates, such as last month's."""
    if not isinstance(network, Network):
        raise InputError(f"expected an online network, not {type(network).__name__}")
    if network.delay_cost_per_day == 0:
        raise InputError("delay_cost_per_day: must be above 0, or no parcel gains by moving")
    if table is None:
        return expected_costs(network)
    if not isinstance(table, ValueTable):
        raise InputError(f"table: should be a value table, not {type(table).__name__}")
    if broken := misfit(network, table):
        raise InputError(f"table: {broken.message}")
    values = as_array(table)
    if values.diagonal().any():
        raise InputError("table: the value of a parcel at its destination should be 0")
    return values
