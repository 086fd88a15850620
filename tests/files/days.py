"""One small day as rows of text, the shift that it means, and ways to save it."""

import csv
import io
import warnings
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest

import lockroute
from lockroute import Depot, Locker, Parcel, Shift, Van

TEXTS = {
    "lockers": """\
id,name,lat,lon,free_small,free_medium,free_large,stop_minutes,opens,closes
depot,Depot,59.3925,24.8402,,,,,,
007,Õismäe kauplus,59.40337,24.655613,8,6,5,3.5,8:30,18:00
96133,"Arsenal, north door",59.451157,24.718214,1200,5,0,3,,
96001,Balti jaam,59.439673,24.736745,22,20,9,2.25,7:00,20:00""",
    "parcels": """\
id,size,lockers,penalty,required
0000001,small,007,10,no
0000002,large,96133|96001,5.5,yes
0000003,small,007|96001|96133,1250.75,
0000004,medium,96133,10,no""",
    "vans": """\
id,count,cells_small,cells_medium,cells_large,fixed_cost,cost_per_minute,shift_minutes
van,6,64,64,32,1060,1,480
väike,,40,30,10,25,0.6,300""",
    "settings": """\
setting,value
name,Day
starts_at,7:30
unload_minutes,0.5""",
}
THREE = ["lockers", "parcels", "vans"]


def _sizes(*counts):
    return dict(zip(["small", "medium", "large"], counts, strict=True))


def _locker(name, title, lat, lon, free, stop, hours):
    return Locker(name, _sizes(*free), name=title, lat=lat, lon=lon, stop_minutes=stop, open=hours)


CLEAN = Shift(
    name="Day",
    sizes=["small", "medium", "large"],
    depot=Depot(name="Depot", lat=59.3925, lon=24.8402),
    lockers=[
        _locker("007", "Õismäe kauplus", 59.40337, 24.655613, (8, 6, 5), 3.5, (60, 630)),
        _locker("96133", "Arsenal, north door", 59.451157, 24.718214, (1200, 5, 0), 3, None),
        _locker("96001", "Balti jaam", 59.439673, 24.736745, (22, 20, 9), 2.25, (0, 750)),
    ],
    parcels=[
        Parcel("0000001", "small", ["007"], 10),
        Parcel("0000002", "large", ["96133", "96001"], 5.5, required=True),
        Parcel("0000003", "small", ["007", "96001", "96133"], 1250.75),
        Parcel("0000004", "medium", ["96133"], 10),
    ],
    vans=[
        Van(
            "van",
            _sizes(64, 64, 32),
            fixed_cost=1060,
            cost_per_minute=1,
            shift_minutes=480,
            count=6,
        ),
        Van("väike", _sizes(40, 30, 10), fixed_cost=25, cost_per_minute=0.6, shift_minutes=300),
    ],
    starts_at=450,
    unload_minutes=0.5,
)


def rows_of(name):
    return list(csv.reader(TEXTS[name].splitlines()))


def changed(name, column, *cells):
    """A table's rows with the first cells of one column replaced. `...` keeps a cell."""
    rows = rows_of(name)
    for row, cell in zip(rows[1:], cells, strict=False):
        if cell is not ...:
            row[rows[0].index(column)] = cell
    return rows


def as_text(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def save(folder, **tables):
    """The day as CSV files. A table may be replaced by rows, text or bytes, or left out by None."""
    for name, table in (TEXTS | tables).items():
        if table is not None:
            content = as_text(table) if isinstance(table, list) else table
            content = content.encode() if isinstance(content, str) else content
            (folder / f"{name}.csv").write_bytes(content)
    return folder


def typed(cell):
    """What a spreadsheet keeps of a cell, if leading zeros were protected."""
    try:
        return cell if cell.startswith("00") else float(cell)
    except ValueError:
        return cell or None


def typed_rows(name):
    return [[typed(cell) for cell in row] for row in rows_of(name)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in ({name: typed_rows(name) for name in TEXTS} | sheets).items():
        if rows is not None:
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    return book


def save_ods(path, **sheets):
    """A cell that starts with `<` is taken as its own XML."""

    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<"):
            return value
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    body = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in ({name: typed_rows(name) for name in TEXTS} | sheets).items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest", "calcext")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def read(path, warns=None, **options):
    """Fails on any warning but one that matches `warns`, and without that one."""
    with warnings.catch_warnings(action="error"):
        if warns is None:
            return lockroute.read(path, **options)
        with pytest.warns(lockroute.InputWarning, match=warns):
            return lockroute.read(path, **options)


def faults(path, **options):
    with warnings.catch_warnings(action="ignore"), pytest.raises(lockroute.InputError) as caught:
        lockroute.read(path, **options)
    return caught.value.faults
