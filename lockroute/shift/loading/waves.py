"""Which parcels a trip waits for, and which it hurries for.

Loading one parcel at a time decides that badly: the first that is ready late holds up a whole trip,
the first that is due early leaves no time for others, and a full trip has no time to wait for any.
So a trip can be *held* to other dates for one loading.
"""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.lateness import dated
from lockroute.shift.route.edits import settle, touch
from lockroute.shift.route.state import State
from lockroute.shift.route.timing import head_before, timed

NUM_HOLDS = 3
_EARLIER_WAVE, _LATER_WAVE, _LATER_DUE = range(NUM_HOLDS)


@kernel
def hold_trip(state: State, index: int, hold: int) -> bool:
    """False if there is no such wave, or no due time that leaves too little time."""
    trip, tally = state.trips[index], state.tally
    van = timed(state, trip.route).van
    until, due = trip.ready, -math.inf
    if hold == _LATER_DUE:
        due = _tight_due(state, index)
    else:
        until = _next_wave(state, index, hold == _LATER_WAVE)
    if until == math.inf or (until == trip.ready and due == -math.inf):
        return False
    touch(state, index)
    dated(state, index, 0, trip.length, trip.ready if until < trip.ready else math.inf, due, True)
    tally.held_trip, tally.held_until, tally.held_due = index, until, due
    settle(state, trip.route, van)
    return True


@inlined
def _next_wave(state: State, index: int, is_later: bool) -> float:
    trip, until = state.trips[index], math.inf if is_later else 0.0
    for position in range(trip.length):
        visit = state.visits[state.stops[index, position]]
        state.tally.work += visit.end_option - visit.first_option
        for option in range(visit.first_option, visit.end_option):
            group = state.groups[state.options[option].group]
            if is_later and group.ready > trip.ready and group.next < group.end:
                until = min(until, group.ready)
            elif not is_later and group.ready < trip.ready and state.placed[option]:
                until = max(until, group.ready)
    return until


@inlined
def _tight_due(state: State, index: int) -> float:
    """The earliest on a trip that leaves no time for one more parcel."""
    due = math.inf
    for position in range(state.trips[index].length):
        visit = state.visits[state.stops[index, position]]
        head = head_before(state, index, position + 1)
        if head.earliest_end + state.rules.unload_minutes > visit.due:
            due = min(due, visit.due)
    return due if due < math.inf else -math.inf
