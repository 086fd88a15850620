import pytest

import lockroute
from tests.conftest import ROOT


@pytest.fixture(scope="session")
def six_path():
    return ROOT / "instances" / "online-6.json"


@pytest.fixture(scope="session")
def six(six_path):
    return lockroute.read(six_path)
