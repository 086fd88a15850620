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
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
