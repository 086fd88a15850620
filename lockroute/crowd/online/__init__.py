"""Routes parcels through lockers with couriers who turn up at random, after Tenzer (2018)."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.crowd.online.dispatch import Dispatcher as Dispatcher
    from lockroute.crowd.online.dispatch import Offer as Offer
    from lockroute.crowd.online.dispatch import Waiting as Waiting
    from lockroute.crowd.online.generator import generate as generate
    from lockroute.crowd.online.instance import Flow as Flow
    from lockroute.crowd.online.instance import Journey as Journey
    from lockroute.crowd.online.instance import Network as Network
    from lockroute.crowd.online.instance import Point as Point
    from lockroute.crowd.online.journeys import estimate_journeys as estimate_journeys
    from lockroute.crowd.online.policies import Greedy as Greedy
    from lockroute.crowd.online.policies import Guarded as Guarded
    from lockroute.crowd.online.policies import Local as Local
    from lockroute.crowd.online.table import ValueTable as ValueTable
    from lockroute.files.cities import read_city as read_city
    from lockroute.studies.simulate_online import experiment as experiment
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
