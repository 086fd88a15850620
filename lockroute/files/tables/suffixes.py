"""Which files hold tables. Apart from their readers, so that asking imports nothing heavy."""

from pathlib import Path

TEXT_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xls"}  # Many exports call their text .xls.
_WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".ods"}
TABLE_SUFFIXES = TEXT_SUFFIXES | _WORKBOOK_SUFFIXES | {".json", ".geojson"}


def is_workbook(path: Path, content: bytes) -> bool:
    is_marked = content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))
    return is_marked or path.suffix.lower() in _WORKBOOK_SUFFIXES
