"""Ruin and recreate, and the default method that is built on it."""

from dataclasses import dataclass
from typing import ClassVar

from lockroute.core.fields import Amount, Positive, Share
from lockroute.core.method import Run
from lockroute.core.params import Params, tunable
from lockroute.core.plan import Plan
from lockroute.shift.adoption import to_solution
from lockroute.shift.arrays import arrays_of
from lockroute.shift.improve.anneal.annealer import Settings
from lockroute.shift.improve.anneal.schedule import anneal_from
from lockroute.shift.instance import Shift
from lockroute.shift.plans import to_plan

# With no more parcels than this, higher choices break ties between routes too, and not only between
# loadings. With more, routes seldom tie, and keeping the order of choices slows the search.
_MOST_RANKED = 300


@dataclass(frozen=True, kw_only=True)
class RuinRecreate(Params):
    """Removes strings of lockers, inserts them again, reloads, and accepts by annealing.

    Attributes:
        start_temperature: As a multiple of the cost of a usual leg of a route.
        end_temperature: As a multiple of a hop: the cost of driving to a neighbouring locker.
        mean_removed: How many lockers an iteration removes, on average.
        longest_string: How many consecutive stops it removes from a route at most.
        blink: The chance of overlooking a place when inserting.
        overflow_price: The lowest guess, in hops, at the cost of a locker too many for a van.
        van_rebate: How much cheaper a van counts, as a multiple of the temperature. Hot routes
            are longer than they will end up, which would otherwise tell against vans.
    """

    start_temperature: Positive = tunable(0.5, 0.1, 3.0, log=True)
    end_temperature: Positive = tunable(0.12, 0.01, 0.3, log=True)
    mean_removed: Positive = tunable(9.0, 3.0, 15.0)
    longest_string: Positive = tunable(9.0, 2.0, 15.0)
    blink: Share = tunable(0.02, 0.002, 0.2, log=True)
    overflow_price: Positive = tunable(0.6, 0.1, 5.0, log=True)
    van_rebate: Amount = tunable(9.0, 0.0, 15.0)

    _is_compiled: ClassVar = True
    _honours_commitments: ClassVar = True

    def improve(self, shift: Shift, plan: Plan, run: Run, /) -> Plan:
        settings, ranked = Settings(**vars(self)), len(shift.parcels) <= _MOST_RANKED
        start = to_solution(shift, plan, ranked=ranked)
        best = anneal_from(arrays_of(shift, ranked=ranked), start, settings, run)
        return to_plan(shift, best, ranked=ranked)


@dataclass(frozen=True, kw_only=True)
class Auto(RuinRecreate):
    """The default: sketches routes by savings, and improves them by ruin and recreate."""

    def construct(self, shift: Shift, run: Run, /) -> Plan:
        return self.improve(shift, Plan(), run)
