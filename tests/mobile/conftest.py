import pytest

import lockroute
from lockroute import Plan, Route, Stop
from tests.conftest import ROOT


@pytest.fixture(scope="session")
def paper():
    return lockroute.read(ROOT / "instances" / "mobile-32.json")


@pytest.fixture(scope="session")
def table_5():
    """The aggregated scheme of Wang, Bi and Chen: Table 4's cover and Table 5's routes."""
    groups = {
        "5": "5",
        "8": "2 3 6 7 8 9 12",
        "11": "4 10 11 16",
        "13": "13 18 23 28",
        "20": "15 17 19 20 21 32",
        "25": "14 22 24 25 26 29 30 31",
        "27": "27",
    }
    tours = "11 13 20 25 27", "11 8 20 5", "8 20 25", "8 20 25"
    return Plan(
        [Route("mobile", [Stop(point) for point in tour.split()]) for tour in tours],
        cover={point: hub for hub, points in groups.items() for point in points.split()},
    )
