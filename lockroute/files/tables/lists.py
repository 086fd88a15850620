"""Several numbers in one cell, such as `0|2|5` or `80%; 95%`."""

import re

from lockroute.core.fields import is_list
from lockroute.files.tables.cells import CellError, text
from lockroute.files.tables.grid import Cell
from lockroute.files.tables.numbers import MONEY, Number

_SHARE = Number(0, 1, hint=" (a percentage needs its sign, as in 80%)")
_PERCENT = Number(0, 100, hint="%")


def costs(cell: Cell, decimal: str | None, unit: str = "") -> tuple[float, ...]:
    if isinstance(cell, str) and re.fullmatch(r"\d+,\d+", cell) and decimal != ".":
        ways = f"{cell.replace(',', '.')} or {cell.replace(',', '|')}"
        raise CellError(f"{cell} could be one cost or two: write {ways}")
    return tuple(MONEY.read(part, decimal, unit) for part in _parts(cell, decimal))


def shares(cell: Cell, decimal: str | None, unit: str = "") -> tuple[float, ...]:
    def share(part: Cell) -> float:
        if text(part).endswith("%"):
            return _PERCENT.read(text(part)[:-1].strip(), decimal) / 100
        # A spreadsheet stores 80% as 0.8, whatever the heading says.
        is_percent = unit == "%" and _PERCENT.read(part, decimal) > 1
        return _PERCENT.read(part, decimal) / 100 if is_percent else _SHARE.read(part, decimal)

    return tuple(map(share, _parts(cell, decimal)))


def _parts(cell: Cell, decimal: str | None) -> list[Cell]:
    if not isinstance(cell, str):
        return list(cell) if is_list(cell) else [cell]
    bare = cell.strip("[]() ")
    if re.search("[|;/]", bare):
        between = "[|;/]"
    elif " " not in bare and (decimal == "." or "." in bare or bare.count(",") > 1):
        between = ","
    else:
        between = r", |(?<=%)[, ]|(?<=\d) +(?=\d)"
    parts = [part.strip() for part in re.split(between, bare)]
    while parts and not parts[-1]:
        parts.pop()
    return parts
