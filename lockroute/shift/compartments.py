"""Which size of compartment each parcel is put into."""

from collections import Counter
from collections.abc import Mapping, Sequence

Sizes = list[str | None]


def compartments(
    sizes: Sequence[str],
    free: Mapping[str, int],
    parcels: Sequence[Sequence[str]],
    returns: Sequence[Sequence[str]],
) -> list[tuple[str, ...]]:
    """For the visits to one locker, given the sizes of their parcels and returns, which must fit.

    Each parcel gets its own size while that lasts, and then the smallest larger one left. What a
    return frees serves that visit alone, so a visit may have to use it up before it takes any of
    the free ones that the others need.
    """
    for is_thrifty in False, True:
        shared, freed = Counter(free), list(map(Counter, returns))
        chosen: list[Sizes] = [[None] * len(each) for each in parcels]
        turns = [(False, False), (True, False), (False, True), (True, True)]
        for is_shared, may_be_larger in sorted(turns) if is_thrifty else turns:
            for own, given, left in zip(parcels, chosen, freed, strict=True):
                _assign(sizes, own, given, shared if is_shared else left, may_be_larger)
        if all(None not in each for each in chosen):
            break
    return [tuple(filter(None, each)) for each in chosen]


def _assign(
    sizes: Sequence[str], own: Sequence[str], given: Sizes, left: Counter[str], may_be_larger: bool
) -> None:
    if not left or None not in given:
        return
    positions = [position for position, size in enumerate(given) if size is None]
    if may_be_larger:
        positions.sort(key=lambda position: -sizes.index(own[position]))
    for position in positions:
        for size in sizes[sizes.index(own[position]) :] if may_be_larger else (own[position],):
            if left[size]:
                given[position], left[size] = size, left[size] - 1
                break
