"""One `solve` as a run of a study."""

import copy
from typing import Any

import numpy as np

from lockroute.api import solve
from lockroute.core.recipe import Chain
from lockroute.core.solver import Request
from lockroute.studies.task import Row, Task

_MOST_MOMENTS = 100
_warmed: set[tuple[type, ...]] = set()


def solve_task(instance: Any, chains: list[Chain], limit: Request, seed: int, labels: Row) -> Task:
    limits = {"seconds": limit.seconds, "iterations": limit.iterations}
    return Task(solved, {"instance": instance, "chains": chains, "seed": seed} | limits, labels)


def solved(
    instance: Any, chains: list[Chain], seed: int, seconds: float | None, iterations: int | None
) -> Row:
    """Each run has a copy of its methods, so that none gains from what another has cached."""
    if seconds is not None or iterations is None:
        _warm_up(instance, chains, seconds)
    result = solve(
        instance, copy.deepcopy(chains), seconds=seconds, iterations=iterations, seed=seed, jobs=1
    )
    moments = result.convergence
    kept = np.linspace(0, len(moments) - 1, min(len(moments), _MOST_MOMENTS)).round().astype(int)
    return {
        "cost": result.cost,
        "missing": len(result.missing) + sum(x.promised - x.served for x in result.shortfalls),
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "iterations": result.iterations,
        "convergence": [(round(moments[x].seconds, 4), moments[x].cost) for x in kept],
    }


def _warm_up(instance: Any, chains: list[Chain], seconds: float | None) -> None:
    """Or else the first timed run in a process would pay for loading its libraries and kernels."""
    types = tuple(type(method) for chain in chains for method in chain.methods)
    if types not in _warmed and all(each.__module__.startswith("lockroute.") for each in types):
        _warmed.add(types)
        solve(instance, copy.deepcopy(chains), seconds=min(2.0, 4 * (seconds or 1)), iterations=1)
