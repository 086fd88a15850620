"""Reorders tours for which the shortest round trip is not the best: late, waiting or open ones."""

import numpy as np

from lockroute.core.kernel import kernel, large_entry
from lockroute.core.records import record, records
from lockroute.core.types import Floats, Ints, Record, Records
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.route.schedule import Scheduler, new_scheduler
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.timetable import TIMES, TOTALS, Network, network_of, time_tour

# In minutes of driving: what a minute late weighs when empty, and with the expected parcels.
_EMPTY_WEIGHT = 1e6
_LOADED_WEIGHT = 10.0
_DUTY_WEIGHT = 1e-6
_MOST_STEPS = 500_000  # Stops timed for one tour: some milliseconds.


def reorder(arrays: ShiftArrays, vans: Ints, steps: Ints, counts: Floats) -> None:
    """Changes `steps`, which are as for `packed_timetables`. Visits expect `counts` parcels."""
    longest = int(np.diff(np.flatnonzero(steps == 0), prepend=-1).max(initial=0))
    loads, scratch = (
        np.array([counts, 0 * counts], dtype=float),
        (record(TOTALS), records(TIMES, longest)),
    )
    units = np.where(arrays.minute_costs > 0, arrays.minute_costs, 1.0)
    _reorder_all(network_of(arrays), new_scheduler(longest), vans, steps, loads, units, *scratch)


@large_entry
def _reorder_all(
    network: Network,
    scheduler: Scheduler,
    vans: Ints,
    all_steps: Ints,
    loads: Floats,
    units: Floats,
    tour: Record,
    times: Records,
) -> None:
    """Moves one stop at a time to its best place in its trip, for as long as that helps."""
    first = 0
    for van in vans:
        steps, is_better, work = all_steps[first:], True, 0
        size = time_tour(network, scheduler, van, steps, loads[0], tour, times) - 1
        first += size + 1
        is_round_trip = network.vans[van].start == network.vans[van].end
        if is_round_trip and tour.is_valid and tour.duty <= tour.work + SLACK:
            continue
        best = _badness(network, scheduler, van, steps, loads, units[van], tour, times)
        while is_better:
            is_better = False
            for origin in range(size):
                lowest, end = _trip_around(steps, origin)
                work += size * (end - lowest)
                if work > _MOST_STEPS:
                    break
                chosen = here = origin
                for place in range(lowest, end):
                    _move(steps, here, place)
                    here = place
                    badness = _badness(
                        network, scheduler, van, steps, loads, units[van], tour, times
                    )
                    if badness < best * (1 - 1e-12):
                        best, chosen, is_better = badness, place, True
                _move(steps, here, chosen)


@kernel
def _trip_around(steps: Ints, index: int) -> tuple[int, int]:
    """Where the visits of a step's trip begin and end. A reload has none."""
    first = end = index
    while steps[end] > 0:
        end += 1
    while first < end and first and steps[first - 1] > 0:
        first -= 1
    return first, end


@kernel
def _move(steps: Ints, origin: int, place: int) -> None:
    step = 1 if place > origin else -1
    while origin != place:
        steps[origin], steps[origin + step] = steps[origin + step], steps[origin]
        origin += step


@kernel
def _badness(
    network: Network,
    scheduler: Scheduler,
    van: int,
    steps: Ints,
    loads: Floats,
    unit: float,
    tour: Record,
    times: Records,
) -> float:
    """In minutes of driving, each of which costs `unit`."""
    time_tour(network, scheduler, van, steps, loads[0], tour, times)
    badness: float = (tour.cost - network.vans[van].fixed_cost) / unit + _DUTY_WEIGHT * tour.duty
    if not tour.is_valid:
        badness += _LOADED_WEIGHT * tour.lateness
        time_tour(network, scheduler, van, steps, loads[1], tour, times)
        badness += _EMPTY_WEIGHT * (tour.lateness + max(tour.excess_km, 0.0))
    return badness
