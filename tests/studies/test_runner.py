import csv
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from lockroute import InputError, solve, studies
from lockroute.studies.keys import Keys
from tests.shifts import tiny

STUDY = """
import pathlib, sys, time
from lockroute import studies

def square(x):
    if x == 3:
        pathlib.Path("reached").touch()
        while not pathlib.Path("go").exists():
            time.sleep(0.01)
    with open("done", "a") as log:
        print(x, file=log)
    return {"square": x * x}

print(*studies.run(square, studies.grid(x=range(6)), store="runs.jsonl").column("square"))
"""


def ratio(a, b):
    return {"ratio": a / b, "parts": np.array([a, b])}


def test_a_row_is_the_case_and_its_results_or_its_error():
    table = studies.run(ratio, studies.grid(b=[0, 2]), common={"a": 1})

    assert list(table) == [
        {"b": 0, "ratio": None, "parts": None, "error": "ZeroDivisionError: division by zero"},
        {"b": 2, "ratio": 0.5, "parts": [1, 2], "error": None},
    ]
    assert list(table.to_frame().columns) == ["b", "ratio", "error"]


def test_a_killed_study_resumes_without_losing_or_repeating_a_run(tmp_path, environment):
    command, where = [sys.executable, "-c", STUDY], {"cwd": tmp_path, "env": environment}
    with subprocess.Popen(command, **where) as study:
        while not (tmp_path / "reached").exists():
            assert study.poll() is None
            time.sleep(0.01)
        study.kill()
    assert studies.stored_runs(tmp_path / "runs.jsonl").column("x") == [0, 1, 2]
    with (tmp_path / "runs.jsonl").open("a") as store:
        store.write('{"key":"cut off in the mid')
    (tmp_path / "go").touch()

    assert subprocess.check_output(command, text=True, **where) == "0 1 4 9 16 25\n"
    assert (tmp_path / "done").read_text().split() == list("012345")
    assert len(studies.stored_runs(tmp_path / "runs.jsonl")) == 6


def test_a_run_that_kills_its_process_is_recorded_and_the_others_go_on():
    def fragile(x):
        return os._exit(1) if x == 0 else {"process": os.getpid()}

    table = studies.run(fragile, studies.grid(x=range(4)), jobs=2)

    assert [row["x"] for row in table.failures] == [0]
    assert "died" in table[0]["error"]
    assert not {None, os.getpid()} & set(table.column("process")[1:])


def test_ctrl_c_stops_the_study_and_stores_no_cut_off_run(tmp_path):
    def planned(is_interrupted):
        press = (lambda _: signal.raise_signal(signal.SIGINT)) if is_interrupted else None
        return {"cost": solve(tiny(), iterations=5, progress=press).cost}

    with pytest.raises(KeyboardInterrupt):
        studies.run(planned, studies.grid(is_interrupted=[False, True]), store=tmp_path / "runs")

    assert studies.stored_runs(tmp_path / "runs").column("cost") == [30]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_failures_are_repeated_only_on_request(tmp_path):
    def size(name):
        return {"bytes": os.stat(name).st_size}  # noqa: PTH116

    def run(**options):
        return studies.run(size, [{"name": str(tmp_path / "x")}], store=tmp_path / "s", **options)

    assert run().failures
    (tmp_path / "x").write_text("abc")
    assert run().failures
    assert run(retry=True).column("bytes") == run().column("bytes") == [3]


def test_keys_follow_content_and_not_identity(tmp_path):
    def key(value):
        return Keys().of_call(ratio, {"a": value})

    def file(text):
        (tmp_path / "data").write_text(text)
        return key(tmp_path / "data")

    def scaled(factor):
        return lambda x: x * factor

    shift = tiny()
    dearer = [replace(shift.parcels[0], penalty=50.000001), shift.parcels[1]]
    slower = [[0, 10, 12], [10, 0, 3], [12, 3.5, 0]]
    values = [shift, tiny(parcels=dearer), tiny(travel_minutes=slower), 1, "1", True, [1], {1}]
    values += [scaled(2), scaled(3), lambda x: x + 1, lambda x: x + 2, ["a,b"], ["a", "b"]]
    keys = [*map(key, values), file("old"), file("new")]

    assert len(set(keys)) == len(keys)
    solve(shift, iterations=1)  # What a solve caches on the shift is no content.
    assert (key(shift), key(tiny()), key(scaled(2))) == (keys[0], keys[0], keys[8])


def test_a_store_of_the_first_format_opens(tmp_path):
    (tmp_path / "runs").write_text(
        '{"format":"lockroute.runs/1"}\n'
        '{"key":"k","version":"0.1.0","labels":{"seed":4},"row":{"cost":7.5}}\n'
    )
    assert list(studies.stored_runs(tmp_path / "runs")) == [
        {"seed": 4, "cost": 7.5, "version": "0.1.0"}
    ]


@pytest.mark.parametrize(
    ("content", "cause"), [("my notes\n", "no store"), ('{"format":"lockroute.runs/2"}\n', "new")]
)
def test_another_file_is_not_taken_for_a_store(tmp_path, content, cause):
    (tmp_path / "file").write_text(content)
    with pytest.raises(InputError, match=cause):
        studies.run(ratio, [{"a": 1, "b": 1}], store=tmp_path / "file")
    assert (tmp_path / "file").read_text() == content


def test_a_misspelt_or_empty_factor_is_refused():
    with pytest.raises(InputError, match="'c'"):
        studies.run(ratio, studies.grid(a=[1], b=[1], c=[1]))
    with pytest.raises(InputError, match="b: has no values"):
        studies.grid(a=[1], b=[])


def test_csv_keeps_numbers_exact_and_text_as_text(tmp_path):
    studies.Table([{"name": "=1+1", "cost": -1 / 3}]).write_csv(tmp_path / "rows.csv")
    (row,) = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    assert (row["name"], float(row["cost"])) == ("'=1+1", -1 / 3)


def test_progress_counts_stored_runs_as_done(tmp_path, capsys):
    heard, options = [], {"common": {"a": 1}, "store": tmp_path / "runs"}
    studies.run(ratio, studies.grid(b=[1]), progress=True, **options)
    studies.run(ratio, studies.grid(b=[1, 2, 3]), progress=lambda *x: heard.append(x), **options)
    assert heard == [(1, 3), (2, 3), (3, 3)]
    assert capsys.readouterr().out == ""
