import re

import pytest

import lockroute
from lockroute import InputError, Route, Stop

SMALL = """NAME : small
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 5
NODE_COORD_SECTION
1 0 0
2 0 10
3 1 11
4 0 -30
DEMAND_SECTION
1 0
2 3
3 3
4 0
DEPOT_SECTION
1
-1
EOF
"""


def read(tmp_path, text, **options):
    (tmp_path / "case.vrp").write_text(text)
    return lockroute.read(tmp_path / "case.vrp", **options)


def with_section(section):
    return SMALL.replace("DEPOT_SECTION", f"{section}\nDEPOT_SECTION")


def test_capacity_binds_and_a_customer_without_demand_is_visited(tmp_path):
    assert lockroute.solve(read(tmp_path, SMALL), iterations=300).cost == 20 + 22 + 60


def test_one_customer_of_an_exclusive_group_is_enough(tmp_path):
    shift = read(tmp_path, with_section("MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3"))
    assert lockroute.solve(shift, iterations=300).cost == 20 + 60


def test_service_times_count_towards_the_route_limit(tmp_path):
    shift = read(tmp_path, SMALL.replace("CAPACITY", "DISTANCE : 64\nSERVICE_TIME : 5\nCAPACITY"))
    assert lockroute.solve(shift, iterations=300).missing == ("4-1",)


def test_a_window_bounds_the_start_of_service(tmp_path):
    windows = "TIME_WINDOW_SECTION\n1 100 300\n2 0 110\n3 150 160\n4 0 300"
    shift = read(tmp_path, with_section(windows).replace("CAPACITY", "SERVICE_TIME : 5\nCAPACITY"))
    assert [locker.open for locker in shift.lockers] == [(0, 15), (50, 65), (0, 205)]
    assert shift.vans[0].shift_minutes == 200


@pytest.mark.parametrize(
    ("text", "rounding", "expected"),
    [(SMALL, None, 1), (SMALL, "tenths", 1.4), (SMALL.replace("1 11", "1.0 11.0"), None, 2**0.5)],
    ids=["whole", "asked", "decimals"],
)
def test_rounding_follows_the_coordinates_unless_given(tmp_path, text, rounding, expected):
    assert read(tmp_path, text, rounding=rounding).travel[1, 2] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SMALL[:110], "DEMAND is missing"),
        (SMALL.replace("4 0\n", ""), "DEMAND has 3 numbers, but needs 4"),
        (SMALL.replace("2 3\n", "2 -3\n"), "whole and not negative"),
        (SMALL.replace("2 3\n", "2 999999\n"), "the limit is 200,000"),
        (SMALL.replace("3 1 11", "3 1"), "ragged"),
        (SMALL.replace("EUC_2D", "GEO"), "not GEO"),
        (SMALL.replace("1\n-1", "1\n2\n-1"), "exactly one node"),
        (with_section("PRIZE_SECTION\n1 0\n2 1\n3 1\n4 1"), "PRIZE is not supported"),
        (with_section("MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 4"), "unequal demands"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "name",
    [
        "cvrplib/A-n80-k10.vrp",
        "cvrplib/X-n101-k25.vrp",
        "gvrp/M-n101-k10-C34-V4.vrp",
        "roads/ORTEC-VRPTW-ASYM-852a6910-d1-n202-k20.txt",
    ],
)
def test_published_solutions_have_their_published_cost(reference, name):
    path = reference / "data" / name
    shift, solution = lockroute.read(path), path.with_suffix(".sol").read_text()
    routes = [
        Route("van", [Stop(str(int(node) + 1)) for node in line.split()])
        for line in re.findall(r"Route.*:(.*)", solution)
    ]
    plan = lockroute.shift.load(shift, routes)
    assert lockroute.check(shift, plan)
    assert plan.cost == float(re.search(r"Cost:? (\d+)", solution)[1])
