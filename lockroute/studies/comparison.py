"""What `compare` returns."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lockroute.core.errors import InputError, suggest
from lockroute.core.text import clipped
from lockroute.core.words import counted
from lockroute.report import study_plots
from lockroute.studies.gaps import Yardstick, paired
from lockroute.studies.intervals import estimate
from lockroute.studies.table import Table, aligned, in_percent
from lockroute.studies.task import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RESULTS = "cost", "gap", "missing", "lower_bound", "seconds", "iterations", "convergence", "error"
_MOST_FAILURES_SHOWN = 5


class Comparison:
    """`runs` has one row for each run. Printing it gives a summary."""

    def __init__(self, rows: Sequence[Row], baseline: str, num_reused: int = 0) -> None:
        self.baseline, self._num_reused = baseline, num_reused
        self._yardsticks = {x: Yardstick.of(y) for x, y in _grouped(rows, "instance").items()}
        labels = dict.fromkeys(name for row in rows for name in row if name not in RESULTS)
        blank = labels | dict.fromkeys(RESULTS)
        self.runs = Table(blank | row | {"gap": self._gap(row)} for row in rows)
        self._by_method = _grouped(self.runs, "method")

    @property
    def failures(self) -> list[Row]:
        return self.runs.failures

    def summary(self) -> Table:
        """A row for each method. `unrated` runs failed, or lack more required parcels."""
        return Table(_summed_up(name, rows) for name, rows in self._by_method.items())

    def paired(self, baseline: str | None = None) -> Table:
        """Each method's gap less the baseline's in the same runs, with its 95% interval."""
        baseline = self.baseline if baseline is None else baseline
        if baseline not in self._by_method:
            raise InputError(f"unknown method {baseline!r} {suggest(baseline, self._by_method)}")
        return Table(self._pairing(name, baseline) for name in self._by_method if name != baseline)

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draws each method's mean gap over time. Needs matplotlib."""
        traces = {
            name: [self._trace(row) for row in rows if row["gap"] is not None]
            for name, rows in self._by_method.items()
        }
        return study_plots.plot_convergence(traces, ax)

    def plot_profile(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the performance profile: the share of runs within each gap. Needs matplotlib."""
        gaps = {name: [row["gap"] for row in rows] for name, rows in self._by_method.items()}
        return study_plots.plot_profile(gaps, ax)

    def _gap(self, row: Row) -> float | None:
        best = self._yardsticks[row["instance"]]
        return best.gap(row["cost"]) if best is not None and best.admits(row) else None

    def _trace(self, row: Row) -> study_plots.Trace:
        best = self._yardsticks[row["instance"]]
        assert best is not None
        return [(seconds, best.gap(cost)) for seconds, cost in row["convergence"]]

    def _pairing(self, name: str, baseline: str) -> Row:
        ours, theirs = (
            {
                (x["instance"], x["seed"]): x["gap"]
                for x in self._by_method[m]
                if x["gap"] is not None
            }
            for m in (name, baseline)
        )
        found = paired({case: ours[case] - theirs[case] for case in ours if case in theirs})
        return {
            "method": name,
            "baseline": baseline,
            **dict(zip(("difference", "low", "high"), found.estimate, strict=True)),
            **{
                x: getattr(found, x) for x in ("pairs", "unit", "wins", "ties", "losses", "verdict")
            },
        }

    def __str__(self) -> str:
        sizes = (counted(len(set(self.runs.column(x))), x) for x in ("instance", "method", "seed"))
        reused = f", {self._num_reused} of them from the store" if self._num_reused else ""
        heading = f"{', '.join(sizes)}: {counted(len(self.runs), 'run')}{reused}"
        parts = heading, _summary_text(self.summary()), _paired_text(self.paired())
        return "\n\n".join(filter(None, [*parts, _failure_text(self.failures)]))

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.runs)} runs of {len(self._by_method)} methods>"


def _grouped(rows: Sequence[Row], column: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return dict(groups)


def _summed_up(name: str, rows: Sequence[Row]) -> Row:
    gaps = [row["gap"] for row in rows if row["gap"] is not None]
    return {
        "method": name,
        "runs": len(rows),
        "unrated": len(rows) - len(gaps),
        "best": gaps.count(0),
        "mean_gap": estimate(gaps).mean,
        "worst_gap": max(gaps, default=None),
        "mean_seconds": estimate(row["seconds"] for row in rows).mean,
    }


def _summary_text(summary: Table) -> str:
    lines = [["Method", "Mean gap", "Worst gap", "Best in", "Seconds", ""]]
    for row in summary:
        gaps = (in_percent(row[name]) for name in ("mean_gap", "worst_gap"))
        seconds = "" if row["mean_seconds"] is None else f"{row['mean_seconds']:.2f}"
        unrated = f"{counted(row['unrated'], 'run')} not rated" if row["unrated"] else ""
        best = f"{row['best']} of {row['runs']}"
        lines.append([clipped(row["method"]), *gaps, best, seconds, unrated])
    return aligned(lines)


def _paired_text(pairings: Table) -> str:
    if not pairings:
        return ""
    title = f"Against {clipped(pairings[0]['baseline'])}"
    lines = [[title, "Difference", "95% interval", "Won-tied-lost", "Verdict"]]
    for row in pairings:
        mean, low, high = (in_percent(row[x], sign="+") for x in ("difference", "low", "high"))
        record = f"{row['wins']}-{row['ties']}-{row['losses']} {row['unit']}s"
        interval = f"{low} to {high}" if low else ""
        lines.append([clipped(row["method"]), mean, interval, record, row["verdict"]])
    return aligned(lines)


def _failure_text(failures: Sequence[Row]) -> str:
    causes = Counter((row["method"], row["error"]) for row in failures)
    return "\n".join(
        f"{counted(count, 'run')} of {clipped(method)} failed: {clipped(error, 300)}"
        for (method, error), count in causes.most_common(_MOST_FAILURES_SHOWN)
    )
