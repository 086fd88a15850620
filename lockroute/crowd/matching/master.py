"""The choice among paths as a linear model: (6) to (9), with the capacities of section 4.5.

A segment with room for several parcels has a variable for "the courier serves it", which bounds
its load, and the load from each batch that it delivers.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from lockroute.core.milp import Model
from lockroute.core.types import Floats
from lockroute.crowd.matching.pricing import Prices
from lockroute.crowd.matching.segments import Column, Graph

WHOLE = 1e-6
"""How far from a whole number a solver's value may be."""


class Master:
    """Writes columns into a model. It minimises, so costs are minus profits.

    Upper limits on variables are out of reach, so that the rows' duals carry all the prices.
    """

    def __init__(self, graph: Graph, model: Model) -> None:
        self.graph, self.model = graph, model
        self.columns: dict[Column, int] = {}
        self.serves: dict[int, int] = {}
        """The variable of each shared segment in use."""
        self.sizes = np.array([len(batch.parcels) for batch in graph.batches])
        self._batch_rows = model.add_rows(upper=self.sizes)
        self._courier_rows: dict[int, int] = {}
        self._load_rows: dict[int, int] = {}
        self._share_rows: dict[tuple[int, int], int] = {}
        self._hub_rows: dict[int, dict[float, int]] = defaultdict(dict)
        self._stays: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
        self._limits: list[int] = []
        self._terms: list[tuple[int, int, float]] = []

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many were new."""
        graph, new = self.graph, [x for x in dict.fromkeys(columns) if x not in self.columns]
        sizes = self.sizes[[column.batch for column in new]]
        variables = self.model.add_variables([-graph.profit(x) for x in new], upper=sizes + 0.5)
        served = (x for column in new for x in column.segments if graph.capacity[x] > 1)
        shared = [x for x in dict.fromkeys(served) if x not in self.serves]
        serves = self.model.add_variables(np.zeros(len(shared)), upper=1.5)
        for segment, variable in zip(shared, serves.tolist(), strict=True):
            self.serves[segment], self._load_rows[segment] = variable, self._new_row(0)
            self._terms.append((self._courier_row(segment), variable, 1))
            self._terms.append((self._load_rows[segment], variable, -graph.capacity[segment]))
        for column, variable in zip(new, variables.tolist(), strict=True):
            self.columns[column] = variable
            self._terms += [(row, variable, 1) for row in self._rows_of(column)]
            for place, start, end in graph.stays(column):
                self._stays[place].append((variable, start, end))
        self._flush()
        return len(new)

    def limit_hubs(self, values: Floats) -> int:
        """Adds a row for the worst moment of each spell in which a hub is overfull."""
        before = self.model.num_rows
        for place, stays in self._stays.items():
            variables, start, end = np.array(stays).T
            load, room = values[variables.astype(np.int64)], self.graph.room[place]
            moments = np.unique(start[load > WHOLE])
            steps = np.zeros(len(moments) + 1)
            np.add.at(steps, moments.searchsorted(start), load)
            np.subtract.at(steps, moments.searchsorted(end), load)
            held = steps.cumsum()[:-1]
            over = np.flatnonzero(held > room + 100 * WHOLE)
            for spell in np.split(over, np.flatnonzero(np.diff(over) > 1) + 1) if len(over) else ():
                moment = moments[spell[held[spell].argmax()]]
                row = self._hub_rows[place][moment] = self._new_row(room)
                self._terms += [(row, x, 1) for x in variables[(start <= moment) & (moment < end)]]
        self._flush()
        return self.model.num_rows - before

    def limit_hubs_always(self) -> None:
        """For a model that gets no more columns: a running count of each hub's parcels."""
        for place, stays in self._stays.items():
            variables, start, end = np.array(stays).T
            moments, room = np.unique(start), self.graph.room[place]
            held = self.model.add_variables(np.zeros(len(moments)), upper=room, integer=False)
            rows = self.model.add_rows(lower=np.zeros(len(moments)), upper=0)
            self.model.add_terms(rows, held, -1)
            self.model.add_terms(rows[1:], held[:-1])
            self.model.add_terms(rows[moments.searchsorted(start)], variables)
            leaves = end <= moments[-1]
            self.model.add_terms(rows[moments.searchsorted(end[leaves])], variables[leaves], -1)

    def prices(self, duals: Floats) -> Prices:
        """A segment without a row is charged its courier's price, shared out over its room."""
        graph, charges = self.graph, -duals
        of_couriers = np.zeros(len(graph.instance.couriers))
        of_couriers[list(self._courier_rows)] = charges[list(self._courier_rows.values())]
        segments = of_couriers[graph.courier] / graph.capacity
        segments[list(self._load_rows)] = charges[list(self._load_rows.values())]
        last_legs: dict[int, dict[int, float]] = defaultdict(dict)
        for (batch, segment), row in self._share_rows.items():
            if charges[row] > 0:
                last_legs[batch][segment] = charges[row]
        rent_in, rent_out = np.zeros((2, len(segments)))
        for place, rows in self._hub_rows.items():
            moments = sorted(rows)
            rent = np.cumsum([0.0, *(charges[rows[moment]] for moment in moments)])
            arriving, leaving = graph.destination == place, graph.origin == place
            rent_in[arriving] = rent[np.searchsorted(moments, graph.arrive[arriving])]
            rent_out[leaving] = rent[np.searchsorted(moments, graph.depart[leaving])]
        worth = Prices.of_pay(graph).worth - charges[self._batch_rows]
        return Prices(graph.pay + segments, worth, rent_in, rent_out, last_legs)

    def in_use(self, values: Floats) -> list[tuple[Column, float]]:
        """The columns with a value, the largest first."""
        columns, amounts = list(self.columns), values[list(self.columns.values())]
        order = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts > WHOLE)]
        return [(columns[index], float(amounts[index])) for index in order]

    def _rows_of(self, column: Column) -> Iterator[int]:
        yield self._batch_rows[column.batch]
        for segment in column.segments:
            yield self._load_rows[segment] if segment in self.serves else self._courier_row(segment)
        last, size = column.segments[-1], self.sizes[column.batch]
        if size < self.graph.capacity[last]:
            if (column.batch, last) not in self._share_rows:
                row = self._share_rows[column.batch, last] = self._new_row(0)
                self._terms.append((row, self.serves[last], -size))
            yield self._share_rows[column.batch, last]
        for place, start, end in self.graph.stays(column):
            yield from (row for time, row in self._hub_rows[place].items() if start <= time < end)

    def _courier_row(self, segment: int) -> int:
        courier = int(self.graph.courier[segment])
        if courier not in self._courier_rows:
            self._courier_rows[courier] = self._new_row(1)
        return self._courier_rows[courier]

    def _new_row(self, limit: int) -> int:
        self._limits.append(limit)
        return self.model.num_rows + len(self._limits) - 1

    def _flush(self) -> None:
        self.model.add_rows(upper=self._limits)
        self.model.add_terms(*np.array(self._terms).reshape(-1, 3).T)
        self._limits, self._terms = [], []
