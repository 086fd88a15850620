"""The factors of an experiment, and the network and policy that a choice of their levels gives."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeVar

from lockroute.core.errors import InputError, suggest
from lockroute.core.fields import Amount, Count, Faults
from lockroute.crowd.online.instance import Flow, Journey, Network
from lockroute.crowd.online.policies import Guarded, Policy, policy_of

Rated = TypeVar("Rated", Journey, Flow)

_GUARDS = "reserve", "price"
_OF_NETWORK = (
    "handling_reward",
    "stop_reward",
    "delay_cost_per_day",
    "courier_capacity",
    "stop_minutes",
    "handling_minutes",
    "collection_hours",
)
FACTORS = (
    "policy",
    "inflation",
    *_GUARDS,
    "seed",
    "couriers",
    "parcels",
    "compartments",
    *_OF_NETWORK,
)


def check_factors(names: Sequence[str], policies: Sequence[str | Policy]) -> None:
    faults = [f"unknown factor {x!r} {suggest(x, FACTORS)}" for x in names if x not in FACTORS]
    if not any(isinstance(policy_of(policy), Guarded) for policy in policies):
        faults += [f"{name} is for the guarded policy only" for name in names if name in _GUARDS]
    if faults:
        raise InputError(faults)


def policy_at(levels: Mapping[str, Any]) -> Policy:
    """A policy without guards passes over their levels, so that one grid can hold both kinds."""
    policy = policy_of(levels["policy"])
    return replace(policy, **{name: levels[name] for name in asdict(policy) if name in levels})


def network_at(network: Network, levels: Mapping[str, Any]) -> Network:
    """`couriers` and `parcels` are totals for a day, and `compartments` is that of every point."""
    changes = {name: levels[name] for name in _OF_NETWORK if name in levels}
    faults = Faults()
    if "couriers" in levels:
        changes["journeys"] = _scaled(network.journeys, levels["couriers"], "couriers", faults)
    if "parcels" in levels:
        changes["flows"] = _scaled(network.flows, levels["parcels"], "parcels", faults)
    if "compartments" in levels:
        compartments = faults.value(Count | None, levels["compartments"], "compartments")
        changes["points"] = [replace(point, capacity=compartments) for point in network.points]
    faults.raise_any()
    return replace(network, **changes) if changes else network


def _scaled(items: Sequence[Rated], total: object, where: str, faults: Faults) -> list[Rated]:
    wanted, now = faults.value(Amount, total, where) or 0.0, sum(item.per_day for item in items)
    if wanted and not now:
        faults.add(where, "the network has none, so there are no rates to scale")
    return [replace(item, per_day=item.per_day * wanted / (now or 1)) for item in items]
