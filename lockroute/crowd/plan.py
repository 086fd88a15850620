"""The plan of `matching` and `relay`: who carries each parcel from where to where.

Times are minutes in a matching, and periods in a relay.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from lockroute.core.errors import InputError
from lockroute.core.fields import Checked, Count, Id
from lockroute.core.plan import Plan, Total
from lockroute.crowd.records import ARRIVAL, DEPARTURE, Destination, Origin


@dataclass(frozen=True, slots=True)
class Leg(Checked):
    """A parcel's ride with one courier or driver. Times and pay follow from the rest of a plan."""

    courier: Id
    origin: Origin
    destination: Destination
    _: KW_ONLY
    departure: Annotated[Total | None, DEPARTURE] = None
    arrival: Annotated[Total | None, ARRIVAL] = None
    pay: Total | None = None


@dataclass(frozen=True, slots=True)
class Call(Checked):
    """A driver's time at a node."""

    node: Id
    arrival: Annotated[Count, ARRIVAL]
    departure: Annotated[Count, DEPARTURE]


if TYPE_CHECKING:
    Legs = Sequence[Leg]
    Calls = Sequence[Call]
else:
    Legs = tuple[Leg, ...]
    Calls = tuple[Call, ...]


@dataclass(frozen=True, slots=True)
class ParcelPath(Checked):
    parcel: Id
    legs: Legs


@dataclass(frozen=True, slots=True)
class Drive(Checked):
    """A driver's route, with every node on it."""

    driver: Id
    stops: Calls


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class CrowdPlan(Plan):
    """A relay's plan has `drivers`. A matching's has none, and its cost is minus its profit."""

    paths: Sequence[ParcelPath] = ()
    drivers: Sequence[Drive] | None = None
    stranded: Sequence[ParcelPath] = ()
    """Parcels that the myopic method left at a hub. Their legs are no part of the profit."""

    @property
    def profit(self) -> float | None:
        return self._as_profit(self.cost)

    @property
    def upper_bound(self) -> float | None:
        """No plan earns more."""
        return self._as_profit(self.lower_bound)

    @property
    def stranded_pay(self) -> float:
        return sum(leg.pay or 0.0 for path in self.stranded for leg in path.legs)

    def _as_profit(self, cost: float | None) -> float | None:
        return None if cost is None or self.drivers is not None else 0.0 - cost

    def __repr__(self) -> str:
        worth = f"cost {self.cost}" if self.profit is None else f"profit {self.profit}"
        return f"<CrowdPlan: {len(self.paths)} parcels, {worth}>"


def plan_for(problem: str, plan: Plan) -> CrowdPlan:
    """The plan, unless it is one of another problem."""
    if not isinstance(plan, CrowdPlan):
        raise InputError(f"the plan has no paths, so it is no plan for a {problem} instance")
    if problem == "matching" and plan.drivers is not None:
        raise InputError("the plan has drivers, so it is for a relay instance, not a matching")
    if problem == "relay" and plan.drivers is None:
        raise InputError("the plan has no drivers, whose routes a relay plan needs")
    return plan
