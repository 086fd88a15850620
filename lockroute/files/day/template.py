"""A small day as a workbook, to be overwritten with one's own."""

import datetime as dt
import io
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

_SHEETS: dict[str, list[list[Any]]] = {
    "lockers": [
        ["id", "name", "lat", "lon", "free_small", "free_medium", "free_large", "stop_minutes",
         "opens", "closes"],
        ["depot", "Depot", 52.4810, 5.4920],
        ["001", "Central Station", 52.5085, 5.4730, 12, 8, 4, 4],
        ["002", "Market Hall", 52.5120, 5.4810, 8, 6, 2, 3, dt.time(8, 30), dt.time(18)],
        ["003", "Library", 52.5165, 5.4675, 6, 4, 2, 3, dt.time(9), dt.time(17)],
        ["004", "Harbour Fuel", 52.5230, 5.4420, 10, 6, 3, 2],
        ["005", "Sports Park", 52.4985, 5.5050, 8, 4, 2, 3],
    ],
    "parcels": [
        ["id", "size", "lockers", "penalty", "required", "lat", "lon", "walk_metres"],
        ["000101", "small", "001", 20],
        ["000102", "medium", "001|002", 20],
        ["000103", "large", "002|003", 20],
        ["000104", "small", "003", 20, "yes"],
        ["000105", "small", "004", 40],
        ["000106", "medium", "004|003", 20],
        ["000107", "large", "005", 40],
        ["000108", "small", "005|001", 10],
        ["000109", "small", None, 20, None, 52.5110, 5.4760, 600],
        ["000110", "medium", None, 20, None, 52.5150, 5.4700, 900],
    ],
    "vans": [
        ["id", "count", "cells_small", "cells_medium", "cells_large", "fixed_cost",
         "cost_per_minute", "shift_minutes"],
        ["van", 2, 60, 50, 20, 60, 0.9, 480],
        ["cargo-bike", 1, 12, 6, 2, 15, 0.4, 240],
    ],
    "settings": [
        ["setting", "value"],
        ["starts_at", dt.time(8)],
        ["unload_minutes", 0.5],
        ["speed_kmh", 30],
        ["detour_factor", 1.3],
    ],
}  # fmt: skip
_NOTES = {
    "free_small": "Empty compartments. A parcel fits its own size or a larger one.",
    "stop_minutes": "Once for each visit, besides the unloading.",
    "opens": "A clock time. Leave both empty for a locker that never closes.",
    "lockers": "The lockers that the recipient accepts, with | between them.",
    "penalty": "The cost of leaving the parcel for another day.",
    "required": "With yes, it is delivered whatever it costs.",
    "walk_metres": "With the recipient's lat and lon, this replaces the list of lockers.",
    "count": "How many there are. Empty means as many as needed.",
    "cost_per_minute": "Of driving.",
    "value": "unload_minutes is for each parcel. Speed and detour give the travel times.",
}
_TEXT_COLUMNS = {"id", "lockers"}  # So that ids keep their leading zeros.


def template_workbook() -> bytes:
    book = Workbook()
    book.remove(book.active)
    for name, rows in _SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.freeze_panes = "A2"
        for head, *cells in sheet.iter_cols():
            head.font, head.fill = Font(bold=True), PatternFill("solid", fgColor="E3EAF2")
            if head.value in _NOTES:
                head.comment = Comment(_NOTES[head.value], "lockroute")
            column = sheet.column_dimensions[head.column_letter]
            column.width = 4 + max(len(str(cell.value)) for cell in (head, *cells))
            if head.value in _TEXT_COLUMNS:
                column.number_format = "@"
            for cell in cells:
                is_time = isinstance(cell.value, dt.time)
                cell.number_format = "h:mm" if is_time else column.number_format
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
