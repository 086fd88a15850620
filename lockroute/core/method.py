"""What a method is, and what it is given to work with."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.plan import Plan


@dataclass(frozen=True, slots=True, kw_only=True)
class Progress:
    """A moment in a search: seconds and iterations so far, the share done and the best cost."""

    seconds: float
    iterations: int
    share: float
    cost: float


@dataclass(kw_only=True)
class Run:
    """One method's turn: its budget, its source of random choices, and where it reports to."""

    budget: Budget
    rng: np.random.Generator
    iterations: int = 0
    lower_bound: float | None = None
    """Set by a method that proves that no plan costs less."""
    _listener: Callable[["Run", float], None] | None = None

    @property
    def is_over(self) -> bool:
        return self.budget.is_spent(self.iterations)

    def report(self, cost: float = math.inf, iterations: int = 0) -> None:
        """Counts further `iterations`, and tells of the cost of the best plan so far."""
        self.iterations += iterations
        if self._listener is not None:
            self._listener(self, cost)


@runtime_checkable
class Construction(Protocol):
    """Makes a plan from nothing."""

    def construct(self, instance: Any, run: Run, /) -> Plan: ...


@runtime_checkable
class Improvement(Protocol):
    """Makes a better plan from a valid one."""

    def improve(self, instance: Any, plan: Plan, run: Run, /) -> Plan: ...


Method = Construction | Improvement
