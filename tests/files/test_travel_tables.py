"""The travel_minutes table, and the warnings about units and coordinates."""

import dataclasses
import math

import numpy as np
import pytest

import lockroute
from lockroute.shift.summary import travel_source
from tests.files.days import CLEAN, as_text, changed, faults, read, rows_of, save

IDS = ["depot", "007", "96133", "96001"]
MINUTES = [[0, 21.5, 18, 15], [22, 0, 14, 12], [18.5, 13, 0, 4], [15, 12.5, 4.5, 0]]


def labelled(rows=range(4), columns=range(4), scale=1):
    body = ([IDS[i], *(MINUTES[i][j] * scale for j in columns)] for i in rows)
    return [["", *(IDS[j] for j in columns)], *body]


def trips(heading, scale=1):
    pairs = ((i, j) for j in range(4) for i in range(4) if i != j)
    return [["Origin", "To", heading], *([IDS[i], IDS[j], MINUTES[i][j] * scale] for i, j in pairs)]


MIXED = [2, 0, 3, 1]
FORMS = {
    "labelled": labelled(),
    "each side in its own order": labelled(MIXED, [3, 2, 1, 0]),
    "labels on top": [row[1:] for row in labelled(MIXED, MIXED)],
    "labels at the side": labelled(MIXED, MIXED)[1:],
    "no corner": [labelled()[0][1:], *labelled()[1:]],
    "no labels": MINUTES,
    "spaces": as_text(MINUTES, delimiter=" "),
    "title and margin": [["Minutes by van"], [], *(["", *row] for row in labelled())],
    "title without labels": [["Minutes by van"], *MINUTES],
    "decimal commas": as_text(labelled(), delimiter=";").replace(".", ","),
    "decimal commas without labels": as_text(MINUTES, delimiter=";").replace(".", ","),
    "ids with a point": as_text(labelled()).replace("96133", "96133.0"),
    "further sites": [[*row, "Z" if row[0] == "" else 9] for row in [*labelled(), ["Z", 9, 9]]],
    "a row for each trip": trips("minutes"),
    "trips in seconds": trips("duration_s", 60),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_of_matrix_gives_the_same_minutes(tmp_path, form):
    shift = read(save(tmp_path, travel_minutes=FORMS[form]))
    assert shift.travel.tolist() == MINUTES
    assert travel_source(shift) == "from travel_minutes.csv"


@pytest.mark.parametrize("spelling", [("007", "7"), ("96133", '"96,133"'), ("depot", "Depot")])
def test_respelled_labels_are_matched_aloud(tmp_path, spelling):
    day = save(tmp_path, travel_minutes=as_text(labelled(MIXED)).replace(*spelling))
    assert read(day, warns="is taken for site").travel.tolist() == MINUTES


def test_times_are_not_taken_for_ids_that_are_small_numbers():
    lockers = [{"id": name, "free": 1} for name in range(3)]
    minutes = [[0, 2, 1], [2, 0, 1], [1, 2, 0]]
    assert lockroute.from_tables(lockers, [], [], minutes, depot=0).travel.tolist() == minutes


def test_matrix_makes_coordinates_and_a_depot_row_unnecessary(tmp_path):
    lockers = [row[:2] + row[4:] for row in rows_of("lockers") if row[0] != "depot"]
    assert read(save(tmp_path, lockers=lockers, travel_minutes=labelled())).travel[0, 1] == 21.5


def test_matrix_without_labels_warns_if_the_depot_is_not_first(tmp_path):
    header, depot, *lockers = rows_of("lockers")
    day = save(tmp_path, lockers=[header, *lockers, depot], travel_minutes=MINUTES)
    assert read(day, warns="with the depot first").travel.tolist() == MINUTES


@pytest.mark.parametrize(("cell", "warning"), [("x", None), ("inf", None), ("", "read as no road")])
def test_no_road(tmp_path, cell, warning):
    day = save(tmp_path, travel_minutes=as_text(labelled()).replace("21.5", cell))
    assert read(day, warns=warning).travel[0].tolist() == [0, math.inf, 18, 15]


def test_triangle_is_mirrored_aloud(tmp_path):
    day = save(tmp_path, travel_minutes=[row[: i + 1] for i, row in enumerate(MINUTES)])
    lower = np.tril(MINUTES)
    assert read(day, warns="one direction only").travel.tolist() == (lower + lower.T).tolist()


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (labelled([0, 1, 3]), "has no row for '96133'"),
        (labelled(columns=[1, 2, 3]), "has no column for 'depot'"),
        (labelled([0, 1, 2, 3, 1]), "row 6, column A: duplicate id '007'"),
        (MINUTES[:3], "has 3 rows and 4 columns for 4 sites"),
        (as_text(labelled()).replace("14", "-14"), "row 3, column D (007 to 96133): should be at"),
        ([*trips("minutes"), ["007", "depot", 5]], "row 14: gives '007' to 'depot' a second time"),
    ],
)
def test_faulty_matrix_is_named(tmp_path, matrix, message):
    assert message in faults(save(tmp_path, travel_minutes=matrix))[0]


