import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import lockroute
from lockroute.cli import main

ROOT = Path(__file__).parents[1]
REFERENCE_DATA = Path(os.environ.get("LOCKROUTE_REFERENCE_DATA", ROOT.parent / "shared"))


def pytest_collection_modifyitems(items):
    """Marks every test that asks for the `reference` folder."""
    for item in items:
        if "reference" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.reference_data)


@pytest.fixture(scope="session")
def reference():
    if not (REFERENCE_DATA / "suite").is_dir():
        pytest.skip("set LOCKROUTE_REFERENCE_DATA to the folder of benchmark data")
    return REFERENCE_DATA


@pytest.fixture(scope="session")
def grid():
    """19 lockers and 200 flexible parcels. The best known plan costs 511."""
    return lockroute.read(ROOT / "instances" / "grid-20-200-high.json")


@pytest.fixture
def cli():
    """Runs a command in this process. Any exception but an exit fails the test."""
    return lambda *args: CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
