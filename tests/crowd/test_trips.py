import datetime as dt

import pytest
from click.testing import CliRunner

import lockroute
from lockroute.cli.generate_matching import generate_matching
from lockroute.crowd import matching
from lockroute.files.trips import read_trips

HEADINGS = "started_at,ended_at,start_station_id,end_station_id,start_lat,start_lng,end_lat,end_lng"
LOG = f"""{HEADINGS}
2024-05-02 08:30:30,2024-05-02 08:40:00,007,8,50.0,4.0,50.0,4.02
2024-05-02 07:00:00,2024-05-02 07:10:00,8,007,50.0,4.02,50.0,4.0
2024-05-02 09:00:00,2024-05-02 09:10:00,007,9,51.5,4.0,50.0,4.04
2024-05-03 07:00:00,2024-05-03 07:10:00,8,007,50.0,4.02,50.0,4.0
2024-05-02 07:00:00,2024-05-02 07:10:00,8,8,50.0,4.02,50.0,4.02
2024-05-02 07:00:00,2024-05-02 07:10:00,8,10,50.0,4.02,,
2024-05-02 07:00:00,2024-05-02 07:10:00,,8,50.1,4.1,50.0,4.02
soon,2024-05-02 07:10:00,007,8,50.0,4.0,50.0,4.02
2024-05-02 07:00:00,2024-05-02 06:10:00,007,8,50.0,4.0,50.0,4.02
"""


@pytest.fixture
def log(tmp_path):
    (tmp_path / "trips.csv").write_text(LOG)
    return tmp_path / "trips.csv"


def test_every_row_is_a_courier_or_is_counted(log):
    with pytest.warns(lockroute.InputWarning, match="skipped 7 rows"):
        crowd = matching.read_couriers(log, places=2)
    assert [(x.origin, x.depart) for x in crowd.couriers] == [("8", 420), ("007", 510.5)]
    assert [(x.id, x.lat) for x in crowd.places] == [("007", 50), ("8", 50)]
    assert list(crowd.skipped.values()) == [1] * 7


@pytest.mark.filterwarnings("ignore:.*month first")
def test_older_exports_are_read_by_their_headings(tmp_path):
    (tmp_path / "old.csv").write_text(
        "Start date,End date,Start station number,Start station,End station number\n"
        "5/2/2014 8:30,5/2/2014 8:40,1,Old Mill,2\n"
    )
    log = read_trips(tmp_path / "old.csv")
    assert (log.trips[0].start, log.stations["1"].name) == (
        dt.datetime(2014, 5, 2, 8, 30),
        "Old Mill",
    )
    with pytest.raises(lockroute.InputError, match="1 without coordinates"):
        matching.read_couriers(tmp_path / "old.csv")


def test_a_missing_column_is_named(log):
    log.write_text(LOG.replace("end_station_id", "bike"))
    with pytest.raises(lockroute.InputError, match="has no column 'end_station_id'"):
        read_trips(log)


def test_the_command_makes_a_day_from_a_log(log, tmp_path):
    options = f"--trips {log} --day 2024-05-03 --origins 1 --hubs 0 --out {tmp_path / 'day.json'}"
    with pytest.warns(lockroute.InputWarning, match="not on 2024-05-03"):
        CliRunner().invoke(generate_matching, options.split(), catch_exceptions=False)
    assert len(lockroute.read(tmp_path / "day.json").couriers) == 1


def test_a_real_export(reference):
    with pytest.warns(lockroute.InputWarning, match="605 without a station"):
        crowd = matching.read_couriers(reference / "data" / "bikeshare" / "trips_2021-01-13.csv")
    assert len(crowd.couriers) + sum(crowd.skipped.values()) == 3883


def starts_in(tmp_path, *cells):
    rows = "".join(f'"{cell}",A,B\n' for cell in cells)
    (tmp_path / "log.csv").write_text(f"started_at,start_station_id,end_station_id\n{rows}")
    return [trip.start for trip in read_trips(tmp_path / "log.csv").trips]


@pytest.mark.parametrize(
    "cell",
    [
        "2021/01/13 14:07:00",
        "13/01/2021 14:07",
        "1/13/21 2:07 PM",
        "13.01.2021 14:07",
        "13 Jan 2021 14:07",
        "44209.588194",
    ],
)
def test_a_start_is_read_as_spreadsheets_save_it(tmp_path, cell):
    assert starts_in(tmp_path, cell) == [dt.datetime(2021, 1, 13, 14, 7)]


def test_the_whole_file_decides_whether_the_day_comes_first(tmp_path):
    assert starts_in(tmp_path, "05/01/2021 8:00", "13/01/2021 8:00")[0].month == 1
    with pytest.warns(lockroute.InputWarning, match="month first"):
        assert starts_in(tmp_path, "05/01/2021 8:00")[0].month == 5
