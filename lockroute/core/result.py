"""What `solve` returns."""

from dataclasses import dataclass, field
from typing import Any

from lockroute.core.method import Progress
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A checked plan, and how it was found. Printing it gives a summary."""

    instance: Any
    plan: Plan
    cost: float
    seconds: float
    iterations: int
    is_interrupted: bool = False
    convergence: tuple[Progress, ...] = ()
    """The moments at which the best cost changed."""
    _problem: Problem = field(compare=False)

    @property
    def lower_bound(self) -> float | None:
        """No plan costs less. None unless a bound was asked for, or the method proves one."""
        return self.plan.lower_bound

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most."""
        if self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    @property
    def loading_optimal(self) -> bool:
        """Whether it is proven that no other loading of these routes costs less."""
        return self.plan.loading_optimal

    @property
    def missing(self) -> tuple[str, ...]:
        """The required parcels that are not delivered."""
        return tuple(left.parcel for left in self.plan.undelivered if left.required)

    def __str__(self) -> str:
        return self._problem.summary(self)

    def __repr__(self) -> str:
        return f"<Result: {len(self.plan.routes)} routes, cost {self.cost}>"
