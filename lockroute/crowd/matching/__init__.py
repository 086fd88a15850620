"""Couriers who keep their own trips carry parcels, and hand them on at hubs."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.crowd.matching.generation import Auto as Auto
    from lockroute.crowd.matching.generator import generate as generate
    from lockroute.crowd.matching.instance import Courier as Courier
    from lockroute.crowd.matching.instance import Hub as Hub
    from lockroute.crowd.matching.instance import Matching as Matching
    from lockroute.crowd.matching.instance import Parcel as Parcel
    from lockroute.crowd.matching.instance import Pay as Pay
    from lockroute.crowd.matching.instance import Place as Place
    from lockroute.crowd.matching.myopic import Myopic as Myopic
    from lockroute.files.couriers import read_couriers as read_couriers
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
