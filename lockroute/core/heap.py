"""A binary heap for kernels, smallest key first. Slot 0 holds the number of entries."""

import numpy as np

from lockroute.core.kernel import inlined, kernel
from lockroute.core.records import layout, records
from lockroute.core.types import Records

_ENTRY = layout(key=np.float64, item=np.int64)


def new_heap(capacity: int) -> Records:
    return records(_ENTRY, capacity + 1)


@inlined
def clear(heap: Records) -> None:
    heap[0].item = 0


@inlined
def is_empty(heap: Records) -> bool:
    return bool(heap[0].item == 0)


@kernel
def push(heap: Records, key: float, item: int) -> None:
    heap[0].item += 1
    slot = heap[0].item
    while slot > 1 and heap[slot >> 1].key > key:
        heap[slot] = heap[slot >> 1]
        slot >>= 1
    heap[slot].key, heap[slot].item = key, item


@kernel
def pop(heap: Records) -> int:
    first: int = heap[1].item
    last = heap[0].item
    heap[0].item -= 1
    slot, child = 1, 2
    while child < last:
        if child + 1 < last and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[last].key:
            break
        heap[slot] = heap[child]
        slot, child = child, 2 * child
    heap[slot] = heap[last]
    return first
