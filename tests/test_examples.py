import runpy

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(
    ("name", "expected"),
    [("build_a_shift", "4 of 5 parcels delivered"), ("replan", "no longer in use")],
)
def test_an_example_runs(name, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert expected in capsys.readouterr().out
