"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from lockroute.core.errors import InputError
from lockroute.files.tables.grid import Grid, cleaned

# Ties go to the first: commas also occur in numbers, and bars in lists.
_SEPARATORS = "\t;,|"
_SAMPLE_LINES = 50


def parse_delimited(name: str, text: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[^\w\r\n]*(\r\n|\r|\n)', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text)
    try:
        rows = _rows(name, text, separator, is_strict=True)
    except InputError:
        # Text after a closing quote is harmless, unless an open quote has swallowed lines.
        rows = _rows(name, text, separator, is_strict=False)
        if any("\n" in cell or "\r" in cell for row in rows for cell in row):
            raise
    return Grid(name, [cleaned(row) for row in rows], separator=separator)


def _separator(text: str) -> str:
    """The one that splits the most lines, and the most of them alike. Failing all, a space."""
    sample = re.sub(r'"[^"]*"', "q", "".join(islice(io.StringIO(text, newline=""), _SAMPLE_LINES)))
    lines = sample.splitlines()

    def fit(separator: str) -> int:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return counts.total() + max(counts.values(), default=0)

    best = max(_SEPARATORS, key=fit)
    return best if fit(best) else " "


def _rows(name: str, text: str, separator: str, is_strict: bool) -> list[list[str]]:
    lines = io.StringIO(text, newline="")
    rows: list[list[str]] = []
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=is_strict):
            rows.append(row)
    except csv.Error:
        raise InputError(
            f'{name}, row {len(rows) + 1}: has a quote (") that is not closed, or an endless cell'
        ) from None
    return rows
