"""The simulation of online networks, once or as a full factorial experiment."""

import warnings
from collections.abc import Mapping
from typing import Any

from lockroute.core.errors import InputWarning
from lockroute.core.listening import ProgressOption
from lockroute.crowd.online.instance import Network
from lockroute.crowd.online.outcome import plain_fields
from lockroute.crowd.online.scenario import check_factors, network_at, policy_at
from lockroute.crowd.online.simulation import checked_run, split_flows
from lockroute.crowd.online.simulation import simulate as simulate
from lockroute.crowd.online.table import ValueTable
from lockroute.crowd.online.terms import terms_of
from lockroute.files.disk import PathLike
from lockroute.studies.experiment import grid, run
from lockroute.studies.table import Table
from lockroute.studies.task import Row

_DEFAULTS: dict[str, Any] = {"policy": "local", "seed": 0}


def experiment(
    network: Network,
    factors: Mapping[str, Any],
    *,
    days: int = 50,
    warm_up: int | None = None,
    table: ValueTable | None = None,
    detours: bool = False,
    store: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: ProgressOption = None,
) -> Table:
    """Simulates every combination of the factors' levels. A row is the levels, then the figures.

    Args:
        network: What the factors change.
        factors: A list of levels, or a single one, for any of `policy`, `inflation`, `reserve`,
            `price`, `seed`, `couriers` and `parcels` (totals for a day), `compartments` (of every
            point), and the network's own rewards, costs and times.
        days, warm_up, table, detours: As for `lockroute.simulate`.
        store, jobs, scheduler, retry, progress: As for `lockroute.studies.run`.
    """
    cases = [_DEFAULTS | case for case in grid(**factors)]
    check_factors(list(factors), [case["policy"] for case in cases])
    split_flows(network, terms_of(network, policy_at(cases[0]), table))  # Warns, and only once.
    for case in _each_level_once(cases):  # So that a mistake shows now, and not an hour on.
        policy_at(case)
        checked_run(network_at(network, case), days, warm_up, detours, case["seed"])
    common = {"network": network, "days": days, "warm_up": warm_up, "table": table}
    return run(
        _run_case,
        cases,
        common=common | {"detours": detours},
        store=store,
        jobs=jobs,
        scheduler=scheduler,
        retry=retry,
        progress=progress,
    )


def _each_level_once(cases: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The first case, and those that differ from it in one factor."""
    return [case for case in cases if sum(case[name] != cases[0][name] for name in case) <= 1]


def _run_case(
    network: Network,
    days: int,
    warm_up: int | None,
    table: ValueTable | None,
    detours: bool,
    **levels: Any,
) -> Row:
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        outcome = simulate(
            network_at(network, levels),
            days=days,
            policy=policy_at(levels),
            warm_up=warm_up,
            table=table,
            detours=detours,
            seed=levels["seed"],
        )
    return {
        name: x
        for name, x in plain_fields(outcome).items()
        if name not in ("name", "is_interrupted")
    }
