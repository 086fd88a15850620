"""Structured arrays: the objects of compiled code, with attributes in Python and kernels alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lockroute.core.types import Record, Records

Index, Stamp, Real = np.int32, np.int64, np.float64
Indices = NDArray[np.int32]
Row = np.uint32  # An index that takes no part in sums. Numba need not test it for being negative.
Rows = NDArray[np.uint32]


def layout(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def records(dtype: np.dtype[np.void], length: int, **columns: Any) -> Records:
    """`length` rows that are zero but for the given columns."""
    rows = np.zeros(length, dtype).view(np.recarray)
    for name, values in columns.items():
        rows[name] = values
    return rows


def record(dtype: np.dtype[np.void], **values: Any) -> Record:
    """One row on its own: scalars that a kernel can change."""
    return records(dtype, 1, **values)[0]
