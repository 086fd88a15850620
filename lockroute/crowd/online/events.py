"""What happens to parcels and couriers: Figures 2.1 and 2.2 of Tenzer (2018)."""

from lockroute.core.heap import is_empty, pop, push
from lockroute.core.kernel import entry, inlined, kernel
from lockroute.core.types import Floats, Ints, Record
from lockroute.crowd.online.desk import Desk, begin, commit, consider
from lockroute.crowd.online.loading import NOWHERE, choose
from lockroute.crowd.online.world import (
    ABOARD,
    ANNOUNCED,
    DELIVERED,
    NONE,
    UNUSED,
    WAITING,
    World,
)


@entry
def advance(world: World, desk: Desk, times: Floats, items: Ints, until: float) -> None:
    """Adds events to the calendar, and lets all that come before `until` happen."""
    for index in range(len(items)):
        push(world.events, times[index], items[index])
    while not is_empty(world.events) and world.events[1].key < until:
        now = world.events[1].key
        item = pop(world.events)
        if item < 0:
            _pass_point(world, desk, ~item, now)
        elif world.parcels[item].state == ANNOUNCED:
            _send(world, item, now)
        else:  # Its recipient collects it.
            world.lockers[world.parcels[item].point].free += 1
            world.parcels[item].state = UNUSED


@inlined
def _send(world: World, row: int, now: float) -> None:
    parcel, today = world.parcels[row], world.tallies[int(now)]
    locker = world.lockers[parcel.point]
    today.arrived += 1
    if world.has_way[parcel.point, parcel.destination] and locker.free > 2 * locker.reserve:
        locker.free -= 1
        _put_in(world, row, now)
    else:
        today.rejected += 1
        parcel.state = UNUSED


@kernel
def _pass_point(world: World, desk: Desk, row: int, now: float) -> None:
    """What she drops goes in last, so that she is never paid to take it out again."""
    courier, today = world.couriers[row], world.tallies[int(now)]
    here, paid_before, load_before = world.passed[courier.position], courier.pay, courier.load
    due = _take_off(world, courier, here)
    handled = load_before - courier.load
    begin(
        desk,
        world.passed,
        courier.position,
        courier.end,
        world.settings.courier_capacity - courier.load,
    )
    if desk.call.space > 0 and desk.call.num_bays > 0:
        desk.call.is_stopping = handled > 0
        _fill_desk(world, desk, courier, now)
        choose(desk)
        handled += _pick_up(world, desk, courier)
    while due != NONE:
        parcel, due = due, world.parcels[due].next
        _put_in(world, parcel, now)
    if handled:
        courier.stops += 1
        courier.pay += desk.rules.stop_reward
        today.rewards += courier.pay - paid_before
        now += world.settings.stop_time + handled * world.settings.handling_time
    courier.position += 1
    if courier.position < courier.end:
        drive = world.travel[here, world.passed[courier.position]]
        courier.driven += drive
        push(world.events, now + drive, ~row)
    else:
        today.couriers += 1
        today.active += courier.stops > 0
        today.carried += courier.parcels
        today.stops += courier.stops
        today.pay += courier.pay


@inlined
def _take_off(world: World, courier: Record, here: int) -> int:
    """Splits what is due here from the cargo, and returns the first parcel of it."""
    due, row, courier.cargo = NONE, courier.cargo, NONE
    while row != NONE:
        parcel = world.parcels[row]
        following = parcel.next
        if parcel.point == here:
            parcel.next, due = due, row
            parcel.detour += courier.driven
            courier.load -= 1
        else:
            parcel.next, courier.cargo = courier.cargo, row
        row = following
    return due


@inlined
def _fill_desk(world: World, desk: Desk, courier: Record, now: float) -> None:
    row, size = courier.cargo, len(world.lockers)
    while row != NONE:
        commit(desk, world.parcels[row].point)
        row = world.parcels[row].next
    for destination in range(size):
        row = world.queues[desk.call.here * size + destination].first
        while row != NONE and consider(desk, row, destination, now - world.parcels[row].sent):
            row = world.parcels[row].next


@inlined
def _pick_up(world: World, desk: Desk, courier: Record) -> int:
    """Loads what was chosen, reserves its compartments, and returns how many parcels it is."""
    here, count = desk.call.here, 0
    for index in range(desk.call.num_candidates):
        if desk.candidates[index].bay == NOWHERE:
            continue
        row, drop = desk.candidates[index].parcel, desk.bays[desk.candidates[index].bay].point
        parcel = world.parcels[row]
        _link(world, parcel, parcel.previous, parcel.next)
        parcel.state, parcel.point, parcel.next, courier.cargo = ABOARD, drop, courier.cargo, row
        parcel.legs += 1
        parcel.detour -= courier.driven + world.travel[here, drop]  # `_take_off` adds the rest.
        world.lockers[drop].free -= 1
        courier.pay += world.rewards[here, drop]
        count += 1
    world.lockers[here].free += count
    courier.load += count
    courier.parcels += count
    return count


@kernel
def _put_in(world: World, row: int, now: float) -> None:
    """Puts a parcel into the compartment that it holds: to be collected, or to wait its turn."""
    parcel = world.parcels[row]
    if parcel.point != parcel.destination:
        older, younger = _queue(world, parcel).last, NONE
        while older != NONE and world.parcels[older].sent > parcel.sent:
            older, younger = world.parcels[older].previous, older
        _link(world, parcel, older, row)
        _link(world, parcel, row, younger)
        parcel.state = WAITING
        return
    days = now - parcel.sent - (0.0 if world.settings.counts_detours else parcel.detour)
    today, day_sent = world.tallies[int(now)], world.tallies[int(parcel.sent)]
    today.delivered += 1
    today.delivery_days += days
    today.legs += parcel.legs
    day_sent.within_one_day += days <= 1
    day_sent.within_three_days += days <= 3
    parcel.state = DELIVERED
    push(world.events, now + parcel.collection, row)


@inlined
def _queue(world: World, parcel: Record) -> Record:
    return world.queues[parcel.point * len(world.lockers) + parcel.destination]


@kernel
def _link(world: World, parcel: Record, older: int, younger: int) -> None:
    """Makes two parcels neighbours in the queue of `parcel`. NONE is an end of the queue."""
    if older == NONE:
        _queue(world, parcel).first = younger
    else:
        world.parcels[older].next = younger
    if younger == NONE:
        _queue(world, parcel).last = older
    else:
        world.parcels[younger].previous = older
