"""The runs by which a tuning scores parameters: each on a case, against the defaults."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lockroute.core.method import Method
from lockroute.core.recipe import Chain
from lockroute.core.solver import Request
from lockroute.studies.gaps import relative
from lockroute.studies.runner import Runner
from lockroute.studies.solving import solve_task
from lockroute.studies.task import Row

_FEWEST_CASES = 8


class Case(NamedTuple):
    instance: str
    seed: int


@dataclass(frozen=True)
class Track:
    """Instances to run on, with the limit of each run."""

    instances: Mapping[str, Any]
    limit: Request
    runner: Runner

    def cases(self, num_seeds: int | None, seed: int) -> list[Case]:
        """Every instance before any is repeated, in an order drawn from `seed`.

        No two cases share a seed, or one lucky stream of random numbers would count many times.
        """
        rng, names = np.random.default_rng(seed), list(self.instances)
        rounds = range(num_seeds or math.ceil(_FEWEST_CASES / len(names)))
        order = [names[index] for _ in rounds for index in rng.permutation(len(names))]
        seeds = rng.choice(10**9, len(order), replace=False).tolist()
        return list(map(Case, order, seeds))

    def run(self, due: Sequence[tuple[int, Sequence[Method], Case]]) -> list[Row]:
        """Each run is the number of a trial, its chain, and a case."""
        return self.runner.run(
            [
                solve_task(
                    self.instances[case.instance],
                    [Chain(*chain)],
                    self.limit,
                    case.seed,
                    {"trial": trial} | case._asdict(),
                )
                for trial, chain, case in due
            ]
        )


def score(row: Row, default: Row) -> float | str:
    """The share by which a run costs more than that of the defaults, or why it has lost anyway."""
    if "error" in row:
        return str(row["error"])
    if row["missing"] != default["missing"]:
        return -1.0 if row["missing"] < default["missing"] else "leaves required parcels behind"
    return relative(row["cost"], default["cost"], otherwise=abs(row["cost"]))
