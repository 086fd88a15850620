import subprocess
import sys

import pytest

import lockroute
from lockroute import InputError, Result
from lockroute.cli.outputs import prepare_outputs, write_outputs
from tests.conftest import ROOT
from tests.report.days import town
from tests.shifts import tiny

NAMES = {"out": "p.json", "report": "r.HTML", "manifest": "m.xlsx", "geojson": "g.geojson"}


@pytest.fixture
def source(tmp_path):
    lockroute.write(town(), tmp_path / "day.json")
    return tmp_path / "day.json"


def test_solve_writes_every_output(cli, source, tmp_path):
    flags = [f"--{flag}={tmp_path / name}" for flag, name in NAMES.items()]
    assert cli("solve", source, "--iterations", 30, *flags).exit_code == 0
    heads = [(tmp_path / name).read_bytes()[:2] for name in NAMES.values()]
    assert heads == [b"{\n", b"<!", b"PK", b"{\n"]


@pytest.mark.parametrize(
    ("flag", "name", "message"),
    [
        ("--report", "r.pdf", "must end in .html or .htm"),
        ("--manifest", "m.xls", "must end in .csv or .xlsx"),
        ("--geojson", "g", "must end in .geojson or .json"),
        ("--out", "p.xlsx", "use --manifest"),
        ("--geojson", "day.json", "would overwrite the input"),
        ("--report", "missing/r.html", "its folder does not exist"),
    ],
)
def test_a_bad_path_is_refused_before_the_search(cli, source, monkeypatch, flag, name, message):
    monkeypatch.setattr(lockroute, "solve", lambda *_, **__: pytest.fail("the search began"))
    ran = cli("solve", source, flag, source.parent / name)
    assert ran.exit_code == 2
    assert message in ran.stderr
    assert list(source.parent.iterdir()) == [source]


def test_geojson_without_degrees_is_refused_before_the_search(source, tmp_path):
    paths = {"geojson": tmp_path / "g.geojson"}
    prepare_outputs(paths, [source], town())
    with pytest.raises(InputError, match="needs lat and lon"):
        prepare_outputs(paths, [source], tiny())


def test_a_manifest_may_lie_beside_the_input_tables_but_not_replace_one(tmp_path):
    for name in "Parcels.csv", "manifest.csv":
        (tmp_path / name).touch()
    prepare_outputs({"manifest": tmp_path / "manifest.csv"}, [tmp_path], town())
    with pytest.raises(InputError, match="would overwrite the input"):
        prepare_outputs({"manifest": tmp_path / "Parcels.csv"}, [tmp_path], town())


def test_outputs_that_fail_do_not_lose_the_others(monday, tmp_path, monkeypatch):
    def run_out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(Result, "write_report", run_out_of_memory)
    paths = {flag: tmp_path / name for flag, name in NAMES.items()}
    with pytest.raises(InputError, match=r"(?s)p\.json: cannot be.*r\.HTML: .*MemoryError"):
        write_outputs(paths | {"out": tmp_path / "gone" / "p.json"}, monday)
    assert {path.name for path in tmp_path.iterdir()} == {"m.xlsx", "g.geojson"}


def test_outputs_cost_no_imports_until_they_are_used():
    code = (
        "import sys, lockroute.cli, lockroute.api, lockroute.files.writing\n"
        "assert 'lockroute.report' not in sys.modules\n"
        "import lockroute.report.outputs\n"
        "assert not {'jinja2', 'openpyxl', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
