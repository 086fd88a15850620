"""The rules about a locker's compartments, which all its visits share.

A return frees a compartment of its size for its own visit only.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from lockroute.core.verdict import Violation
from lockroute.core.words import counted
from lockroute.shift.check.replay import Day, Exchange


def excesses(day: Day, load: Counter[str], room: Mapping[str, int]) -> Iterator[str]:
    """Parcels of a size and larger must not outnumber the slots of that size and larger."""
    needed = available = 0
    for size in reversed(day.shift.sizes):
        needed, available = needed + load[size], available + room.get(size, 0)
        if needed > available and load[size]:
            yield f"{counted(needed, 'parcel')} of size {size} or larger, with room for {available}"


def locker_room(day: Day) -> Iterator[Violation]:
    for name, free, exchanges in _limited_lockers(day):
        for excess in excesses(day, _unplaced(day, exchanges), free):
            message = f"locker {name!r} gets {excess}{_besides_freed(exchanges)}"
            yield Violation("locker_overfull", message)


def compartment_count(day: Day) -> Iterator[Violation]:
    """Compartment sizes need not be stated, but a driver follows those that are."""
    for visit in chain.from_iterable(day.visits.values()):
        stop = visit.exchange.stop
        if stop.compartments and not _is_stated(visit.exchange):
            stated = counted(len(stop.compartments), "compartment")
            message = f"{stated} for {counted(len(stop.parcels), 'parcel')} at {stop.locker!r}"
            yield Violation("wrong_compartment", message)


def compartment_fit(day: Day) -> Iterator[Violation]:
    sizes = day.shift.sizes
    fitting = {(size, slot) for rank, size in enumerate(sizes) for slot in sizes[rank:]}
    for each in filter(_is_stated, (x.exchange for x in chain.from_iterable(day.visits.values()))):
        slots = each.stop.compartments
        if len(each.sizes) == len(slots) and fitting >= {*zip(each.sizes, slots, strict=True)}:
            continue  # Saves looking up each parcel.
        for name, size in zip(each.stop.parcels, slots, strict=True):
            if (parcel := day.parcels.get(name)) and (parcel.size, size) not in fitting:
                message = f"parcel {name!r} does not fit size {size!r} at {each.stop.locker!r}"
                yield Violation("wrong_compartment", message)


def compartments_free(day: Day) -> Iterator[Violation]:
    for name, free, exchanges in _limited_lockers(day):
        for size, used in _stated_sizes(exchanges).items():
            if used > free.get(size, 0):
                message = f"{used} of size {size} are used at {name!r}, {free.get(size, 0)} free"
                yield Violation("wrong_compartment", message + _besides_freed(exchanges))


def compartments_left(day: Day) -> Iterator[Violation]:
    """The visits that state their compartments must leave room for those that do not."""
    for name, free, exchanges in _limited_lockers(day):
        others = [each for each in exchanges if not _is_stated(each)]
        if 0 < len(others) < len(exchanges):
            room = Counter(free) - _stated_sizes(exchanges)
            for excess in excesses(day, _unplaced(day, others), room):
                message = f"besides its stated compartments, locker {name!r} gets {excess}"
                yield Violation("wrong_compartment", message + _besides_freed(others))


def _limited_lockers(day: Day) -> Iterator[tuple[str, Mapping[str, int], list[Exchange]]]:
    for name, visits in day.visits.items():
        if (free := day.lockers[name].free) is not None:
            yield name, free, [visit.exchange for visit in visits]


def _unplaced(day: Day, exchanges: Iterable[Exchange]) -> Counter[str]:
    """The parcels that remain when each freed compartment has taken the largest that it can."""
    remaining: Counter[str] = Counter()
    for each in exchanges:
        if not each.returns:
            remaining.update(each.sizes)
            continue
        load, freed, spare = Counter(each.sizes), Counter(x.size for x in each.returns), 0
        for size in reversed(day.shift.sizes):
            spare += freed[size] - load[size]
            if spare < 0:
                remaining[size] -= spare
                spare = 0
    return remaining


def _is_stated(exchange: Exchange) -> bool:
    return 0 < len(exchange.stop.compartments) == len(exchange.stop.parcels)


def _stated_sizes(exchanges: Iterable[Exchange]) -> Counter[str]:
    """The stated compartments that must have been free before the visits."""
    used: Counter[str] = Counter()
    for each in filter(_is_stated, exchanges):
        slots = each.stop.compartments
        used.update(
            Counter(slots) - Counter(x.size for x in each.returns) if each.returns else slots
        )
    return used


def _besides_freed(exchanges: Iterable[Exchange]) -> str:
    has_returns = any(each.returns for each in exchanges)
    return ", not counting those that take the place of a return" if has_returns else ""


LOAD_RULES = (locker_room, compartment_count, compartment_fit, compartments_free, compartments_left)
