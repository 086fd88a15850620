"""Learns which changes of routes are worth loading.

Loading takes most of the search's time, and most changes are rejected after it. So changes are
told apart by what is known before loading, and those of a kind that has seldom paid for its work
are loaded only now and then.
"""

import numpy as np

from lockroute.core.kernel import inlined
from lockroute.core.records import layout, records
from lockroute.core.types import Records
from lockroute.shift.loading.state import Real, State

_ODDS = layout(chance=Real, reward=Real, work=Real)
_NUM_MARGINS, _NUM_OVERFLOWS, _NUM_RELIEFS = 10, 6, 4


def new_odds() -> Records:
    return records(_ODDS, _NUM_MARGINS * _NUM_OVERFLOWS * _NUM_RELIEFS, chance=1.0)


def update_odds(odds: Records, c: float, floor: float, decay: float) -> None:
    """Sets each kind's chance by its reward for its work, against that of all kinds together."""
    plain = odds.view(np.ndarray)
    reward, work = plain["reward"], plain["work"]
    if reward.any() and work.any():
        usual = reward.sum() / work.sum()
        doubt = work.sum() / 500
        plain["chance"] = np.clip(c * (reward / usual + doubt) / (work + doubt), floor, 1)
    reward *= decay
    work *= decay


@inlined
def kind_of_change(state: State, limit: float, hop_cost: float) -> int:
    """By the margin left for further penalties, the parcels too many, and the room gained."""
    tally = state.tally
    overflow = relief = 0
    for slot in range(tally.num_touched):
        route = state.routes[state.touched[slot]]
        room = route.room[0] if route.length else 0
        excess = max(0, route.load[0] - room)
        for level in range(1, state.rules.num_sizes):
            excess = max(excess, route.load[level] - route.room[level])
        overflow += excess
        relief += max(0, room - route.load[0]) - route.former_spare
    margin = (limit - tally.transport - min(tally.penalty, tally.former_penalty)) / hop_cost
    steps = _steps(abs(margin) * 8, 3.0, _NUM_MARGINS // 2)
    kind = _NUM_MARGINS // 2 + (steps if margin > 0 else -1 - steps)
    kind = kind * _NUM_OVERFLOWS + _steps(overflow, 2.7, _NUM_OVERFLOWS)
    return (
        kind * _NUM_RELIEFS
        + _steps(relief - overflow, 8.0, _NUM_RELIEFS - 1)
        + (relief >= overflow)
    )


@inlined
def _steps(value: float, factor: float, num_steps: int) -> int:
    """0 below 1, then one more for each `factor`."""
    steps, edge = 0, 1.0
    while steps < num_steps - 1 and value >= edge:
        steps, edge = steps + 1, edge * factor
    return steps
