"""Why a parcel is not carried, and why a driver cannot make their trip."""

import math

from lockroute.core.budget import Budget
from lockroute.core.plan import Undelivered
from lockroute.core.words import counted
from lockroute.crowd.plan import CrowdPlan
from lockroute.crowd.relay.network import Network, Trip
from lockroute.crowd.relay.reach import hauls_of, open_lanes


def explain(network: Network, plan: CrowdPlan, budget: Budget) -> tuple[Undelivered, ...]:
    carried, left = {path.parcel for path in plan.paths}, []
    lanes = open_lanes(network, network.own_ways, max(network.penalties, default=0.0))
    for number, parcel in enumerate(network.instance.parcels):
        if parcel.id in carried:
            continue
        if not network.is_possible(network.parcels[number]):
            reason, remedy = _obstacle(network, network.parcels[number])
        elif budget.is_spent():
            reason, remedy = "search_ended", "allow more time"
        elif len(hauls_of(network, number, lanes, math.inf)):
            reason = "no_fit"
            remedy = "drivers pass, but lack the room, the time or a locker, or cost too much"
        else:
            reason = "no_driver"
            remedy = "no chain of drivers is in time; widen its window, or allow more detour"
        left.append(Undelivered(parcel.id, reason, remedy=remedy))
    return tuple(left)


def stuck_drivers(network: Network) -> list[str]:
    """A sentence for each driver who is left out of every plan."""
    return [
        f"Driver {driver.id} is left out: {_obstacle(network, network.drivers[number])[1]}."
        for number, driver in enumerate(network.instance.drivers)
        if number not in network.own_ways
    ]


def _obstacle(network: Network, trip: Trip) -> tuple[str, str]:
    periods, nodes = network.periods[trip.origin, trip.destination], network.instance.nodes
    ends = f"from {nodes[trip.origin].id} to {nodes[trip.destination].id}"
    if periods == math.inf:
        return "unreachable", f"no road leads {ends}"
    window = f"the window from {trip.earliest} to {trip.latest}"
    return (
        "window_impossible",
        f"{window} is too short for the {counted(int(periods), 'period')} {ends}",
    )
