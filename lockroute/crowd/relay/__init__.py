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
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
