"""The default method."""

from dataclasses import dataclass
from typing import ClassVar

from lockroute.core.fields import Positive
from lockroute.core.method import Run
from lockroute.core.params import Params, tunable
from lockroute.core.plan import Plan
from lockroute.mobile.anneal.schedule import Settings, anneal_from
from lockroute.mobile.arrays import arrays_of
from lockroute.mobile.draft import to_draft, to_plan
from lockroute.mobile.instance import District
from lockroute.mobile.obstacles import refuse_impossible


@dataclass(frozen=True, kw_only=True)
class Auto(Params):
    """Ruin and recreate over cover, routes and loads together, accepted by annealing.

    Temperatures are multiples of the cost of driving from a point to one of its neighbours.
    About `mean_removed` points and stops go in an iteration.
    """

    start_temperature: Positive = tunable(1.0, 0.3, 5.0, log=True)
    end_temperature: Positive = tunable(0.2, 0.02, 0.3, log=True)
    mean_removed: Positive = tunable(5.0, 3.0, 15.0)

    _is_compiled: ClassVar = True

    def construct(self, district: District, run: Run, /) -> Plan:
        return self.improve(district, Plan(cover={}), run)

    def improve(self, district: District, plan: Plan, run: Run, /) -> Plan:
        arrays = arrays_of(district)
        refuse_impossible(arrays)
        draft = to_draft(arrays, plan)
        if arrays.demand.any():
            draft = anneal_from(arrays, draft, Settings(**vars(self)), run)
        return to_plan(arrays, draft)
