"""The timing of a run of stops in five numbers, so that any edit is judged in constant time.

These are the concatenation formulas of Vidal, Crainic, Gendreau and Prins (2013): a locker that
is early idles, and one that is late goes back in time.
"""

from typing import TypeAlias

from lockroute.core.kernel import inlined
from lockroute.core.types import Floats

Stretch: TypeAlias = tuple[float, float, float, float, float]
"""The earliest and the latest of its best starts, and the minutes it lasts, is late and idles."""


@inlined
def joined(first: Stretch, leg: float, second: Stretch) -> Stretch:
    lead = first[2] + leg
    idle = max(second[0] - lead - first[1], 0.0)
    late = max(first[0] + lead - second[1], 0.0)
    return (
        max(second[0] - lead, first[0]) - idle,
        min(second[1] - lead, first[1]) + late,
        lead + second[2] + idle - late,
        first[3] + second[3] + late,
        first[4] + second[4] + idle,
    )


@inlined
def stored(rows: Floats, row: int) -> Stretch:
    return rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4]


@inlined
def store(rows: Floats, row: int, stretch: Stretch) -> None:
    rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4] = stretch
