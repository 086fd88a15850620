"""What a simulation measured: the figures of Table 4.2 of Tenzer (2018), and their daily course."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from lockroute.core.types import Records
from lockroute.core.words import counted, number
from lockroute.crowd.online.inference import ratio_margin, trend
from lockroute.crowd.online.instance import Flow, Network
from lockroute.crowd.online.policies import Policy, name_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from lockroute.files.disk import PathLike

_SIGNIFICANCE = 0.01
_GRIDLOCK_SHARE = 0.1
_PILING_SHARE = 0.01
_NOT_MEASURES = (
    "name",
    "policy",
    "days",
    "warm_up",
    "seed",
    "is_interrupted",
    "undeliverable",
    "daily",
)

LABELS = {
    "delivery_hours": "Delivery time (hours)",
    "same_day_share": "Delivered within a day",
    "three_day_share": "Delivered within three days",
    "cost_per_parcel": "Rewards for each parcel delivered",
    "rejected_share": "Parcels rejected",
    "legs_per_parcel": "Legs for each parcel",
    "active_share": "Couriers who carry something",
    "parcels_per_courier": "Parcels for each of those",
    "stops_per_courier": "Stops for each of those",
    "minutes_per_courier": "Minutes spent by each of those",
    "pay_per_courier": "Pay for each of those",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Outcome:
    """The figures of one run. Printing it gives a summary.

    The four counts cover the whole run, and `arrived` is the sum of the other three. All other
    figures leave out the warm-up, and are None where there is nothing to measure.
    """

    name: str | None
    policy: Policy
    days: int
    warm_up: int
    seed: int
    is_interrupted: bool

    arrived: int
    delivered: int
    rejected: int
    in_transit: int

    delivered_per_day: float
    delivery_hours: float | None
    same_day_share: float | None
    """Of the parcels accepted, but for those sent too late in the run to tell."""
    three_day_share: float | None
    cost_per_parcel: float | None
    """Handling and stop rewards, for each parcel delivered."""
    rejected_share: float | None
    legs_per_parcel: float | None
    active_share: float | None
    """The couriers who carry a parcel. The next four are means over those."""
    parcels_per_courier: float | None
    stops_per_courier: float | None
    minutes_per_courier: float | None
    pay_per_courier: float | None

    cost_with_delay: float | None
    """Rewards and the cost of delay, for each parcel delivered."""
    cost_margin: float | None
    """Half the width of a 95% interval around `cost_with_delay`."""
    predicted_cost: float | None
    """What the value table expects `cost_with_delay` to be, with room to spare and free stops."""

    trend: float | None
    """The change in `same_day_share` from one day to the next."""
    trend_p_value: float | None
    is_gridlocked: bool
    """Whether, at the end, most parcels are rejected and under a tenth are delivered."""
    is_piling_up: bool
    """Whether the parcels on their way keep growing, by over 1% of those sent."""
    is_stable: bool | None
    """Neither of those, and no `trend` that is significant at 1%. None if the run is too short."""

    undeliverable: tuple[Flow, ...]
    daily: Mapping[str, Sequence[float | None]]
    """Series with an entry for each day, the warm-up included."""

    @property
    def measures(self) -> dict[str, Any]:
        """The figures by name."""
        return {x.name: getattr(self, x.name) for x in fields(self) if x.name not in _NOT_MEASURES}

    def write(self, path: "PathLike") -> None:
        """Writes the settings, the measures and the daily series as JSON."""
        from lockroute.files.simulations import write_summary

        write_summary("online", plain_fields(self), path)

    def plot(self, *series: str, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
        """Draws series of `daily` on `ax`, or on a new figure. `label` tells runs apart there."""
        from lockroute.report.online import plot_days  # Against the order, as in `Result`.

        return plot_days(self, series or ("delivered", "rejected"), ax, label)

    def __str__(self) -> str:
        ending = ", interrupted" if self.is_interrupted else ""
        lines = [
            f"{self.name or 'Network'}: {counted(self.days, 'day')} under the "
            f"{name_of(self.policy)} policy, seed {self.seed}{ending}",
            f"{self.arrived:,} parcels arrived: {self.delivered:,} delivered, "
            f"{self.rejected:,} rejected, {self.in_transit:,} still on their way",
            "",
            f"After {counted(self.warm_up, 'day')} of warm-up",
            *(
                f"  {label:34}{spelt(name, getattr(self, name)):>9}"
                for name, label in LABELS.items()
            ),
            "",
        ]
        if self.cost_with_delay is not None and self.predicted_cost is not None:
            margin = "" if self.cost_margin is None else f" +/- {number(self.cost_margin)}"
            lines.append(
                f"Rewards and delay: {number(self.cost_with_delay)}{margin} a parcel. With room "
                f"to spare and free stops, the table predicts {number(self.predicted_cost)}."
            )
        return "\n".join([*lines, self._stability()])

    def _stability(self) -> str:
        if self.is_gridlocked:
            return "GRIDLOCK: most parcels are rejected, and almost none are delivered."
        if self.is_piling_up:
            return "Not stable: parcels are piling up in the lockers."
        if self.trend is None:
            return "Too few days with parcels to tell whether the system is stable."
        test = f"same-day delivery changes by {100 * self.trend:+.2g} points a day"
        verdict = "Stable" if self.is_stable else "Not stable"
        return f"{verdict}: {test} (p = {self.trend_p_value:.2g})."

    def __repr__(self) -> str:
        return f"<Outcome: {self.days} days, {self.delivered} of {self.arrived} parcels delivered>"


def plain_fields(outcome: Outcome) -> dict[str, Any]:
    plain = {"name": outcome.name, "policy": name_of(outcome.policy), **asdict(outcome.policy)}
    plain |= {name: value for name, value in vars(outcome).items() if name not in plain}
    flows = [{"from": flow.origin, "to": flow.destination} for flow in outcome.undeliverable]
    return plain | {"undeliverable": flows, "daily": dict(outcome.daily)}


def spelt(name: str, value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.2%}" if name.endswith("_share") else number(value)


def outcome_of(
    network: Network,
    tallies: Records,
    *,
    warm_up: int,
    served: Sequence[tuple[Flow, float]],
    stranded: Sequence[Flow],
    **settings: Any,
) -> Outcome:
    measured, daily = tallies[warm_up:], _daily(tallies)
    total = {name: measured[name].sum().item() for name in tallies.dtype.names}
    delivered, active = total["delivered"], total["active"]
    minutes = (
        network.stop_minutes * total["stops"] + 2 * network.handling_minutes * total["carried"]
    )
    costs = measured.rewards + network.delay_cost_per_day * measured.delivery_days
    sent_per_day = sum(flow.per_day for flow, _ in served)
    slope, p_value = trend(daily["same_day_share"][warm_up:])
    is_gridlocked = _is_gridlocked(measured, sent_per_day)
    is_piling_up = _is_piling_up(daily["in_transit"][warm_up:], sent_per_day)
    is_level = None if p_value is None else p_value >= _SIGNIFICANCE
    return Outcome(
        name=network.name,
        days=len(tallies),
        warm_up=warm_up,
        arrived=int(tallies.arrived.sum()),
        delivered=int(tallies.delivered.sum()),
        rejected=int(tallies.rejected.sum()),
        in_transit=int(tallies.in_transit[-1]),
        delivered_per_day=delivered / len(measured),
        delivery_hours=_ratio(24 * total["delivery_days"], delivered),
        same_day_share=_in_time(measured[:-1], "within_one_day"),
        three_day_share=_in_time(measured[:-3], "within_three_days"),
        cost_per_parcel=_ratio(total["rewards"], delivered),
        rejected_share=_ratio(total["rejected"], total["arrived"]),
        legs_per_parcel=_ratio(total["legs"], delivered),
        active_share=_ratio(active, total["couriers"]),
        parcels_per_courier=_ratio(total["carried"], active),
        stops_per_courier=_ratio(total["stops"], active),
        minutes_per_courier=_ratio(minutes, active),
        pay_per_courier=_ratio(total["pay"], active),
        cost_with_delay=_ratio(costs.sum(), delivered),
        cost_margin=ratio_margin(costs, measured.delivered),
        predicted_cost=_ratio(sum(flow.per_day * value for flow, value in served), sent_per_day),
        trend=slope,
        trend_p_value=p_value,
        is_gridlocked=is_gridlocked,
        is_piling_up=is_piling_up,
        is_stable=not (is_gridlocked or is_piling_up) and is_level,
        undeliverable=tuple(stranded),
        daily=daily,
        **settings,
    )


def _daily(tallies: Records) -> dict[str, list[float | None]]:
    accepted, delivered = tallies.arrived - tallies.rejected, tallies.delivered

    def shares(name: str, days: int) -> list[float | None]:
        known = list(map(_ratio, tallies[name][:-days], accepted))
        return known + [None] * (len(tallies) - len(known))

    counts = "arrived", "delivered", "rejected", "in_transit", "full_lockers"
    return {name: tallies[name].tolist() for name in counts} | {
        "rejected_share": list(map(_ratio, tallies.rejected, tallies.arrived)),
        "same_day_share": shares("within_one_day", 1),
        "three_day_share": shares("within_three_days", 3),
        "delivery_hours": list(map(_ratio, 24 * tallies.delivery_days, delivered)),
        "cost_per_parcel": list(map(_ratio, tallies.rewards, delivered)),
    }


def _in_time(days: Records, name: str) -> float | None:
    return _ratio(days[name].sum(), (days.arrived - days.rejected).sum())


def _is_gridlocked(measured: Records, sent_per_day: float) -> bool:
    """Judged on the last tenth of the days, and only by the parcels that have a way."""
    last = measured[-max(1, len(measured) // 10) :]
    sent, accepted = sent_per_day * len(last), (last.arrived - last.rejected).sum()
    is_refusing = accepted < min(sent / 2, last.rejected.sum())
    return bool(
        is_refusing and last.delivered.sum() < _GRIDLOCK_SHARE * sent and last.in_transit[-1]
    )


def _is_piling_up(backlog: list[float | None], sent_per_day: float) -> bool:
    """Same-day delivery shows no trend once it is down to nothing, but the backlog still does."""
    growth, p_value = trend(backlog)
    if growth is None or p_value is None:
        return False
    return growth > _PILING_SHARE * sent_per_day and p_value < _SIGNIFICANCE


def _ratio(total: float, count: float) -> float | None:
    return float(total / count) if count else None
