"""The daily series of an online simulation, drawn with matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lockroute.core.errors import InputError, suggest
from lockroute.crowd.online.outcome import Outcome
from lockroute.report.study_plots import plot_series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHARE = "share of the day's parcels"
# What each series is called, and its unit.
_SERIES = {
    "arrived": ("arrived", "parcels a day"),
    "delivered": ("delivered", "parcels a day"),
    "rejected": ("rejected", "parcels a day"),
    "in_transit": ("on their way", "parcels"),
    "full_lockers": ("full", "lockers"),
    "rejected_share": ("rejected", _SHARE),
    "same_day_share": ("delivered within a day", _SHARE),
    "three_day_share": ("delivered within three days", _SHARE),
    "delivery_hours": ("delivery time", "hours"),
    "cost_per_parcel": ("rewards", "cost for each parcel"),
}


def plot_days(
    outcome: Outcome, names: Sequence[str], ax: "Axes | None", label: str | None
) -> "Axes":
    if unknown := [name for name in names if name not in _SERIES]:
        raise InputError(
            f"unknown series {name!r} {suggest(str(name), _SERIES)}" for name in unknown
        )
    prefix, units = f"{label}: " if label else "", dict.fromkeys(_SERIES[x][1] for x in names)
    series = {prefix + _SERIES[x][0]: [(y, None, None) for y in outcome.daily[x]] for x in names}
    ax = plot_series(series, ax, is_share=list(units) == [_SHARE])
    ax.update_datalim([(1, 0)])
    ax.autoscale_view()
    ax.set(xlabel="day", ylabel=", ".join(units))
    return ax
