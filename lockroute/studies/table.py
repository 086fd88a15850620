"""Tidy rows, as CSV, as a data frame and as text."""

from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, overload

from lockroute.core.extras import require
from lockroute.core.text import amount, clipped
from lockroute.files.disk import PathLike, write_bytes
from lockroute.report.sheets import Sheet, to_csv
from lockroute.studies.task import Row


class Table(Sequence[Row]):
    """A list of dicts with the same keys. Lists and dicts within a row are in no column."""

    def __init__(self, rows: Iterable[Row]) -> None:
        rows = list(rows)
        names = list(dict.fromkeys(name for row in rows for name in row))
        names.sort(key=lambda name: name == "error")
        self._rows = [{name: row.get(name) for name in names} for row in rows]
        nested = {name for row in rows for name in row if isinstance(row[name], list | dict)}
        self.columns = tuple(name for name in names if name not in nested)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._rows[index]

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        return self._rows == other._rows if isinstance(other, Table) else NotImplemented

    @property
    def failures(self) -> list[Row]:
        return [row for row in self._rows if row.get("error")]

    def column(self, name: str) -> list[Any]:
        return [row[name] for row in self._rows]

    def to_frame(self) -> Any:
        """A pandas data frame."""
        pandas = require("pandas", purpose="a data frame", install="pandas")
        return pandas.DataFrame(list(self._cells()), columns=list(self.columns))

    def write_csv(self, path: PathLike) -> None:
        """Numbers keep all their digits, and no text can become a formula in a spreadsheet."""
        content = to_csv(Sheet("", self.columns, self._rows))
        write_bytes(path, content.removeprefix(BOM_UTF8))  # R would read it into a column's name.

    def _cells(self) -> Iterator[list[Any]]:
        return ([row[name] for name in self.columns] for row in self._rows)

    def __str__(self) -> str:
        return aligned([self.columns, *([_spelt(x) for x in cells] for cells in self._cells())])

    def __repr__(self) -> str:
        return f"<Table: {len(self)} rows of {', '.join(self.columns)}>"


def aligned(lines: Sequence[Sequence[str]]) -> str:
    """Columns of text: the first flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(widths[index]) if index else cell.ljust(widths[0])
            for index, cell in enumerate(line)
        ).rstrip()
        for line in lines
    )


def in_percent(share: float | None, sign: str = "") -> str:
    return "" if share is None else f"{share:{sign}.2%}"


def _spelt(value: object) -> str:
    if isinstance(value, float):
        return amount(value)
    return "" if value is None else clipped(str(value), 60)
