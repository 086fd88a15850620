"""The rules about a locker's compartments, which all its visits share."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from lockroute.core.verdict import Violation
from lockroute.core.words import counted
from lockroute.shift.check.replay import Day, Visit


def excesses(day: Day, sizes: Iterable[str], room: Mapping[str, int]) -> Iterator[str]:
    """Parcels of a size and larger must not outnumber the slots of that size and larger."""
    load = Counter(sizes)
    needed = available = 0
    for size in reversed(day.shift.sizes):
        needed, available = needed + load[size], available + room.get(size, 0)
        if needed > available and load[size]:
            yield f"{counted(needed, 'parcel')} of size {size} or larger, with room for {available}"


def locker_room(day: Day) -> Iterator[Violation]:
    for name, visits in day.visits.items():
        sizes = chain.from_iterable(visit.sizes for visit in visits)
        for excess in excesses(day, sizes, day.lockers[name].free):
            yield Violation("locker_overfull", f"locker {name!r} gets {excess}")


def compartment_count(day: Day) -> Iterator[Violation]:
    """Compartment sizes need not be stated, but a driver follows those that are."""
    for visit in chain.from_iterable(day.visits.values()):
        stop = visit.stop
        if stop.compartments and not _is_stated(visit):
            stated = counted(len(stop.compartments), "compartment")
            message = f"{stated} for {counted(len(stop.parcels), 'parcel')} at {stop.locker!r}"
            yield Violation("wrong_compartment", message)


def compartment_fit(day: Day) -> Iterator[Violation]:
    sizes = day.shift.sizes
    fitting = {(size, slot) for rank, size in enumerate(sizes) for slot in sizes[rank:]}
    for visit in filter(_is_stated, chain.from_iterable(day.visits.values())):
        slots = visit.stop.compartments
        if len(visit.sizes) == len(slots) and fitting >= {*zip(visit.sizes, slots, strict=True)}:
            continue  # Saves looking up each parcel.
        for name, size in zip(visit.stop.parcels, slots, strict=True):
            if (parcel := day.parcels.get(name)) and (parcel.size, size) not in fitting:
                message = f"parcel {name!r} does not fit size {size!r} at {visit.locker.id!r}"
                yield Violation("wrong_compartment", message)


def compartments_free(day: Day) -> Iterator[Violation]:
    for name, visits in day.visits.items():
        for size, used in _stated_sizes(visits).items():
            if used > (free := day.lockers[name].free.get(size, 0)):
                message = f"{used} of size {size} are used at {name!r}, {free} free"
                yield Violation("wrong_compartment", message)


def compartments_left(day: Day) -> Iterator[Violation]:
    """The visits that state their compartments must leave room for those that do not."""
    for name, visits in day.visits.items():
        others = [visit.sizes for visit in visits if not _is_stated(visit)]
        if 0 < len(others) < len(visits):
            room = Counter(day.lockers[name].free) - _stated_sizes(visits)
            for excess in excesses(day, chain.from_iterable(others), room):
                message = f"besides its stated compartments, locker {name!r} gets {excess}"
                yield Violation("wrong_compartment", message)


def _is_stated(visit: Visit) -> bool:
    return 0 < len(visit.stop.compartments) == len(visit.stop.parcels)


def _stated_sizes(visits: Iterable[Visit]) -> Counter[str]:
    return Counter(chain.from_iterable(x.stop.compartments for x in visits if _is_stated(x)))


LOAD_RULES = (locker_room, compartment_count, compartment_fit, compartments_free, compartments_left)
