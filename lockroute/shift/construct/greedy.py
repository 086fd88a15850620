"""The instant answer: insertion by penalty saved against cost added."""

from dataclasses import dataclass

from lockroute.core.method import Run
from lockroute.core.plan import Plan
from lockroute.shift.arrays import arrays_of
from lockroute.shift.changes.method import Stepwise
from lockroute.shift.changes.moves import Neighbourhood
from lockroute.shift.construct.fill import filled
from lockroute.shift.construct.finish import with_insertions, without_losses
from lockroute.shift.instance import Shift
from lockroute.shift.plans import to_plan


@dataclass(frozen=True, kw_only=True)
class Greedy(Stepwise):
    """Fills vans by estimates, loads them, and inserts the lockers that still pay."""

    def construct(self, shift: Shift, run: Run, /) -> Plan:
        arrays = arrays_of(shift)
        router, chooser = self._router(arrays, run.budget), self._chooser(arrays, run.budget)
        draft = chooser.draft(dict(enumerate(filled(router, [], run.budget))))
        draft = with_insertions(draft, Neighbourhood(router, self.nearest), chooser)
        return to_plan(shift, without_losses(draft, chooser).solution())
