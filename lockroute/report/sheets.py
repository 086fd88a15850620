"""Tables as CSV or xlsx, in which no text can become a formula."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from lockroute.core.text import legible

Row = Mapping[str, str | float | None]

# Where the list separator is a semicolon, Excel starts a new cell at each one, even in quotes.
_FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])""")
# Excel reads `_x0041_` as `A`, unless its first underscore is spelt in the same way.
_CHARACTER_CODE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_TITLES = re.compile(r"[][\\/*?:'\U00010000-\U0010ffff]")
_MAX_TITLE = 31
_MAX_PAGE_BREAKS = 1_023  # Excel allows no more in a sheet.
_MAX_COLUMN_WIDTH = 60


class Sheet(NamedTuple):
    """A row may lack some of the columns, and have others.

    In print, a new page begins where the columns `page_by` change.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Row]
    page_by: Sequence[str] = ()


def to_csv(sheet: Sheet) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel takes it for a legacy code page."""
    text = io.StringIO()
    csv.writer(text).writerow(sheet.columns)
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [_FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in cells]
        for cells in _cells(sheet)
    )
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(sheets: Sequence[Sheet]) -> bytes:
    from openpyxl import Workbook

    book, content = Workbook(write_only=True), io.BytesIO()
    for sheet, title in zip(sheets, _titles(sheets), strict=True):
        _fill(book.create_sheet(title), sheet)
    book.save(content)
    return content.getvalue()


def _cells(sheet: Sheet) -> Iterator[list[str | float | None]]:
    for row in sheet.rows:
        yield [legible(x) if isinstance(x, str) else x for x in map(row.get, sheet.columns)]


def _titles(sheets: Sequence[Sheet]) -> Iterator[str]:
    """Titles that Excel accepts: short, plain, and different in more than case."""
    taken = {"history"}  # Excel keeps this one for itself.
    for sheet in sheets:
        plain = _NOT_IN_TITLES.sub("_", legible(sheet.title)).strip() or "_"
        title, copies = plain[:_MAX_TITLE], 1
        while title.casefold() in taken:
            copies += 1
            title = f"{plain[: _MAX_TITLE - len(f' ({copies})')]} ({copies})"
        taken.add(title.casefold())
        yield title


def _fill(page: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.pagebreak import Break

    def text(value: str) -> Any:
        cell = WriteOnlyCell(page, _CHARACTER_CODE.sub("_x005F_", value))
        cell.data_type = "s"  # Or else `=1+1` is a formula, and `#N/A` an error.
        cell.number_format = "@"  # It stays text when someone edits it.
        return cell

    rows = list(_cells(sheet))
    for index, column in enumerate(zip(sheet.columns, *rows, strict=True), 1):
        width = min(max(len(str(cell)) for cell in column) + 3, _MAX_COLUMN_WIDTH)
        page.column_dimensions[get_column_letter(index)].width = width
    page.freeze_panes, page.print_title_rows = "A2", "1:1"
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.print_options.gridLines = True
    keys = ([row.get(column) for column in sheet.page_by] for row in sheet.rows)
    last_rows = [number for number, (a, b) in enumerate(pairwise(keys), 2) if a != b]
    page.row_breaks.brk = [Break(number) for number in last_rows[:_MAX_PAGE_BREAKS]]

    header = [text(column) for column in sheet.columns]
    for cell in header:
        cell.font, cell.fill = Font(name="Calibri", bold=True), PatternFill("solid", "DDE4EE")
    page.append(header)
    for cells in rows:
        page.append([text(cell) if isinstance(cell, str) else cell for cell in cells])
    page.close()  # Each open sheet holds a file, and a city has more vans than a process has files.
