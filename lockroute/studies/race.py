"""The search for parameters: Optuna proposes them, and stops the trials that are clearly behind.

The sampler is seeded and sees nothing but the results of runs. So a tuning that is started again
proposes the same trials, finds their runs in the store, and goes on from where it was.
"""

import math
import statistics
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import optuna

from lockroute.core.errors import InputError
from lockroute.core.method import Method
from lockroute.studies.cases import Case, Track, score
from lockroute.studies.settings import Adjustable
from lockroute.studies.space import holds

_FIRST_RUNG = 4  # The fewest pairs with which Wilcoxon's test can reach the level below.
_LEVEL = 0.1
_RUNGS = 8
_DIGITS = 4  # Significant ones. More only make the result harder to read.


@dataclass
class Trial:
    """`scores` has, for each case so far, the share by which it costs more than the defaults."""

    number: int
    values: dict[str, Any]
    chain: list[Method] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    state: str = "complete"
    error: str | None = None

    @property
    def score(self) -> float:
        return math.inf if self.error else statistics.fmean(self.scores)

    def fail(self, cause: str) -> None:
        self.state, self.error = "failed", cause


class Race:
    """Begins by running the defaults, which are trial 0. Cases in which they fail are left out."""

    def __init__(
        self,
        base: Adjustable,
        space: dict[str, Any],
        track: Track,
        cases: Sequence[Case],
        seed: int,
    ) -> None:
        self._base, self._space, self._track = base, space, track
        rows = track.run([(0, base.chain, case) for case in cases])
        self._defaults = [
            (x, row) for x, row in zip(cases, rows, strict=True) if "error" not in row
        ]
        if not self._defaults:
            raise InputError(f"the method fails with its defaults: {rows[0]['error']}")
        values = {name: base.value(name) for name in space}
        self.trials = [Trial(0, values, base.chain, [0.0] * len(self._defaults))]
        known = {name: value for name, value in values.items() if holds(space[name], value)}
        with _quietly():
            self._study = optuna.create_study(
                sampler=optuna.samplers.TPESampler(seed=seed % 2**32, constant_liar=True),
                pruner=optuna.pruners.WilcoxonPruner(p_threshold=_LEVEL),
            )
            first = optuna.trial.create_trial(
                params=known,
                distributions={name: space[name] for name in known},
                value=0.0,
                intermediate_values=dict(enumerate(self.trials[0].scores)),
            )
            self._study.add_trial(first)

    @property
    def best(self) -> Trial:
        """Of those that ran every case. The earliest wins a tie."""
        return min((x for x in self.trials if x.state == "complete"), key=lambda x: x.score)

    def heat(self, size: int) -> None:
        """Runs `size` further trials side by side."""
        with _quietly():
            entrants = [self._enter() for _ in range(size)]
        num_cases = len(self._defaults)
        step = max(2, num_cases // _RUNGS)
        for end in [*range(_FIRST_RUNG, num_cases, step), num_cases]:
            running = [(x, handle) for x, handle in entrants if x.state == "complete"]
            self._advance([trial for trial, _ in running], end)
            with _quietly():
                for trial, handle in running:
                    for index, value in enumerate(trial.scores):
                        handle.report(_untied(value, trial.number, index), index)
                    if end < num_cases and not trial.error and handle.should_prune():
                        trial.state = "stopped"
        with _quietly():
            for trial, handle in entrants:  # A stopped trial's mean still teaches the sampler.
                self._study.tell(handle, trial.score)

    def _enter(self) -> tuple[Trial, optuna.Trial]:
        handle = self._study.ask(self._space)
        values = {name: _tidied(x, self._space[name]) for name, x in handle.params.items()}
        self.trials.append(trial := Trial(len(self.trials), values))
        try:
            trial.chain = self._base.changed(values)
        except ValueError as error:  # Values that are fine alone may not go together.
            trial.fail(str(error))
        return trial, handle

    def _advance(self, trials: Sequence[Trial], end: int) -> None:
        due = [(x, *pair) for x in trials for pair in self._defaults[len(x.scores) : end]]
        rows = self._track.run([(trial.number, trial.chain, case) for trial, case, _ in due])
        for (trial, _, default), row in zip(due, rows, strict=True):
            if isinstance(found := score(row, default), str):
                trial.fail(found)
            else:
                trial.scores.append(found)


def _untied(value: float, trial: int, case: int) -> float:
    """With ties, SciPy's test tries every permutation, which takes longer than most runs."""
    return value + (-1 if case % 2 else 1) * (case + 1) * trial * 1e-15


def _tidied(value: Any, distribution: Any) -> Any:
    rounded = float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value
    return rounded if holds(distribution, rounded) else value


@contextmanager
def _quietly() -> Iterator[None]:
    """Optuna logs each trial, and warns of experimental features and of scores reported again."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        optuna.logging.set_verbosity(level)
