"""What `solve` returns.

Its methods import `lockroute.report` when they are called: the one import against the order.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lockroute.core.method import Progress
from lockroute.core.plan import Plan
from lockroute.core.problem import Problem
from lockroute.core.verdict import Shortfall

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from lockroute.files.disk import PathLike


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
    def profit(self) -> float | None:
        """Minus the cost, where the aim is a profit, as in a matching. Otherwise None."""
        return getattr(self.plan, "profit", None)

    @property
    def upper_bound(self) -> float | None:
        """No plan earns more. None unless there is a profit, and the method proves a bound."""
        return getattr(self.plan, "upper_bound", None)

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save, or of the upper bound gain."""
        if self.lower_bound is None:
            return None
        size = max(abs(self.cost), abs(self.lower_bound))
        return (self.cost - self.lower_bound) / size if size else 0.0

    @property
    def loading_optimal(self) -> bool:
        """Whether it is proven that no other loading of these routes costs less."""
        return self.plan.loading_optimal

    @property
    def missing(self) -> tuple[str, ...]:
        """The required parcels that are not delivered, then the required returns not collected."""
        left = *self.plan.undelivered, *self.plan.uncollected
        return tuple(each.parcel for each in left if each.required)

    @property
    def shortfalls(self) -> tuple[Shortfall, ...]:
        """The entries of a shift's `min_choice_shares` that are not met.

        In each, only `served` parcels got one of their first `choices` lockers, of `promised`.
        """
        return self._problem.shortfalls(self.instance, self.plan)

    def write_report(self, path: "PathLike") -> None:
        """Writes one `.html` file that works offline, with a map and a page for each driver."""
        from lockroute.report import outputs

        outputs.write_report(self, path)

    def write_manifest(self, path: "PathLike") -> None:
        """Writes each van's stops and parcels, and those left behind, as `.csv` or `.xlsx`."""
        from lockroute.report import outputs

        outputs.write_manifest(self, path)

    def write_geojson(self, path: "PathLike") -> None:
        """Writes the routes and sites as `.geojson` or `.json`. The sites need `lat` and `lon`."""
        from lockroute.report import outputs

        outputs.write_geojson(self, path)

    def plot_routes(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the routes on `ax`, or on a new figure. Needs matplotlib, and coordinates."""
        from lockroute.report import outputs, plots

        return plots.plot_routes(outputs.view_of(self), ax)

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the best cost over time on `ax`, or on a new figure. Needs matplotlib."""
        from lockroute.report import plots

        return plots.plot_convergence(self, ax)

    def _repr_html_(self) -> str | None:
        from lockroute.report import outputs

        return outputs.notebook_html(self)

    def __str__(self) -> str:
        return self._problem.summary(self)

    def __repr__(self) -> str:
        if type(self.plan) is not Plan:  # It may have no routes, or a profit.
            return f"<Result: {self.plan!r}>"
        return f"<Result: {len(self.plan.routes)} routes, cost {self.cost}>"
