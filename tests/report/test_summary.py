from dataclasses import replace

from tests.report.days import two_depots


def test_each_van_has_its_times_trips_and_depots(tuesday):
    lines = str(tuesday).splitlines()
    assert lines[0] == "Tuesday: 2 vans, 2 of 3 lockers, 4 of 5 parcels delivered"
    assert lines[3:7] == [
        "Van     Leaves  Break   Ends  Trips  Stops  Parcels    km  Driving  Depots",
        "van-1    08:20  08:55  09:51      2      2        3  20.5     0:40  depot, hub",
        "bike-1   08:05         08:26      2      1        1  12.0     0:20  hub, depot",
        "In all: 4 trips, 32.5 km, 1 h 52 min on duty.",
    ]


def test_columns_that_do_not_apply_are_left_out(monday):
    routes = [replace(route, km=None) for route in monday.plan.routes]
    lines = str(replace(monday, plan=replace(monday.plan, routes=routes))).splitlines()
    assert lines[3].split() == ["Van", "Leaves", "Back", "Stops", "Parcels", "Driving", "Lockers"]


def test_without_a_clock_times_run_from_the_start():
    text = str(two_depots(starts_at=None))
    assert "0:20   0:55  1:51" in text
    assert "Times are h:mm from the start." in text


def test_many_vans_with_long_names_fit_a_screen(tuesday):
    routes = [replace(tuesday.plan.routes[0], name=f"{n}{'x' * 50}") for n in range(100)]
    lines = str(replace(tuesday, plan=replace(tuesday.plan, routes=routes))).splitlines()
    assert max(map(len, lines[: lines.index("and 70 more")])) <= 80
