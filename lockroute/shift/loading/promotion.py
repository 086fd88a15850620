"""Moves delivered parcels to cheaper choices.

A parcel is taken off its visit, and looks for a chain that costs less than its place did. The room
that it has just left may end that chain, so this finds exchanges too.
"""

from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.chains import FREE, apply_chain, find_chain, try_place
from lockroute.shift.route.load import may_carry, move_cost, place
from lockroute.shift.route.prices import price_of, set_credits
from lockroute.shift.route.state import NONE, State

NEAR_NODES = 40  # About those of one trip.
_ROUNDING = 1e-12


@inlined
def promote_around(state: State) -> None:
    """The parcels on touched trips, and those that would rather be on one."""
    state.tally.sweep += 1
    for slot in range(state.tally.num_touched_trips):
        index = state.touched_trips[slot]
        for position in range(state.trips[index].length):
            visit = state.visits[state.stops[index, position]]
            state.tally.work += visit.end_option - visit.first_option
            for option in range(visit.first_option, visit.end_option):
                group = state.groups[state.options[option].group]
                for choice in range(group.first_choice + 1, group.end_choice):
                    other = state.choices[choice].option
                    if state.placed[other] and _is_turn_of(state, option, other):
                        for _ in range(state.placed[other]):
                            if not (state.placed[other] and promote(state, other, NEAR_NODES)):
                                break


@inlined
def _is_turn_of(state: State, option: int, other: int) -> bool:
    """A parcel on a touched trip gets its turn there, and no further one."""
    trip = state.trips[state.visits[state.options[other].visit].trip]
    if trip.touched_in == state.tally.change:
        return option == other
    return price_of(state, option) < price_of(state, other)


@kernel
def promote(state: State, option: int, most_nodes: int) -> bool:
    """Whether one of an option's parcels has moved. Rarely, it is left waiting instead."""
    index, least_gain = state.options[option].group, _ROUNDING * state.rules.dearest_choice
    group, lowest = state.groups[index], price_of(state, option)
    moved = move_cost(state, group, state.visits[state.options[option].visit].billed_route)
    for choice in range(group.first_choice, group.end_choice):
        other = state.choices[choice].option
        trip = state.trips[state.visits[state.options[other].visit].trip]
        if may_carry(trip, group) and move_cost(state, group, trip.route) <= moved:
            lowest = min(lowest, price_of(state, other))
    if lowest >= price_of(state, option) - least_gain:
        return False
    state.tally.floor, delivered = FREE, group.next
    place(state, option, -1)
    if state.rules.share_bonus:
        set_credits(state, 0)
    price, num_turns = price_of(state, option) - least_gain, 2 if moved else 1
    last, leaving, entering = find_chain(state, index, price, num_turns, most_nodes)
    has_moved = (last != NONE or entering != NONE) and apply_chain(state, last, leaving, entering)
    if last == NONE and entering == NONE:
        place(state, option, 1)
    elif not has_moved and group.next < delivered:
        try_place(state, option)
    if state.rules.share_bonus:
        set_credits(state, 0)
    return has_moved
