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
# Every branch fixes a stop, so this suffices for 10 stops in the worst case.
_MAX_BRANCHES = 2**11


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
    best, depth = 0, 1
    for _ in range(_MAX_BRANCHES):
        if depth == 0:
            break
        depth -= 1
        least, most = branches[depth, 0], branches[depth, 1]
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
    total, has_full_bay = 0.0, False
    for _ in range(call.space):
        _reach_directly(desk, stops)
        while has_full_bay and desk.rules.is_local and _reach_by_swaps(desk, stops):
            pass
        column, gain = NOWHERE, 0.0
        for other in range(call.num_bays):
            if bays[other].left > 0 and bays[other].reach > gain:
                column, gain = other, bays[other].reach
        if column == NOWHERE:
            break
        total += gain
        bays[column].left -= 1
        has_full_bay |= bays[column].left == 0
        while column != NOWHERE:
            row = bays[column].via
            candidates[row].bay, column = column, candidates[row].bay
        desk.groups[candidates[row].group].next += 1
    return total


@inlined
def _reach_directly(desk: Desk, stops: int) -> None:
    """Finds the most that a further parcel gains in each bay (`reach`), and which (`via`)."""
    for column in range(desk.call.num_bays):
        bay = desk.bays[column]
        bay.reach = -math.inf
        for group in range(desk.call.num_groups if bay.stop & stops else 0):
            row = desk.groups[group].next
            if row < desk.groups[group].end and desk.gains[row, column] > max(bay.reach, 0.0):
                bay.reach, bay.via = desk.gains[row, column], row


@inlined
def _reach_by_swaps(desk: Desk, stops: int) -> bool:
    """One round of Bellman-Ford, moving loaded parcels out of full bays. True if any is better."""
    is_better = False
    for group in range(desk.call.num_groups):
        for row in range(desk.groups[group].start, desk.groups[group].next):
            source = desk.candidates[row].bay
            without = desk.bays[source].reach - desk.gains[row, source]
            for column in range(desk.call.num_bays if desk.bays[source].left == 0 else 0):
                bay, gain = desk.bays[column], desk.gains[row, column]
                if bay.stop & stops and gain > 0 and without + gain > bay.reach:
                    bay.reach, bay.via, is_better = without + gain, row, True
    return is_better
