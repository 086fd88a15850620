"""What a problem package provides, so that one `solve` and one `check` serve them all."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from lockroute.core.budget import Budget
from lockroute.core.errors import InputError
from lockroute.core.plan import Plan
from lockroute.core.verdict import Shortfall, Verdict

if TYPE_CHECKING:
    from lockroute.core.result import Result
    from lockroute.core.solver import Request


class Problem(ABC):
    """Holds no state. Methods are named as `module:Class`, and imported when asked for."""

    name: ClassVar[str]
    methods: ClassVar[Mapping[str, str]]
    first_method: ClassVar[str]
    """The construction that an improvement starts from when it is given no plan."""
    excused_rules: ClassVar[frozenset[str]] = frozenset()
    """Rules that the best possible plan may have to break."""

    @abstractmethod
    def check(self, instance: Any, plan: Plan) -> Verdict: ...

    @abstractmethod
    def default_seconds(self, instance: Any) -> float: ...

    @abstractmethod
    def adopt(self, instance: Any, plan: Plan) -> Plan:
        """A valid plan with its cost, as close as can be to one from outside."""

    @abstractmethod
    def summary(self, result: "Result") -> str: ...

    def objective(self, instance: Any, plan: Plan) -> float:
        """Ranks plans, the lowest first."""
        return math.inf if plan.cost is None else plan.cost

    def shortfalls(self, instance: Any, plan: Plan) -> tuple[Shortfall, ...]:
        """The promised service levels that a plan misses."""
        return ()

    def solve_from(self, instance: Any, request: "Request") -> "Result":
        """Serves a request that has a plan to start from. By default as any other."""
        from lockroute.core.solver import solve

        return solve(self, instance, request)

    def finish(self, instance: Any, plan: Plan, budget: Budget) -> Plan:
        """The last touches to the best plan."""
        return plan

    def seconds_to_finish(self, instance: Any, seconds: float) -> float:
        """How much of a budget of `seconds` to keep for `finish` and `check`."""
        return 0.0

    def bound(self, instance: Any, plan: Plan, budget: Budget) -> Plan:
        """The plan, or a better one, with a proven `lower_bound`."""
        raise InputError(f"no bound is available for {self.name} instances")
