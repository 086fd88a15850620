"""Remembers the tour of each set of lockers, across calls and shifts."""

import hashlib
import threading
from collections import OrderedDict, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from lockroute.core.arguments import checked
from lockroute.core.budget import Budget
from lockroute.core.fields import Amount
from lockroute.core.types import Floats
from lockroute.shift.tsp.engines import TspEngine, shortest_cycles
from lockroute.shift.tsp.packing import joined, pack, packed_rows, unpack

_BYTES_PER_ENTRY = 200  # Two object headers and a slot in the ordered dictionary.


class TspCache:
    """The tours of locker sets, in at most about `megabytes`. The least recently used go first.

    A tour is filed under a digest of its travel matrix and engine, so one cache can serve any
    shifts, methods and threads. A pickled cache keeps its size, and starts empty.
    """

    def __init__(self, megabytes: float = 64) -> None:
        self.megabytes: float = checked(Amount, megabytes, "TspCache, megabytes")
        self.hits = self.misses = self._bytes = 0
        self._tours: OrderedDict[bytes, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._tours)

    def __repr__(self) -> str:
        return f"<TspCache: {len(self)} tours, {self.hits} hits, {self.misses} misses>"

    def __reduce__(self) -> tuple[Any, ...]:
        return TspCache, (self.megabytes,)

    def _get(self, keys: Collection[bytes]) -> dict[bytes, bytes]:
        """The tours that are known."""
        with self._lock:
            known = {key: self._tours[key] for key in keys if key in self._tours}
            for key in known:
                self._tours.move_to_end(key)
            self.hits += len(known)
            self.misses += len(keys) - len(known)
            return known

    def _put(self, tours: Mapping[bytes, bytes]) -> None:
        with self._lock:
            for key, tour in tours.items():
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
        self._engine, self._cache, self.budget = engine, cache, budget
        self._prefix = hashlib.sha256(self._travel.data).digest()[:16] + engine[:1].encode()

    def grand_tour(self, num_depots: int = 1) -> tuple[int, ...]:
        """A round of all lockers without the depots. There is one only, so it gets more effort."""
        lockers = pack(range(num_depots, len(self._travel)))
        return unpack(self.cycles([lockers], is_thorough=True)[0]) if lockers else ()

    def cycles(self, sets: Sequence[bytes], *, is_thorough: bool = False) -> list[bytes]:
        """For each sorted set, a round trip from its first site. Many at once are far quicker."""
        keys = [self._prefix + sites for sites in sets]
        tours = self._cache._get(keys)
        unknown = defaultdict[int, dict[bytes, bytes]](dict)
        for key, sites in zip(keys, sets, strict=True):
            if key not in tours:
                unknown[len(sites)][key] = sites
        for alike in unknown.values():
            table = joined(alike.values()).reshape(len(alike), -1)
            orders = shortest_cycles(
                self._travel, table, self.budget, self._engine, is_thorough=is_thorough
            )
            found = dict(zip(alike, packed_rows(orders), strict=True))
            if not self.budget.is_spent():  # Otherwise the engine may have been cut short.
                self._cache._put(found)
            tours |= found
        return [tours[key] for key in keys]
