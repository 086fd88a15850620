"""What a release has made public keeps working, and what it has stored keeps opening.

The files in data/stored are never edited. A new name or format version adds to them.
"""

import importlib
import json

import pytest

import lockroute
from tests.conftest import ROOT

STORED = ROOT / "tests" / "data" / "stored"


@pytest.mark.parametrize(
    ("package", "names"), json.loads((STORED / "names.json").read_text()).items()
)
def test_the_public_names_are_the_promised_ones(package, names):
    module = importlib.import_module(package)
    assert module.__all__ == names
    assert all(getattr(module, name) is not None for name in names)


@pytest.mark.parametrize("name", ["shift-1", "mobile-1", "matching-1", "relay-1", "online-1"])
def test_a_stored_instance_and_its_plan_open_whole_and_still_agree(name, tmp_path):
    paths = STORED / f"{name}.json", STORED / f"{name}-plan-1.json"
    assert lockroute.check(*map(lockroute.read, paths))
    for path in paths:
        lockroute.write(lockroute.read(path), tmp_path / "again.json")
        again = json.loads((tmp_path / "again.json").read_text())
        assert json.loads(path.read_text()).items() <= again.items()


def test_stored_parameters_studies_and_runs_open():
    shift, parameters = (lockroute.read(STORED / f"{x}-1.json") for x in ("shift", "params"))
    assert lockroute.solve(shift, parameters, iterations=1).plan.method == "auto(blink=0.125)"
    stored = lockroute.studies.stored_runs(STORED / "runs-1.jsonl")
    again = lockroute.studies.compare(STORED / "study-1.toml").runs
    assert sorted(stored.column("method")) == sorted(again.column("method")) == ["auto", "tuned"]
