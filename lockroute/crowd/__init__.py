"""Crowd-shipping: commuters carry parcels, and lockers relay them.

`matching` and `relay` plan a known day ahead, and share the plan types here. `online` routes
parcels as couriers turn up.
"""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.crowd import matching as matching
    from lockroute.crowd import online as online
    from lockroute.crowd import relay as relay
    from lockroute.crowd.plan import Call as Call
    from lockroute.crowd.plan import CrowdPlan as CrowdPlan
    from lockroute.crowd.plan import Drive as Drive
    from lockroute.crowd.plan import Leg as Leg
    from lockroute.crowd.plan import ParcelPath as ParcelPath

_HOMES = {
    "Call": "lockroute.crowd.plan",
    "CrowdPlan": "lockroute.crowd.plan",
    "Drive": "lockroute.crowd.plan",
    "Leg": "lockroute.crowd.plan",
    "ParcelPath": "lockroute.crowd.plan",
    "matching": "lockroute.crowd.matching",
    "online": "lockroute.crowd.online",
    "relay": "lockroute.crowd.relay",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
