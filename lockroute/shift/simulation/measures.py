"""A row for each shift, and the measures of Table 4 in Orenstein, Raviv and Sadan (2019)."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from lockroute.core.plan import Route
from lockroute.shift.choices import ranks_of, shortfalls
from lockroute.shift.instance import Shift, counts_km
from lockroute.shift.simulation.demand import MOST_ACCEPTED
from lockroute.shift.simulation.world import Turn

_ACCEPTED = range(1, MOST_ACCEPTED + 1)
_NOT_TRANSPORT = "penalties", "choices"


class Ledger:
    """A share of nothing is None."""

    def __init__(self, network: Shift, has_returns: bool = False) -> None:
        has_costs = network.choice_costs or any(x.choice_costs for x in network.parcels)
        self._has_choices = bool(has_costs or network.min_choice_shares)
        self._has_returns, self._return_waits = has_returns, list[int]()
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
                "transport_cost": math.fsum(
                    costs[part] for part in costs if part not in _NOT_TRANSPORT
                ),
                "penalties": costs["penalties"],
            }
        )
        fleet = {name: sum(map(of, routes)) for name, of in self._fleet_measures.items()}
        self._extras.append({**of_planner, **fleet})
        if self._has_choices:
            self._extras[-1] |= _choice_counts(turn)
        if self._has_returns:
            self._extras[-1] |= _return_counts(turn)
            self._return_waits += [turn.number - each.shift for each in turn.picked_up]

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
        rows = [row | extras for row, extras in zip(self._rows, self._extras, strict=True)]
        total = {name: sum(row[name] for row in rows) for name in rows[0]}
        found = {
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
            **{name: total[name] for name in self._fleet_measures},
        }
        if self._has_choices:
            found["first_choice_share"] = _ratio(total["first_choices"], total["delivered"])
            found |= {x: total[x] for x in ("choice_costs", "promises_missed") if x in total}
        if self._has_returns:
            found |= {
                x: total[x] for x in ("returns_lodged", "returns_turned_away", "returns_collected")
            }
            found["returns_waiting"] = rows[-1]["returns_waiting"]
            found["return_wait"] = _ratio(sum(self._return_waits), len(self._return_waits))
        return found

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


def _choice_counts(turn: Turn) -> dict[str, float]:
    counts = {
        "first_choices": Counter(ranks_of(turn.shift, turn.plan).values())[0],
        "choice_costs": turn.plan.cost_parts.get("choices", 0.0),
    }
    if turn.shift.min_choice_shares:
        counts["promises_missed"] = int(bool(shortfalls(turn.shift, turn.plan)))
    return counts


def _return_counts(turn: Turn) -> dict[str, int]:
    return {
        "returns_lodged": sum(each.shift == turn.number for each in turn.waiting_returns),
        "returns_turned_away": turn.num_turned_away,
        "returns_collected": len(turn.picked_up),
        "returns_waiting": len(turn.waiting_returns) - len(turn.picked_up),
    }


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
