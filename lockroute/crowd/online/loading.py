"""Which candidates the courier takes, and where to: Algorithm 2 and (3.8)-(3.14) of Tenzer (2018).

With the stops fixed, the local model is a transportation problem, which `_load` solves by
augmenting paths. Its optimum is submodular in the set of stops: a stop adds less, the more stops
there are. `_best_stops` branches on stops, and that property fixes most of them without a branch.
"""

import math

from lockroute.core.kernel import inlined, kernel
from lockroute.crowd.online.desk import Desk

NOWHERE = -1
# Gains are rounded to this many steps of the largest. Sums are then exact, so rounding errors
# cannot make a cycle of swaps look like a gain.
_STEPS = 2.0**32
# Bounds the time of one decision. The worst case for n stops takes under 2 ** (n + 3) loads.
_MAX_LOADS = 2**14


@kernel
def choose(desk: Desk) -> float:
    """Sets each candidate's `bay`. Returns the gain, net of the stop rewards that are weighed."""
    call = desk.call
    call.is_optimal = True
    if call.num_candidates == 0:
        return 0.0
    step = _round_gains(desk)
    if not desk.rules.is_local:
        return _load(desk, call.stops) * step
    stop_reward = round(desk.rules.stop_reward / step, 0)
    first_stop = 0.0 if call.is_stopping else stop_reward
    stops = _best_stops(desk, stop_reward, first_stop)
    gain = _net_gain(desk, stops, stop_reward)
    return (gain - first_stop) * step if stops else 0.0


@inlined
def _round_gains(desk: Desk) -> float:
    """Turns the gains into whole numbers, and returns what 1 stands for."""
    largest = 0.0
    for row in range(desk.call.num_candidates):
        for column in range(desk.call.num_bays):
            largest = max(largest, desk.gains[row, column])
    for row in range(desk.call.num_candidates):
        for column in range(desk.call.num_bays):
            desk.gains[row, column] = int(desk.gains[row, column] * (_STEPS / largest) + 0.5)
    return largest / _STEPS


@kernel
def _best_stops(desk: Desk, stop_reward: float, to_beat: float) -> int:
    """The stops with the highest net gain, or none if that is no more than `to_beat`.

    A branch holds the sets between `least` and `most`. A stop that does not pay on top of `least`
    pays in none of them, and one that pays within `most` pays in all.
    """
    call, branches = desk.call, desk.branches
    branches[0, 0], branches[0, 1] = call.committed, call.stops
    best, depth, loads = 0, 1, 0
    while depth > 0 and loads < _MAX_LOADS:
        depth -= 1
        least, most = branches[depth, 0], branches[depth, 1]
        loads += 2 + 2 * _count(most ^ least)
        at_most = _net_gain(desk, most, stop_reward)
        if at_most > to_beat:
            best, to_beat = most, at_most
        if at_most + stop_reward * _count(most ^ least) <= to_beat:
            continue
        at_least = _net_gain(desk, least, stop_reward)
        if at_least > to_beat:
            best, to_beat = least, at_least
        from_below, from_above = at_least, at_most  # Two bounds on the branch.
        taken = dropped = pivot = 0
        unseen, top = most ^ least, 0.0
        while unseen:
            stop = unseen & -unseen
            unseen ^= stop
            adding = _net_gain(desk, least | stop, stop_reward) - at_least
            if adding <= 0:
                dropped |= stop
                continue
            removing = _net_gain(desk, most ^ stop, stop_reward) - at_most
            if removing <= 0:
                taken |= stop
            from_below, from_above = from_below + adding, from_above + removing
            if adding > top:
                pivot, top = stop, adding
        if taken or dropped:
            branches[depth, 0], branches[depth, 1] = least | taken, most ^ dropped
            depth += 1
        elif min(from_below, from_above) > to_beat:
            branches[depth, 0], branches[depth, 1] = least, most ^ pivot
            branches[depth + 1, 0], branches[depth + 1, 1] = least | pivot, most
            depth += 2
    call.is_optimal = depth == 0
    return best


@inlined
def _count(stops: int) -> int:
    count = 0
    while stops:
        stops &= stops - 1
        count += 1
    return count


@kernel
def _net_gain(desk: Desk, stops: int, stop_reward: float) -> float:
    return _load(desk, stops) - stop_reward * _count(stops & ~desk.call.committed)


@kernel
def _load(desk: Desk, stops: int) -> float:
    """Adds one parcel at a time, in the way that gains most, and returns the sum of the gains.

    The greedy policy never moves a parcel again. The local one does, to make room in a full bay.
    """
    call, bays, candidates = desk.call, desk.bays, desk.candidates
    for row in range(call.num_candidates):
        candidates[row].bay = NOWHERE
    for group in range(call.num_groups):
        desk.groups[group].next = desk.groups[group].start
    for column in range(call.num_bays):
        bays[column].left = bays[column].room
        bays[column].entrant = _entrant(desk, column) if bays[column].stop & stops else NOWHERE
    total, can_swap = 0.0, False
    for _ in range(call.space):
        _reach_directly(desk)
        column, gain = _best_with_room(desk)
        while can_swap and _reach_by_swaps(desk, stops, gain):
            column, gain = _best_with_room(desk)
        if column == NOWHERE:
            break
        total += gain
        bays[column].left -= 1
        can_swap |= desk.rules.is_local and bays[column].left == 0
        while column != NOWHERE:
            row = bays[column].via
            candidates[row].bay, column = column, candidates[row].bay
        desk.groups[candidates[row].group].next += 1
    return total


@inlined
def _entrant(desk: Desk, column: int) -> int:
    """The parcel that gains most in a bay, of those that are not loaded."""
    best, most = NOWHERE, 0.0
    for group in range(desk.call.num_groups):
        row = desk.groups[group].next
        if row < desk.groups[group].end and desk.gains[row, column] > most:
            best, most = row, desk.gains[row, column]
    return best


@inlined
def _reach_directly(desk: Desk) -> None:
    """Finds the most that a further parcel gains in each bay (`reach`), and which (`via`)."""
    for column in range(desk.call.num_bays):
        bay = desk.bays[column]
        if bay.entrant != NOWHERE and desk.candidates[bay.entrant].bay != NOWHERE:
            bay.entrant = _entrant(desk, column)
        bay.via = bay.entrant
        bay.reach = -math.inf if bay.via == NOWHERE else desk.gains[bay.via, column]


@inlined
def _best_with_room(desk: Desk) -> tuple[int, float]:
    best, most = NOWHERE, 0.0
    for column in range(desk.call.num_bays):
        if desk.bays[column].left > 0 and desk.bays[column].reach > most:
            best, most = column, desk.bays[column].reach
    return best, most


@inlined
def _reach_by_swaps(desk: Desk, stops: int, to_beat: float) -> bool:
    """One round of Bellman-Ford, moving loaded parcels out of bays. True if any reach grew.

    The load is optimal for its size, so no chain of moves into free room gains anything. Only a
    bay whose reach is above `to_beat`, and which is therefore full, can start a better one.
    """
    is_better = False
    for group in range(desk.call.num_groups):
        for row in range(desk.groups[group].start, desk.groups[group].next):
            source = desk.candidates[row].bay
            if desk.bays[source].reach <= to_beat:
                continue
            without = desk.bays[source].reach - desk.gains[row, source]
            for column in range(desk.call.num_bays):
                bay, gain = desk.bays[column], desk.gains[row, column]
                if bay.stop & stops and gain > 0 and without + gain > bay.reach:
                    bay.reach, bay.via, is_better = without + gain, row, True
    return is_better
