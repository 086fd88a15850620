"""A table with a row and a column for each id, labelled on two sides, on one, or not at all."""

from collections.abc import Iterable, Sequence

from lockroute.core.errors import InputError
from lockroute.core.fields import Faults
from lockroute.core.words import counted, some_of
from lockroute.files.tables.cells import text
from lockroute.files.tables.grid import Cell, Grid
from lockroute.files.tables.header import MAX_TITLE_ROWS
from lockroute.files.tables.ids import KnownIds


class Square:
    """`rows` and `columns` have the place of each of `ids`. Labels may cover further ids."""

    def __init__(self, grid: Grid, ids: list[str], faults: Faults) -> None:
        self.grid, self.ids, self._faults = grid, ids, faults
        self._known = KnownIds("site", ids)
        rows = grid.filled_rows()
        if not rows:
            raise InputError(f"{grid.name}: is empty")
        self._has_bare_shape = len(rows) == len(ids)
        # Times must not pass for ids such as 0, 1 and 2.
        is_bare = self._has_bare_shape and _is_zero(grid.cell(rows[0], 0))
        tops = (x for x in rows[:MAX_TITLE_ROWS] if not is_bare and self._are_labels(grid.rows[x]))
        top = next(tops, None)
        rows = [
            row for row in rows if (not _is_title(grid.rows[row]) if top is None else row > top)
        ]
        used = rows if top is None else [top, *rows]
        width = max((len(grid.rows[row]) for row in used), default=0)
        columns = [c for c in range(width) if any(grid.cell(r, c) is not None for r in used)]
        edges = columns[:2] + [c for c in columns[-1:] if top is not None and not grid.cell(top, c)]
        sides = (c for c in edges if self._are_labels(grid.cell(r, c) for r in rows))
        side = None if is_bare else next(sides, None)
        if side is not None:
            columns = columns[:-1] if side == columns[-1] else [c for c in columns if c > side]

        by_row = by_column = None
        if side is not None:
            by_row = self._order("row", [(row, side) for row in rows])
        if top is not None:
            # R leaves out the corner, so that its labels stand one column too far left.
            lag = side == 0 and len(grid.rows[top]) == width - 1 and self._is_id(grid.cell(top, 0))
            by_column = self._order("column", [(top, column - lag) for column in columns])
        self.has_labels = bool(by_row or by_column)
        is_square = len(rows) == len(columns) and (self.has_labels or len(rows) == len(ids))
        if not is_square and not (by_row and by_column):
            shape = f"{counted(len(rows), 'row')} and {counted(len(columns), 'column')}"
            raise InputError(
                f"{grid.name}: has {shape} for {len(ids)} sites. "
                f"Label both with the ids: {some_of(ids, 3)}"
            )
        either = by_row or by_column or range(len(ids))
        self.rows = [rows[index] for index in by_row or either]
        self.columns = [columns[index] for index in by_column or either]

    def _is_id(self, cell: Cell) -> bool:
        return cell is not None and text(cell) in self._known

    def _are_labels(self, cells: Iterable[Cell]) -> bool:
        """Most ids are there. If those are numbers, so may times be, but times include a zero."""
        cells = list(cells)
        names = {text(cell) for cell in cells if self._is_id(cell)}
        may_be_times = self._has_bare_shape or any(map(_is_zero, cells))
        is_clear = any(map(_has_letters, names)) or len(names) >= len(self.ids)
        return 2 * len(names) > len(self.ids) and (is_clear or not may_be_times)

    def _order(self, noun: str, places: list[tuple[int, int]]) -> list[int]:
        """Where each id is among the labels at `places`."""
        labels = [(self.grid.cell(*place), self.grid.place(*place)) for place in places]
        found: dict[int, int] = {}
        for index, site in enumerate(self._known.positions(labels, self._faults)):
            if site is not None and found.setdefault(site, index) != index:
                self._faults.add(labels[index][1], f"duplicate id {self.ids[site]!r}")
        if lacking := [repr(name) for site, name in enumerate(self.ids) if site not in found]:
            raise InputError(f"{self.grid.name}: has no {noun} for {some_of(lacking)}")
        return [found[site] for site in range(len(self.ids))]


def _is_zero(cell: Cell) -> bool:
    return not text(cell).strip("0.,")


def _has_letters(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _is_title(cells: Sequence[Cell]) -> bool:
    return len(cells) - cells.count(None) == 1 and any(map(_has_letters, cells))
