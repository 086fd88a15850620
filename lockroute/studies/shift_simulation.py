"""What the simulation of shifts returns."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lockroute.core.text import amount
from lockroute.core.words import counted, number
from lockroute.files.disk import PathLike
from lockroute.files.simulations import write_summary
from lockroute.report import study_plots
from lockroute.studies.intervals import Estimate, estimate
from lockroute.studies.table import Table, aligned
from lockroute.studies.task import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COUNT, _SHARE, _RATE = "{:,.0f}".format, "{:.2%}".format, "{:,.3f}".format
_SHOWN: dict[str, tuple[str, Callable[[float], str]]] = {
    "arrived": ("Parcels arrived", _COUNT),
    "delivered": ("  delivered", _COUNT),
    "waiting": ("  still at the depot", _COUNT),
    "first_shift_share": ("Delivered in the first shift", _SHARE),
    "second_shift_share": ("Delivered by the second", _SHARE),
    "delivered_share_1": ("Chance in a shift, with 1 locker", _SHARE),
    "delivered_share_2": ("  with 2 lockers", _SHARE),
    "delivered_share_3": ("  with 3 lockers", _SHARE),
    "shifts_to_deliver": ("Mean wait in shifts", _RATE),
    "first_choice_share": ("Delivered to the first choice", _SHARE),
    "promises_missed": ("Shifts below the promised shares", _COUNT),
    "returns_lodged": ("Returns lodged", _COUNT),
    "returns_collected": ("  collected", _COUNT),
    "returns_waiting": ("  still in lockers", _COUNT),
    "return_wait": ("  mean wait in shifts", _RATE),
    "returns_turned_away": ("Returns that found no room", _COUNT),
    "driving_minutes": ("Driving minutes", _COUNT),
    "van_shifts": ("Van shifts", _COUNT),
    "trips": ("Trips", _COUNT),
    "km": ("Km", _COUNT),
    "duty_hours": ("Hours on duty", "{:,.1f}".format),
    "cost_per_parcel": ("Transport cost per parcel", amount),
}


class ShiftSimulation:
    """Printing it gives a summary.

    Attributes:
        measures: Each measure's mean over the replications, or None where it has no value.
        intervals: Each measure's 95% confidence interval, where two replications have a value.
        replications: A row of measures for each replication, or its `error`.
        shifts: A row for each shift of each replication.
        settings: The options, with their defaults filled in.
    """

    def __init__(self, name: str | None, settings: Mapping[str, Any], rows: Sequence[Row]) -> None:
        self.name, self.settings = name, dict(settings)
        self.replications = Table(_without(row, "per_shift") for row in rows)
        self.shifts = Table(
            {"replication": row["replication"]} | shift
            for row in rows
            for shift in row.get("per_shift", ())
        )
        names = (x for x in self.replications.columns if x not in ("replication", "error"))
        estimates = {name: _estimate(name, self.replications.column(name)) for name in names}
        self.measures = {name: each.mean for name, each in estimates.items()}
        self.intervals = {
            name: (low, high)
            for name, (_, low, high) in estimates.items()
            if low is not None and high is not None
        }

    @property
    def failures(self) -> list[Row]:
        return self.replications.failures

    def write(self, path: PathLike) -> None:
        """Writes the measures, their intervals, the settings and both tables as JSON."""
        document = {
            "name": self.name,
            **self.measures,
            "intervals": self.intervals,
            "settings": self.settings,
            "replications": list(self.replications),
            "per_shift": list(self.shifts),
        }
        write_summary("shift", document, path)

    def plot_depot(self, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draws the parcels at the depot as each shift begins. Needs matplotlib."""
        ax = study_plots.plot_series({label or "": self._series("at_depot")}, ax)
        ax.set(xlabel="shift", ylabel="parcels at the depot")
        return ax

    def plot_service(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the share of each shift's arrivals that is delivered at once, and by the next."""
        series = {
            "in the first shift": self._series("first_shift_share"),
            "by the second shift": self._series("second_shift_share"),
        }
        ax = study_plots.plot_series(series, ax, is_share=True)
        ax.set(xlabel="shift of arrival", ylabel="parcels delivered")
        return ax

    def _series(self, name: str) -> list[Estimate]:
        values, length = self.shifts.column(name), self.settings["shifts"]
        return [_estimate(name, values[shift::length]) for shift in range(length)]

    def __str__(self) -> str:
        settings, failures = self.settings, self.failures
        flexibility = settings["flexibility"] or "as given"
        lines = [["Measure", "Mean", "95% interval"]] if self.intervals else []
        for name, (title, spell) in _SHOWN.items():
            if (mean := self.measures.get(name)) is not None:
                ends = " to ".join(map(spell, self.intervals.get(name, ())))
                lines.append([title, spell(mean), ends])
        limits = (f"{number(settings[x])} {x}" for x in ("seconds", "iterations") if settings[x])
        return "\n".join(
            [
                f"{self.name or 'Simulation'}: {counted(settings['shifts'], 'shift')}, "
                f"{number(settings['arrivals'])} arrivals a shift, flexibility {flexibility}",
                "",
                aligned(lines),
                "",
                f"Method {settings['method']}, {' or '.join(limits) or 'no time'} a shift. Seed "
                f"{settings['seed']}, {counted(len(self.replications), 'replication')}.",
                *self._overload_note(),
                *(f"Replication {x['replication']} failed: {x['error']}" for x in failures),
            ]
        )

    def _overload_note(self) -> list[str]:
        if (self.measures["waiting"] or 0) <= max(self.settings["arrivals"], 10):
            return []
        return [
            "More than a shift's arrivals are left at the depot: the lockers or the vans cannot "
            "keep up, or the penalties do not pay for delivery."
        ]

    def __repr__(self) -> str:
        shifts, runs = self.settings["shifts"], len(self.replications)
        return f"<ShiftSimulation: {counted(shifts, 'shift')}, {counted(runs, 'replication')}>"


def _estimate(measure: str, values: Sequence[float | None]) -> Estimate:
    """No interval reaches beyond what the measure can be."""
    mean, low, high = found = estimate(values)
    if low is None or high is None:
        return found
    return Estimate(mean, max(low, 0.0), min(high, 1.0) if "share" in measure else high)


def _without(row: Row, name: str) -> Row:
    return {key: value for key, value in row.items() if key != name}
