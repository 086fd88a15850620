"""Lists of sites as bytes, which are quick to hash, small to keep, and join into an array."""

from array import array
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from lockroute.core.types import Ints

Sites = NDArray[np.uint16]
BYTES_PER_SITE = 2


def pack(sites: Iterable[int]) -> bytes:
    return array("H", sites).tobytes()


def unpack(packed: bytes) -> tuple[int, ...]:
    return tuple(array("H", packed))


def packed_rows(table: Ints | Sites) -> list[bytes]:
    rows = table.astype(np.uint16, order="C").view(f"V{BYTES_PER_SITE * table.shape[1]}")
    return list(rows.ravel().tolist())


def joined(packed: Iterable[bytes]) -> Sites:
    return np.frombuffer(b"".join(packed), np.uint16)
