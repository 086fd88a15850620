"""Whole parcels on paths, added one by one while they fit."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from lockroute.crowd.matching.segments import Choice, Column, Graph


class Packing:
    def __init__(self, graph: Graph, columns: Iterable[Column] = ()) -> None:
        """Takes those of `columns` that fit, in order."""
        self.graph, self.profit = graph, 0.0
        self.choice: Choice = []
        self.segment_of: dict[int, int] = {}
        """By courier."""
        self._loads, self._delivered = Counter[int](), Counter[int]()
        self._stays: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for column in columns:
            self.take(column)

    def take(self, column: Column) -> bool:
        """Puts one more parcel on the path, if it fits."""
        graph = self.graph
        if self._delivered[column.batch] == len(graph.batches[column.batch].parcels):
            return False
        served = {int(graph.courier[segment]): segment for segment in column.segments}
        for courier, segment in served.items():
            is_elsewhere = self.segment_of.get(courier, segment) != segment
            if is_elsewhere or self._loads[segment] == graph.capacity[segment]:
                return False
        stays = list(graph.stays(column))
        if len(served) < len(column.segments) or not all(self._has_room(*x) for x in stays):
            return False
        self.segment_of |= served
        self._loads.update(column.segments)
        self._delivered[column.batch] += 1
        for place, start, end in stays:
            self._stays[place].append((start, end))
        self.choice.append(column)
        self.profit += graph.profit(column)
        return True

    def fill(self, columns: Iterable[Column]) -> None:
        """Puts as many parcels as fit on each path in turn."""
        for column in columns:
            while self.take(column):
                pass

    def _has_room(self, place: int, start: float, end: float) -> bool:
        others = [(a, b) for a, b in self._stays[place] if a < end and start < b]
        moments = [start, *(a for a, _ in others if a > start)]
        room = self.graph.room[place]
        return len(others) < room or all(sum(a <= t < b for a, b in others) < room for t in moments)
