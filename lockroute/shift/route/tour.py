"""A route without its parcels, as methods hold it."""

from collections.abc import Sequence
from typing import NamedTuple


def reload_at(depot: int) -> int:
    """The step that reloads at a depot, and the depot of such a step."""
    return ~depot


class Tour(NamedTuple):
    """A van type's index, and steps: visits, and reloads, which are negative (`reload_at`)."""

    van: int
    steps: tuple[int, ...]
    name: str | None = None

    @property
    def visits(self) -> list[int]:
        return [step for step in self.steps if step > 0]

    def trips(self, start: int) -> list[tuple[int, list[int]]]:
        """The depot and the visits of each, for a van that leaves from `start`."""
        trips: list[tuple[int, list[int]]] = [(start, [])]
        for step in self.steps:
            if step < 0:
                trips.append((reload_at(step), []))
            else:
                trips[-1][1].append(step)
        return trips

    def with_trips(self, trips: Sequence[tuple[int, Sequence[int]]]) -> "Tour":
        """The reverse of `trips`."""
        steps = [step for depot, visits in trips for step in (reload_at(depot), *visits)]
        return self._replace(steps=tuple(steps[1:]))

    def spliced(self, first: int, end: int, steps: Sequence[int] = ()) -> "Tour":
        """With other steps, or none, in place of those at `first:end`."""
        return Tour(self.van, (*self.steps[:first], *steps, *self.steps[end:]), self.name)
