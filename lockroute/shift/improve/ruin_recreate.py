"""Ruin and recreate, and the default method that is built on it."""

from dataclasses import dataclass
from typing import ClassVar

from lockroute.core.fields import Positive, Share
from lockroute.core.method import Run
from lockroute.core.params import Params, tunable
from lockroute.core.plan import Plan
from lockroute.shift.arrays import arrays_of
from lockroute.shift.improve.anneal.schedule import Settings, anneal_from
from lockroute.shift.instance import Shift
from lockroute.shift.plans import to_plan, to_solution


@dataclass(frozen=True, kw_only=True)
class RuinRecreate(Params):
    """Removes strings of lockers, inserts them again, reloads, and accepts by annealing.

    Temperatures are multiples of the cost of driving from a locker to one of its neighbours.
    `mean_removed` lockers go in an iteration, in strings of at most `longest_string`. `blink` is
    the chance of overlooking a place when inserting.
    """

    start_temperature: Positive = tunable(0.6, 0.1, 3.0, log=True)
    end_temperature: Positive = tunable(0.03, 0.005, 0.1, log=True)
    mean_removed: Positive = tunable(8.0, 3.0, 15.0)
    longest_string: Positive = tunable(10.0, 2.0, 15.0)
    blink: Share = tunable(0.01, 0.002, 0.2, log=True)

    _is_compiled: ClassVar = True

    def improve(self, shift: Shift, plan: Plan, run: Run, /) -> Plan:
        settings = Settings(**vars(self))
        return to_plan(
            shift, anneal_from(arrays_of(shift), to_solution(shift, plan), settings, run)
        )


@dataclass(frozen=True, kw_only=True)
class Auto(RuinRecreate):
    """The default: builds routes by cheapest insertion, and improves them by ruin and recreate."""

    def construct(self, shift: Shift, run: Run, /) -> Plan:
        return self.improve(shift, Plan(), run)
