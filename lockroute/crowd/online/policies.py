"""The rules by which parcels are offered to a courier."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Amount
from lockroute.core.params import Params, tunable


@dataclass(frozen=True, kw_only=True)
class Policy(Params):
    """What all policies share.

    A parcel's values are multiplied by `inflation` for each day since it was sent, so that old
    parcels go first (Tenzer 2018, section 3.3).
    """

    inflation: Annotated[Amount, Field(ge=1)] = tunable(1.0, 1.0, 100.0, log=True)


@dataclass(frozen=True, kw_only=True)
class Greedy(Policy):
    """Loads the parcel that gains most, again and again, whatever stops cost (Algorithm 2)."""


@dataclass(frozen=True, kw_only=True)
class Local(Policy):
    """Chooses the stops and parcels that gain most net of stop rewards, by (3.8) to (3.14)."""


@dataclass(frozen=True, kw_only=True)
class Guarded(Local):
    """The local policy, with two guards against gridlock.

    The last free compartments of a locker, a share `reserve` of it, are for parcels that end
    there: those always leave again. As many more are closed to senders, so that parcels on their
    way can move on. And a compartment has a price, which rises with the locker's load to `price`
    times the mean of the value table. A parcel gains the price of the one that it frees, and
    pays that of the one that it takes on its way.
    """

    reserve: Annotated[Amount, Field(lt=0.5)] = tunable(0.05, 0.0, 0.3)
    price: Amount = tunable(1.0, 0.0, 3.0)


POLICIES: dict[str, type[Policy]] = {"greedy": Greedy, "local": Local, "guarded": Guarded}


def policy_of(given: str | Policy) -> Policy:
    if isinstance(given, Greedy | Local):
        return given
    if not isinstance(given, str) or given not in POLICIES:
        raise InputError(f"policy: unknown policy {given!r} {suggest(str(given), POLICIES)}")
    return POLICIES[given]()


def name_of(policy: Policy) -> str:
    return next(name for name, kind in reversed(POLICIES.items()) if isinstance(policy, kind))