@pytest.mark.parametrize(("unit", "scale"), [("seconds", 60), ("metres", 500)])
def test_wrong_unit_is_named_and_can_be_converted(tmp_path, unit, scale):
    day = save(tmp_path, travel_minutes=labelled(scale=scale))
    shift = read(day, warns=f"travel_minutes: looks like {unit}:")
    assert read(day, travel_unit=unit).travel == pytest.approx(np.array(MINUTES))
    lockroute.write(shift, tmp_path / "day.json")
    assert read(tmp_path / "day.json", warns=f"looks like {unit}:") == shift


def test_wrong_unit_is_named_without_coordinates(tmp_path):
    lockers = [row[:2] + row[4:] for row in rows_of("lockers")]
    day = save(tmp_path, lockers=lockers, travel_minutes=labelled(scale=60))
    read(day, warns="looks like seconds or metres")


@pytest.mark.parametrize(
    ("lat", "lon", "warning"),
    [(24.655613, 59.40337, "look swapped"), (0, 0, "far from"), (59.4, -24.6, "far from")],
)
def test_stray_locker_is_named_in_tables_and_json(tmp_path, lat, lon, warning):
    rows = changed("lockers", "lat", ..., lat)
    rows[2][3], warning = lon, rf"^site '007' \([\d,]+ km off\): .*{warning}"
    lockroute.write(read(save(tmp_path, lockers=rows), warns=warning), tmp_path / "day.json")
    read(tmp_path / "day.json", warns=warning)


def test_lockers_that_are_all_swapped_show_at_the_depot(tmp_path):
    lockers = [dataclasses.replace(x, lat=x.lon, lon=x.lat) for x in CLEAN.lockers]
    lockroute.write(dataclasses.replace(CLEAN, lockers=lockers), tmp_path / "day.json")
    read(tmp_path / "day.json", warns="site 'depot' .* swapped, here or at all the other sites")


@pytest.mark.parametrize(("scale", "unit"), [(1, "degrees"), (100_000, "metres")])
def test_x_and_y_in_another_unit_are_named(tmp_path, scale, unit):
    header, *rows = rows_of("lockers")
    header[2:4] = "y", "x"
    for row in rows:
        row[2:4] = (scale * float(cell) for cell in row[2:4])
    read(save(tmp_path, lockers=[header, *rows]), warns=f"look like {unit}")


def test_reference_shifts_raise_no_warning(reference):
    paths = [*(reference / "suite").glob("*.json"), *(reference / "cases").glob("*.json")]
    shifts = [read(path) for path in paths if b"lockroute.shift/" in path.read_bytes()[:200]]
    assert len(shifts) == 39
