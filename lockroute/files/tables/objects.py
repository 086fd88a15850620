"""Data frames, lists of dicts, and the records in JSON and GeoJSON."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.fields import is_list
from lockroute.files.tables.grid import Cell, Grid, cleaned


def python_grid(name: str, table: Any) -> Grid:
    """Takes pandas, Polars and Arrow tables, lists of dicts or of rows, and dicts of columns."""
    if hasattr(table, "itertuples"):
        return _frame_grid(name, table)
    for method in "to_dicts", "to_pylist":
        if hasattr(table, method):
            table = getattr(table, method)()
    if isinstance(table, np.ndarray):
        table = table.tolist()
    if isinstance(table, Mapping) and all(map(is_list, table.values())):
        columns = [list(column) for column in table.values()]
        if len(set(map(len, columns))) > 1:
            raise InputError(f"{name}: its columns differ in length")
        table = [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
    if is_list(table):
        rows = [row._asdict() if hasattr(row, "_asdict") else row for row in table]
        if all(isinstance(row, Mapping) for row in rows):
            return _records_grid(name, rows, "python")
        if all(map(is_list, rows)):
            return Grid(name, [[], *(cleaned(map(_plain, row)) for row in rows)], "python")
    kind = type(table).__name__
    raise InputError(f"{name}: should be a data frame, a list of dicts or a path, not this {kind}")


def json_grid(name: str, document: Any) -> Grid:
    """Takes a list of objects, an object that holds one such list, or GeoJSON points."""
    if isinstance(document, dict):
        lists = [value for value in document.values() if _is_records(value) and value]
        document = lists[0] if len(lists) == 1 else document.get("features")
    if not _is_records(document):
        raise InputError(f"{name}: should hold one list of objects, or a GeoJSON FeatureCollection")
    records = [_point(item) if item.get("type") == "Feature" else item for item in document]
    return _records_grid(name, records, "json")


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _point(feature: dict[str, Any]) -> dict[str, Any]:
    record = {"id": feature["id"]} if "id" in feature else {}
    if isinstance(feature.get("properties"), dict):
        record |= feature["properties"]
    match feature.get("geometry"):
        case {"coordinates": [[lon, lat, *_]], "type": "MultiPoint"}:
            record |= {"lat": lat, "lon": lon}
        case {"coordinates": [lon, lat, *_], "type": "Point"}:
            record |= {"lat": lat, "lon": lon}
    return record


def _frame_grid(name: str, frame: Any) -> Grid:
    rows = [list(frame.columns), *frame.itertuples(index=False, name=None)]
    # An index is data if it has a name or holds text. Otherwise it only counts rows.
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        label = None if frame.index.name in rows[0] else frame.index.name
        rows = [[first, *row] for first, row in zip([label, *frame.index], rows, strict=True)]
    elif rows[0] == list(range(len(rows[0]))):
        rows[0] = []
    if any(isinstance(cell, Mapping) for row in rows[1:2] for cell in row):
        return _records_grid(name, [dict(zip(rows[0], x, strict=True)) for x in rows[1:]], "python")
    return Grid(name, [cleaned(map(_plain, row)) for row in rows], "python")


def _records_grid(
    name: str, records: Sequence[Mapping[Any, Any]], origin: Literal["json", "python"]
) -> Grid:
    flat = [dict(_flattened(record)) for record in records]
    keys = list(dict.fromkeys(key for record in flat for key in record))
    rows = [keys, *([_plain(record.get(key)) for key in keys] for record in flat)]
    return Grid(name, [cleaned(row) for row in rows], origin)


def _flattened(record: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _plain(value: Any) -> Cell:
    if isinstance(value, (float, Decimal)):
        return None if value != value else float(value)
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, np.generic):
        return _plain(value.item())
    if is_list(value):
        return tuple(cleaned(map(_plain, value)))
    if isinstance(value, Mapping):
        return str(value)
    return None if type(value).__name__ in ("NAType", "NaTType") else value
