import os

import click
import pytest
from click.testing import CliRunner

from lockroute.cli.compare import compare
from lockroute.cli.console import Group
from lockroute.cli.simulate import simulate
from lockroute.cli.tune import tune
from lockroute.kinds import kinds
from tests.conftest import ROOT
from tests.studies import toy


@pytest.fixture
def cli():
    main = click.group(cls=Group, commands=[simulate, compare, tune])(lambda: None)
    return lambda *args: CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)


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
