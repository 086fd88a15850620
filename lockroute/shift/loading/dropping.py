"""Takes the cheapest parcels or returns off some visits."""

from lockroute.core.heap import clear, is_empty, pop, push
from lockroute.core.kernel import inlined, kernel
from lockroute.shift.loading.chains import room_through
from lockroute.shift.route.load import handled, may_carry, may_stay_behind, move_cost, place
from lockroute.shift.route.prices import price_of
from lockroute.shift.route.segments import SLACK
from lockroute.shift.route.state import NONE, State


@kernel
def drop(state: State, first: int, end: int, level: int, amount: float, leg: int) -> bool:
    """Drops the cheapest of size `level` and larger from a part of `listed`, if it has so many.

    One level above the sizes, the amount is in kg. With a `leg`, only what rides on it counts.
    """
    rules = state.rules
    is_weight, may_hand_over = level == rules.num_sizes, not (rules.has_timing or rules.has_cargo)
    clear(state.heap)
    for slot in range(first, end):
        visit = state.listed[slot]
        first_option = state.nodes[visit * rules.num_sizes + level * (not is_weight)].first_option
        state.tally.work += state.visits[visit].end_option - first_option
        for option in range(first_option, state.visits[visit].end_option):
            if state.placed[option] == 0:
                continue
            group = state.groups[state.options[option].group]
            if leg != NONE and (slot < leg) != group.is_return:
                continue
            if may_hand_over:
                amount -= _hand_over(state, option, int(amount))
                if amount == 0:
                    return True
            if state.placed[option] and (group.kg > 0 or not is_weight):
                push(state.heap, _loss(state, option, amount * is_weight), option)
    while amount > SLACK and not is_empty(state.heap):
        option = pop(state.heap)
        place(state, option, -1)
        amount -= state.groups[state.options[option].group].kg if is_weight else 1.0
        if state.placed[option] and amount > SLACK:
            push(state.heap, _loss(state, option, amount * is_weight), option)
    return amount <= SLACK


@inlined
def _loss(state: State, option: int, kg: float) -> float:
    """Of dropping one; with `kg` to lose, for each kg. A return may take a parcel with it."""
    group, visit = (
        state.groups[state.options[option].group],
        state.visits[state.options[option].visit],
    )
    loss: float = group.cheapest
    if state.rules.has_returns and not may_stay_behind(state, option):
        loss += visit.worth / handled(visit)
    return loss / min(group.kg, kg) if kg else loss


@inlined
def _hand_over(state: State, option: int, most: int) -> int:
    """Moves parcels straight to another of their visits that has room, and says how many."""
    group, own = (
        state.groups[state.options[option].group],
        state.visits[state.options[option].visit],
    )
    for choice in range(group.first_choice, group.end_choice):
        other = state.choices[choice].option
        visit = state.visits[state.options[other].visit]
        trip = state.trips[visit.trip]
        if (
            visit.trip != own.trip
            and may_carry(trip, group)
            and not move_cost(state, group, trip.route)
            and price_of(state, other) <= price_of(state, option)
        ):
            amount = room_through(state, other, min(most, state.placed[option]))
            if amount > 0:
                place(state, option, -amount)
                place(state, other, amount)
                return amount
    return 0
