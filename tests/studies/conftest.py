import os

import pytest

from lockroute.kinds import kinds
from tests.conftest import ROOT
from tests.studies import toy


@pytest.fixture(scope="session")
def environment():
    """For processes that import lockroute and these tests from any folder."""
    return os.environ | {"PYTHONPATH": str(ROOT)}


@pytest.fixture
def calls(monkeypatch):
    """Registers the toy problem, and gathers the names of the instances that get solved."""
    monkeypatch.setitem(kinds(), "toy", toy.KIND)
    toy.CALLS.clear()
    return toy.CALLS
