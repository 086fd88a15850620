"""The plots of studies, drawn with matplotlib."""

import io
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.extras import require
from lockroute.core.text import clipped
from lockroute.files.disk import PathLike, write_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Trace = Sequence[tuple[float, float]]
"""The seconds at which a run's gap changed, each with the new gap."""

_SIZE = 6.0, 4.0  # Inches for each panel.
_PICTURES = ".png", ".svg", ".pdf"
_DASHES = "-", "--", ":", "-."


def plot_series(
    series: Mapping[str, Sequence[Sequence[float | None]]],
    ax: "Axes | None",
    *,
    is_share: bool = False,
) -> "Axes":
    """Each series has a mean and the ends of its interval for the periods 1, 2, ..."""
    ax = ax or _new_axes()
    for name, estimates in series.items():
        mean, low, high = np.array(estimates, dtype=float).T
        periods = np.arange(1, len(mean) + 1)
        (line,) = ax.plot(periods, mean, ".-", label=_label(name))
        ax.fill_between(periods, low, high, color=line.get_color(), alpha=0.15, lw=0)
    ax.locator_params(axis="x", integer=True)
    if is_share:
        _in_percent(ax.yaxis)
    return _with_legend(ax)


def plot_convergence(traces: Mapping[str, Sequence[Trace]], ax: "Axes | None") -> "Axes":
    """Each method's mean gap over time, from the moment at which all its runs have a plan."""
    ax = ax or _new_axes()
    for index, (name, runs) in enumerate(traces.items()):
        if runs:
            first, last = max(run[0][0] for run in runs), max(run[-1][0] for run in runs)
            seconds = np.linspace(first, last, 200)
            gaps = np.mean([_sampled(run, seconds) for run in runs], axis=0)
            ax.step(seconds, gaps, where="post", marker="o", markevery=[-1], **_style(index, name))
    ax.update_datalim([(0, 0)])
    ax.set(xlabel="seconds", ylabel="mean gap to the best plan")
    _in_percent(ax.yaxis)
    return _with_legend(ax)


def plot_profile(gaps: Mapping[str, Sequence[float | None]], ax: "Axes | None") -> "Axes":
    """The share of each method's runs within each gap. A run without a gap is within none."""
    ax = ax or _new_axes()
    known = {name: sorted(x for x in each if x is not None) for name, each in gaps.items()}
    widest = 1.05 * max((each[-1] for each in known.values() if each), default=0) or 0.01
    for index, (name, each) in enumerate(known.items()):
        shares = np.arange(len(each) + 1) / len(gaps[name])
        ax.step([0, *each, widest], [*shares, shares[-1]], where="post", **_style(index, name))
    ax.set(xlabel="gap to the best plan", ylabel="runs within that gap", ylim=(0, 1.03))
    _in_percent(ax.xaxis)
    _in_percent(ax.yaxis)
    return _with_legend(ax)


def check_picture(path: PathLike) -> None:
    """Raises now what `write_picture` would raise later, but for the disk."""
    _library("matplotlib")
    if Path(path).suffix.lower() not in _PICTURES:
        raise InputError(f"the name of a plot must end in {', '.join(_PICTURES)}", os.fspath(path))


def write_picture(path: PathLike, *panels: Callable[["Axes"], object]) -> None:
    """Draws the panels side by side. Opens no window."""
    size = _SIZE[0] * len(panels), _SIZE[1]
    figure = _library("matplotlib.figure").Figure(figsize=size, layout="constrained")
    for position, draw in enumerate(panels, 1):
        draw(_bare(figure.add_subplot(1, len(panels), position)))
    content = io.BytesIO()
    figure.savefig(content, format=Path(path).suffix[1:].lower(), dpi=150)
    write_bytes(path, content.getvalue())


def _sampled(run: Trace, seconds: Any) -> Any:
    times, gaps = np.array(run).T
    return gaps[np.searchsorted(times, seconds, side="right") - 1]


def _style(index: int, name: str) -> dict[str, Any]:
    """The same for a method in every plot. Dashes set apart those beyond the ten colours."""
    dash = _DASHES[index // 10 % len(_DASHES)]
    return {"color": f"C{index % 10}", "linestyle": dash, "label": _label(name)}


def _label(name: str) -> str:
    """A legend drops a label that begins with an underscore."""
    return clipped(f" {name}" if name.startswith("_") else name, 60)


def _with_legend(ax: "Axes") -> "Axes":
    if ax.get_legend_handles_labels()[1]:
        for text in ax.legend(frameon=False, fontsize="small").get_texts():
            text.set(parse_math=False, usetex=False)
    return ax


def _in_percent(axis: Any) -> None:
    axis.set_major_formatter(_library("matplotlib.ticker").PercentFormatter(1))


def _new_axes() -> "Axes":
    figure = _library("matplotlib.pyplot").figure(figsize=_SIZE, layout="constrained")
    return _bare(figure.add_subplot())


def _bare(ax: "Axes") -> "Axes":
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _library(module: str) -> Any:
    return require(module, purpose="a plot", install="matplotlib", extra="plots")
