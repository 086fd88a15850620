"""A row for each shift, and the measures of Table 4 in Orenstein, Raviv and Sadan (2019)."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from lockroute.core.plan import Route
from lockroute.shift.instance import Shift, counts_km
from lockroute.shift.simulation.demand import MOST_ACCEPTED
from lockroute.shift.simulation.world import Turn

_ACCEPTED = range(1, MOST_ACCEPTED + 1)


class Ledger:
    """A share of nothing is None."""

    def __init__(self, network: Shift) -> None:
        self._fleet_measures = _fleet_measures(network)
        self._rows: list[dict[str, Any]] = []
        self._extras: list[dict[str, Any]] = []  # The columns that only some simulations have.
        # By the shift of arrival: how many parcels were delivered after how many shifts' wait.
        self._waits: defaultdict[int, Counter[int]] = defaultdict(Counter)
        self._offered, self._delivered = Counter[int](), Counter[int]()  # By lockers accepted.

    def enter(self, turn: Turn, of_planner: Mapping[str, Any]) -> None:
        for sent in turn.delivered:
            self._waits[sent.shift][turn.number - sent.shift] += 1
        self._offered.update(sent.num_accepted for sent in turn.offered)
        self._delivered.update(sent.num_accepted for sent in turn.delivered)
        held = self._rows[-1]["in_lockers"] if self._rows else 0
        routes, costs = turn.plan.routes, turn.plan.cost_parts
        self._rows.append(
            {
                "shift": turn.number,
                "arrived": sum(sent.shift == turn.number for sent in turn.offered),
                "at_depot": len(turn.offered),
                "delivered": len(turn.delivered),
                "waiting": len(turn.offered) - len(turn.delivered),
                "collected": len(turn.collected),
                "in_lockers": held + len(turn.delivered) - len(turn.collected),
                "vans": len(routes),
                "driving_minutes": math.fsum(route.driving_minutes or 0 for route in routes),
                "transport_cost": math.fsum(costs[part] for part in costs if part != "penalties"),
                "penalties": costs["penalties"],
            }
        )
        fleet = {name: sum(map(of, routes)) for name, of in self._fleet_measures.items()}
        self._extras.append({**of_planner, **fleet})

    def rows(self) -> list[dict[str, Any]]:
        return [
            row
            | {
                "first_shift_share": self._share_within([row], wait=0),
                "second_shift_share": self._share_within([row], wait=1),
            }
            | extras
            for row, extras in zip(self._rows, self._extras, strict=True)
        ]

    def measures(self) -> dict[str, float | None]:
        total = {name: sum(row[name] for row in self._rows) for name in self._rows[0]}
        return {
            "arrived": total["arrived"],
            "delivered": total["delivered"],
            "waiting": self._rows[-1]["waiting"],
            "collected": total["collected"],
            "in_lockers": self._rows[-1]["in_lockers"],
            "first_shift_share": self._share_within(self._rows, wait=0),
            "second_shift_share": self._share_within(self._rows, wait=1),
            **{
                f"delivered_share_{number}": _ratio(self._delivered[number], self._offered[number])
                for number in _ACCEPTED
            },
            "shifts_to_deliver": self._mean_wait(),
            "driving_minutes": total["driving_minutes"],
            "van_shifts": total["vans"],
            "transport_cost": total["transport_cost"],
            "penalties": total["penalties"],
            "cost_per_parcel": _ratio(total["transport_cost"], total["delivered"]),
            **{name: sum(row[name] for row in self._extras) for name in self._fleet_measures},
        }

    def _share_within(self, rows: list[dict[str, Any]], wait: int) -> float | None:
        """Of the parcels that arrived early enough to have waited so long."""
        rows = [row for row in rows if row["shift"] + wait <= len(self._rows)]
        on_time = sum(self._waits[row["shift"]][each] for row in rows for each in range(wait + 1))
        return _ratio(on_time, sum(row["arrived"] for row in rows))

    def _mean_wait(self) -> float | None:
        """Over the shifts before the first that has a parcel left: later ones would flatter it."""
        waits = Counter[int]()
        for row in self._rows:
            if self._waits[row["shift"]].total() < row["arrived"]:
                break
            waits += self._waits[row["shift"]]
        return _ratio(sum(wait * count for wait, count in waits.items()), waits.total())


def _fleet_measures(network: Shift) -> dict[str, Callable[[Route], float]]:
    """What to add up over the routes, for the rules that the network has."""
    measures: dict[str, Callable[[Route], float]] = {}
    vans = network.vans
    if any(van.trips > 1 for van in vans):
        measures["trips"] = lambda route: sum(map(bool, route.trips))
    if network.distance_km is not None or any(map(counts_km, vans)):
        measures["km"] = lambda route: route.km or 0.0
    if any(x.trips > 1 or x.available or x.break_ or x.cost_per_paid_minute for x in vans):
        measures["duty_hours"] = lambda route: ((route.end or 0) - (route.start or 0)) / 60
    return measures


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
