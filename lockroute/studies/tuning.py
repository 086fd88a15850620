"""What `tune` returns."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lockroute.core.problem import Problem
from lockroute.core.recipe import describe
from lockroute.core.version import __version__
from lockroute.core.words import counted
from lockroute.files.disk import PathLike
from lockroute.files.parameters import Parameters
from lockroute.files.writing import write
from lockroute.studies.cases import score
from lockroute.studies.gaps import paired
from lockroute.studies.table import Table, aligned, in_percent
from lockroute.studies.task import Row

if TYPE_CHECKING:
    from lockroute.studies.race import Trial


class Tuning:
    """Printing it gives the verdict.

    Attributes:
        is_better: Whether the best trial clearly beats the defaults on the instances kept out.
        parameters: What to give to `solve`: the best trial if it is better, or else the defaults.
        best: The best trial's values, whatever the verdict.
        difference: By what share it costs more than the defaults on the instances kept out, as the
            mean and the ends of its 95% interval.
        trials: A row for each trial. The first is the defaults.
        judging: A row for each run on the instances kept out.
    """

    def __init__(
        self,
        problem: Problem,
        trials: Sequence["Trial"],
        best: "Trial",
        judging: Sequence[Row],
        tuned_on: Sequence[str],
        kept_out: Sequence[str],
    ) -> None:
        self._defaults, self._best = trials[0], best
        self.best, self.judging = best.values, Table(judging)
        self.trials = Table(map(_row, trials))
        scores = {
            (row["instance"], row["seed"]): score(row, default)
            for default, row in zip(judging[::2], judging[1::2], strict=True)
            if "error" not in default
        }
        self._mishaps = [cause for cause in scores.values() if isinstance(cause, str)]
        self._paired = paired({x: y for x, y in scores.items() if not isinstance(y, str)})
        self.difference = self._paired.estimate
        self.is_better = self._paired.verdict == "better" and not self._mishaps
        notes = {
            "verdict": self._verdict(),
            "is_better": self.is_better,
            "best_trial": describe(best.chain, problem),
            "difference": self.difference._asdict(),
            "trials": len(trials),
            "tuned_on": list(tuned_on),
            "kept_out": list(kept_out),
            "version": __version__,
        }
        chosen = best if self.is_better else self._defaults
        self.parameters = Parameters(problem.name, *chosen.chain, notes=notes)

    def write(self, path: PathLike) -> None:
        """Writes `parameters` as a file for `read` and `--params`."""
        write(self.parameters, path)

    def _verdict(self) -> str:
        if self._best is self._defaults:
            return "No better than the defaults: no trial beat them."
        if self._mishaps:
            return (
                f"No better than the defaults: it fails on what was kept out ({self._mishaps[0]})."
            )
        mean, low, high = (in_percent(value, sign="+") for value in self.difference)
        if not low:
            return "No better than the defaults, as far as is known: too few runs could judge it."
        outcome = "Better" if self.is_better else "No better"
        doubt = ", which may be chance" if self._paired.verdict == "no clear difference" else ""
        pairs = counted(self._paired.pairs, self._paired.unit)
        return (
            f"{outcome} than the defaults: on what was kept out, the cost changes by {mean}{doubt} "
            f"(95% interval {low} to {high}, over {pairs})."
        )

    def __str__(self) -> str:
        notes, states = self.parameters.notes, Counter(self.trials.column("state"))
        lines = [
            f"{counted(len(self.trials), 'trial')} on {counted(len(notes['tuned_on']), 'instance')}"
            f", with {len(notes['kept_out'])} kept out: {states['complete']} complete, "
            f"{states['stopped']} stopped early, {states['failed']} failed",
            *(f"The first failure: {row['error']}" for row in self.trials.failures[:1]),
        ]
        if self._best is not self._defaults:
            values = [[x, str(y), str(self.best[x])] for x, y in self._defaults.values.items()]
            change = in_percent(self._best.score, sign="+")
            lines += [
                "",
                aligned([["Parameter", "Default", f"Trial {self._best.number}"], *values]),
            ]
            lines += [
                "",
                f"On the instances tuned on, which flatter it, the cost changes by {change}.",
            ]
        lines.append(notes["verdict"] + ("" if self.is_better else " Keep the defaults."))
        return "\n".join(lines)

    def __repr__(self) -> str:
        verdict = "better" if self.is_better else "no better"
        return f"<Tuning: {counted(len(self.trials), 'trial')}, {verdict} than the defaults>"


def _row(trial: "Trial") -> Row:
    return {
        "trial": trial.number,
        **trial.values,
        "state": trial.state,
        "runs": len(trial.scores),
        "difference": None if trial.error else trial.score,
        "error": trial.error,
    }
