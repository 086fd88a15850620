"""Which parcels a trip waits for.

Loading one parcel at a time decides that badly: the first that is ready late holds up a whole trip,
and a full trip has no time to wait for any. So a trip can be *held* to an earlier or a later wave
for one loading.
"""

import math

from lockroute.core.kernel import kernel
from lockroute.shift.loading.lateness import dated
from lockroute.shift.route.edits import settle, touch
from lockroute.shift.route.state import State
from lockroute.shift.route.timing import timed


@kernel
def hold_trip(state: State, index: int, is_later: bool) -> bool:
    """To the next wave, or to the one before. False if there is none."""
    trip, until = state.trips[index], math.inf if is_later else 0.0
    van = timed(state, trip.route).van
    for position in range(trip.length):
        visit = state.visits[state.stops[index, position]]
        state.tally.work += visit.end_option - visit.first_option
        for option in range(visit.first_option, visit.end_option):
            group = state.groups[state.options[option].group]
            if is_later and group.ready > trip.ready and group.next < group.end:
                until = min(until, group.ready)
            elif not is_later and group.ready < trip.ready and state.placed[option]:
                until = max(until, group.ready)
    if until == math.inf or until == trip.ready:
        return False
    touch(state, index)
    if not is_later:
        dated(state, index, 0, trip.length, trip.ready, -math.inf, True)
    state.tally.held_trip, state.tally.held_until = index, until
    settle(state, trip.route, van)
    return True
