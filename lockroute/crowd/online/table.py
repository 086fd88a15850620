"""The value table: the plan of a network, from which every decision follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from lockroute.core.fields import Ids
from lockroute.core.plan import Plan, Total
from lockroute.core.types import Floats

if TYPE_CHECKING:
    Rows = Sequence[Sequence[float | None]]
else:
    Rows = tuple[tuple[Annotated[Total, Field(ge=0)] | None, ...], ...]


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class ValueTable(Plan):
    """`values[i][j]` is the expected remaining cost of a parcel at point i bound for point j.

    It is None where the parcel can never arrive. `points` names the rows and columns. `cost` is
    the expected cost a day of the flows that can be delivered.
    """

    values: Rows
    points: Ids = ()

    def __repr__(self) -> str:
        return f"<ValueTable: {len(self.values)} points, cost {self.cost}>"


def as_array(table: ValueTable) -> Floats:
    """With infinity for None."""
    values = np.array(table.values, dtype=float)
    return np.where(np.isnan(values), math.inf, values)
