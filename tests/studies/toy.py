"""A problem whose costs are known in advance, and may be zero or negative."""

from collections import deque
from dataclasses import dataclass
from typing import ClassVar

from lockroute import Plan, Undelivered, Verdict
from lockroute.core.fields import Count, Number
from lockroute.core.params import Params, tunable
from lockroute.core.problem import Problem
from lockroute.kinds import Kind

CALLS = deque()  # A list would count as one of the method's settings.


@dataclass(frozen=True)
class Toy:
    name: str
    floor: float
    """The cost at the best value of x, which is `best_x`."""
    best_x: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Guess(Params):
    x: Number = tunable(3.0, -4.0, 4.0)
    steps: Count = tunable(1, 1, 9)
    noise: Number = 0.0
    fails_above: Number = 100.0
    misses_below: Number = -100.0

    def construct(self, toy, run):
        CALLS.append(toy.name)
        if self.x > self.fails_above:
            raise ArithmeticError("x is too large")
        if self.x < self.misses_below:
            return Plan(cost=toy.floor - 50, undelivered=[Undelivered("P", required=True)])
        return Plan(cost=toy.floor + (self.x - toy.best_x) ** 2 + self.noise * run.rng.random())


class ToyProblem(Problem):
    name = "toy"
    methods: ClassVar = {"auto": f"{__name__}:Guess"}
    first_method = "auto"

    def check(self, instance, plan):
        return Verdict(plan.cost, ())

    def default_seconds(self, instance):
        return 1.0

    def adopt(self, instance, plan):
        return plan

    def objective(self, instance, plan):
        return plan.cost

    def summary(self, result):
        return str(result.cost)


KIND = Kind(name="toy", instance=f"{__name__}:Toy", problem=f"{__name__}:ToyProblem", codec="")
