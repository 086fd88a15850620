"""Remembers the tour of each set of lockers, across calls and shifts."""

import hashlib
import threading
from array import array
from collections import OrderedDict
from collections.abc import Iterable
from typing import Any

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.fields import Amount, Faults
from lockroute.core.types import Floats
from lockroute.shift.tsp.engines import TspEngine, shortest_cycle

_BYTES_PER_ENTRY = 200  # Two object headers and a slot in the ordered dictionary.


class TspCache:
    """The tours of locker sets, in at most about `megabytes`. The least recently used go first.

    A tour is filed under a digest of its travel matrix and engine, so one cache can serve any
    shifts, methods and threads. A pickled cache keeps its size, and starts empty.
    """

    def __init__(self, megabytes: float = 64) -> None:
        faults = Faults()
        self.megabytes: float = faults.value(Amount, megabytes, "TspCache, megabytes")
        faults.raise_any()
        self.hits = self.misses = self._bytes = 0
        self._tours: OrderedDict[bytes, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._tours)

    def __repr__(self) -> str:
        return f"<TspCache: {len(self)} tours, {self.hits} hits, {self.misses} misses>"

    def __reduce__(self) -> tuple[Any, ...]:
        return TspCache, (self.megabytes,)

    def _get(self, key: bytes) -> bytes | None:
        with self._lock:
            tour = self._tours.get(key)
            if tour is None:
                self.misses += 1
            else:
                self.hits += 1
                self._tours.move_to_end(key)
            return tour

    def _put(self, key: bytes, tour: bytes) -> None:
        with self._lock:
            if key not in self._tours:
                self._tours[key] = tour
                self._bytes += _size(key, tour)
            while self._bytes > self.megabytes * 1e6:
                self._bytes -= _size(*self._tours.popitem(last=False))


def _size(key: bytes, tour: bytes) -> int:
    return _BYTES_PER_ENTRY + len(key) + len(tour)


class Tsp:
    """An engine and a cache, bound to one matrix for one run."""

    def __init__(self, travel: Floats, engine: TspEngine, cache: TspCache, budget: Budget) -> None:
        self._travel = np.ascontiguousarray(travel).view()
        self._travel.setflags(write=False)  # Numba compiles anew for arrays that differ in this.
        self._engine, self._cache, self._budget = engine, cache, budget
        self._prefix = hashlib.sha256(self._travel.data).digest()[:16] + engine[:1].encode()

    def route(self, sites: Iterable[int]) -> tuple[int, ...]:
        """The order of lockers on a short trip from the depot and back."""
        return self._cycle([0, *sorted(sites)])[1:]

    def grand_tour(self) -> tuple[int, ...]:
        """A round of all lockers without the depot. There is one only, so it gets more effort."""
        return self._cycle(list(range(1, len(self._travel))), is_thorough=True)

    def _cycle(self, sites: list[int], is_thorough: bool = False) -> tuple[int, ...]:
        key = self._prefix + array("H", sites).tobytes()
        if (known := self._cache._get(key)) is not None:
            return tuple(array("H", known))
        order = shortest_cycle(
            self._travel, sites, self._budget, self._engine, is_thorough=is_thorough
        )
        if not self._budget.is_spent():  # Otherwise the engine may have been cut short.
            self._cache._put(key, array("H", order).tobytes())
        return order
