"""What is simulated: how parcels arrive, what waiting costs, and when they are collected."""

import math
import statistics
from dataclasses import dataclass, replace
from typing import Literal, Self

from lockroute.core.errors import InputError
from lockroute.core.fields import Amount, Faults, PositiveCount, Share
from lockroute.core.params import Params
from lockroute.shift.generator import Alternatives, Flexibility
from lockroute.shift.instance import LIMITS, Shift

Popularity = Literal["uniform", "observed"]

COLLECTION = (0.2, 0.4, 0.2, 0.2)
_PENALTY = 10.0  # The mean of the paper's single shifts. That of its simulation is not legible.


@dataclass(frozen=True, kw_only=True)
class Scenario(Params):
    """`lockroute.studies.simulate_shift.simulate` documents the fields."""

    shifts: PositiveCount = 40
    arrivals: Amount | None = None
    flexibility: Flexibility | None = None
    alternatives: Alternatives = "scattered"
    popularity: Popularity = "uniform"
    first_penalty: Amount | None = None
    penalty_growth: Amount | None = None
    collection: tuple[Share, ...] = COLLECTION
    new_returns: Amount | None = None

    def completed(self, network: Shift) -> Self:
        """With what was left open taken from the network's own parcels."""
        self._check(network)
        penalties = [x.penalty for x in network.parcels if x.penalty and not x.required]
        usual = statistics.fmean(penalties) if penalties else _PENALTY
        first = usual if self.first_penalty is None else self.first_penalty
        return replace(
            self,
            arrivals=len(network.parcels) if self.arrivals is None else self.arrivals,
            flexibility=self.flexibility or (None if network.parcels else "high"),
            first_penalty=first,
            new_returns=len(network.returns) if self.new_returns is None else self.new_returns,
            penalty_growth=first if self.penalty_growth is None else self.penalty_growth,
        )

    def _check(self, network: Shift) -> None:
        if not network.lockers:
            raise InputError("there is nothing to simulate: the shift has no lockers")
        faults, public = Faults(), {x.id for x in network.lockers if x.kind != "home"}
        if not public and not any(x.lockers for x in network.parcels):
            raise InputError(
                "there is nothing to simulate: it has only homes, and no parcel for one"
            )
        if self.new_returns and not (public or network.returns):
            faults.add(
                "new_returns", "needs a locker, a shop or a return: the shift has only homes"
            )
        if (self.new_returns or 0) > LIMITS["returns"]:
            faults.add("new_returns", f"a shift can have at most {LIMITS['returns']:,} returns")
        if not math.isclose(total := sum(self.collection), 1, abs_tol=1e-6):
            faults.add("collection", f"the probabilities add up to {total:g}, and should to 1")
        if self.arrivals is None and not network.parcels:
            faults.add("arrivals", "is needed, since the shift has no parcels to count")
        if (self.arrivals or 0) > LIMITS["parcels"]:
            faults.add("arrivals", f"a shift can have at most {LIMITS['parcels']:,} parcels")
        is_seen = not public or any(name in public for x in network.parcels for name in x.lockers)
        if self.popularity == "observed" and not is_seen:
            faults.add("popularity", "cannot be observed, since no parcel names a locker")
        faults.raise_any()
