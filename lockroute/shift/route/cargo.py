"""What is on board on each leg of a trip, and what a locker has room for, where there are returns.

A parcel rides on the legs up to its visit, and a return on those after it. So each leg knows the
least that the van has to spare `BEFORE` and `AFTER` it, itself included. That is counted in cells
for each size, and then in kg.
"""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.state import NONE, State

BEFORE, AFTER, HERE = range(3)


@inlined
def leg_row(state: State, trip: int, position: int) -> int:
    """A leg is filed under the visit before it, and a trip's first leg after all visits."""
    return int(state.stops[trip, position - 1]) if position else len(state.visits) + trip


@inlined
def profile(state: State, index: int) -> None:
    """Brings a trip's rows of `state.spare` up to date."""
    if not state.trips[index].is_profiled:
        _profile(state, index)


@kernel
def _profile(state: State, index: int) -> None:
    trip, spare, weight = state.trips[index], state.spare, state.rules.num_sizes
    most_kg = trip.max_kg + state.rules.kg_leeway
    for level in range(weight + 1):
        row = len(state.visits) + index
        left = most_kg - trip.kg if level == weight else trip.room[level] - trip.load[level]
        spare[row, HERE, level] = spare[row, BEFORE, level] = least = left
        for position in range(trip.length):
            row = state.stops[index, position]
            visit = state.visits[row]
            if level == weight:
                left += visit.kg - visit.picked_kg
            else:
                left += visit.load[level] - visit.picked[level]
            least = min(least, left)
            spare[row, HERE, level], spare[row, BEFORE, level] = left, least
        for position in range(trip.length, -1, -1):
            row = leg_row(state, index, position)
            spare[row, AFTER, level] = left = min(left, spare[row, HERE, level])
    trip.is_profiled = True
    state.tally.work += trip.length


@kernel
def spare_for(state: State, visit: Record, is_return: int, level: int) -> float:
    """The cells of a size and larger, or the kg, for more parcels or returns at a visit."""
    profile(state, visit.trip)
    row = leg_row(state, visit.trip, visit.position + is_return)
    return float(state.spare[row, AFTER if is_return else BEFORE, level])


@inlined
def spare_kg(state: State, visit: Record, is_return: int) -> float:
    if state.rules.has_returns:
        return spare_for(state, visit, is_return, state.rules.num_sizes) + SLACK
    trip = state.trips[visit.trip]
    return float(trip.max_kg + state.rules.kg_leeway - trip.kg + SLACK)


@inlined
def added_overweight(trip: Record, kg: float) -> float:
    return float(max(trip.kg + kg - trip.max_kg, 0.0) - max(trip.kg - trip.max_kg, 0.0))


@kernel
def full_legs(state: State, visit: Record, group: Record, size: int) -> tuple[int, int, int]:
    """The first and last leg that one more of a group would overload, and the size that is full.

    That is NONE if it is only too heavy. Without such a leg, the last is NONE too.
    """
    index, first, last, full = visit.trip, NONE, NONE, NONE
    profile(state, index)
    begin = visit.position + 1 if group.is_return else 0
    for leg in range(begin, (state.trips[index].length if begin else visit.position) + 1):
        row, level = leg_row(state, index, leg), size
        while level >= 0 and state.spare[row, HERE, level] > 0:
            level -= 1
        if level >= 0 or state.spare[row, HERE, state.rules.num_sizes] + SLACK < group.kg:
            first, last, full = leg if last == NONE else first, leg, max(full, level)
    return first, last, full


@inlined
def overload(state: State, index: int) -> tuple[int, int, float]:
    """A leg with too much on board, the level of `state.spare`, and by how much; or by 0."""
    trip, weight = state.trips[index], state.rules.num_sizes
    for level in range(weight - 1, -1, -1):
        if trip.load[level] > trip.room[level]:
            return 0, level, float(trip.load[level] - trip.room[level])
    if state.rules.has_cargo and trip.kg - trip.max_kg - state.rules.kg_leeway > SLACK:
        return 0, weight, trip.kg - trip.max_kg - state.rules.kg_leeway
    return (
        _later_overload(state, index)
        if state.rules.has_returns and trip.num_returns
        else (0, 0, 0.0)
    )


@kernel
def _later_overload(state: State, index: int) -> tuple[int, int, float]:
    profile(state, index)
    for step in range(state.rules.num_sizes + 1):
        level = (2 * state.rules.num_sizes - step) % (state.rules.num_sizes + 1)  # Weight is last.
        least, leg = state.spare[leg_row(state, index, 0), AFTER, level], 0
        if least < -SLACK:
            while state.spare[leg_row(state, index, leg), HERE, level] > least:
                leg += 1
            return leg, level, -least
    return 0, 0, 0.0


@kernel
def excess_on_leg(state: State, visit: Record, index: int, position: int) -> int:
    """About how many more parcels and returns too many a trip would have with a further visit."""
    profile(state, index)
    row, excess = leg_row(state, index, position), 0.0
    for level in range(state.rules.num_sizes):
        excess = max(excess, visit.load[level] - max(state.spare[row, BEFORE, level], 0.0))
        excess = max(excess, visit.picked[level] - max(state.spare[row, AFTER, level], 0.0))
    weight = state.rules.num_sizes
    kg = visit.kg - max(state.spare[row, BEFORE, weight], 0.0)
    kg = max(kg, visit.picked_kg - max(state.spare[row, AFTER, weight], 0.0))
    return max(int(excess), parcels_of(state, kg))


@inlined
def parcels_of(state: State, kg: float) -> int:
    """About how many parcels make up an excess of weight."""
    return math.ceil(kg / state.rules.usual_kg) if kg > SLACK else 0


@kernel
def share_compartments(state: State, index: int) -> None:
    """Sets the room of each visit to a locker: what its returns free, and what the others leave."""
    taken, twin = state.taken, index
    for level in range(state.rules.num_sizes):
        taken[level] = 0
    for is_counted in range(2):
        while True:
            visit, need = state.visits[twin], 0
            for level in range(state.rules.num_sizes - 1, -1, -1):
                need = max(need, visit.load[level] - visit.picked[level])
                visit.room[level] = state.free[twin, level] - taken[level] + need
                taken[level] += 0 if is_counted else need
            left = visit.room[0]
            for level in range(state.rules.num_sizes):
                left = min(left, visit.room[level])
                visit.room[level] = max(left, 0) + visit.picked[level]
            twin = visit.twin
            if twin == index:
                break
