"""Drivers, whose routes are planned too, relay parcels through lockers."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.crowd.relay.exact import Arc as Arc
    from lockroute.crowd.relay.exact import Rolling as Rolling
    from lockroute.crowd.relay.exact import TimeSpace as TimeSpace
    from lockroute.crowd.relay.generator import generate as generate
    from lockroute.crowd.relay.greedy import Greedy as Greedy
    from lockroute.crowd.relay.instance import Costs as Costs
    from lockroute.crowd.relay.instance import Driver as Driver
    from lockroute.crowd.relay.instance import Node as Node
    from lockroute.crowd.relay.instance import Parcel as Parcel
    from lockroute.crowd.relay.instance import Relay as Relay
    from lockroute.crowd.relay.instance import Road as Road
    from lockroute.crowd.relay.search import Auto as Auto

_HOMES = {
    "Arc": "lockroute.crowd.relay.exact",
    "Auto": "lockroute.crowd.relay.search",
    "Costs": "lockroute.crowd.relay.instance",
    "Driver": "lockroute.crowd.relay.instance",
    "Greedy": "lockroute.crowd.relay.greedy",
    "Node": "lockroute.crowd.relay.instance",
    "Parcel": "lockroute.crowd.relay.instance",
    "Relay": "lockroute.crowd.relay.instance",
    "Road": "lockroute.crowd.relay.instance",
    "Rolling": "lockroute.crowd.relay.exact",
    "TimeSpace": "lockroute.crowd.relay.exact",
    "generate": "lockroute.crowd.relay.generator",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
