import csv
import sys

import pytest
from matplotlib.figure import Figure
from scipy import stats

import lockroute
from lockroute import InputError, studies
from lockroute.files.study import read_study
from lockroute.studies.gaps import paired
from tests.shifts import tiny
from tests.studies.toy import Guess, Toy

GRID = {"method": "auto", "grid": {"x": [0, 2]}}


def test_there_is_one_row_for_each_run_with_the_cost_that_solve_finds(grid):
    result = studies.compare([grid], ["auto", "auto(blink=0.3)"], seeds=[4, 9], iterations=20)

    assert len(result.runs) == 4
    for row in result.runs:
        alone = lockroute.solve(grid, row["method"], iterations=20, seed=row["seed"])
        assert (row["instance"], row["cost"]) == (grid.name, alone.cost)


@pytest.mark.parametrize(("floor", "gap"), [(100, 0.04), (-100, 0.04), (0, 1)])
def test_a_worse_run_has_a_positive_gap_whatever_the_sign_of_the_best(calls, floor, gap):
    runs = studies.compare([Toy("a", floor)], GRID, seeds=1).runs
    assert [(row["x"], row["gap"]) for row in runs] == [(0, 0), (2, gap)]


def test_failed_runs_and_those_that_lack_required_parcels_are_not_rated(calls):
    methods = {"sound": Guess(), "broken": Guess(fails_above=0), "cheat": Guess(misses_below=9)}
    result = studies.compare([Toy("a", 10)], methods, seeds=1)

    assert result.runs.column("gap") == [0, None, None]
    assert result.summary().column("unrated") == [0, 1, 1]
    assert "1 run of broken failed: ArithmeticError: x is too large" in str(result)
    profile = result.plot_profile(Figure().add_subplot())
    assert [line.get_ydata()[-1] for line in profile.lines] == [1, 0, 0]
    assert len(result.plot_convergence(Figure().add_subplot()).lines) == 1


def test_the_paired_interval_is_students_over_instances(calls):
    floors = [10, 20, 25, 40, 50]
    result = studies.compare([Toy("a", floor) for floor in floors], GRID, seeds=2)
    expected = stats.ttest_1samp([4 / floor for floor in floors], 0).confidence_interval()

    (row,) = result.paired()
    assert (row["low"], row["high"]) == pytest.approx(expected)
    assert (row["pairs"], row["losses"], row["verdict"]) == (5, 5, "worse")
    assert result.paired("auto(x=2)").column("verdict") == ["better"]


def test_seeds_are_pairs_only_among_few_instances_and_if_they_matter():
    assert paired({("a", 0): -1, ("a", 1): -1.1, ("a", 2): -0.9}).verdict == "better"
    assert paired({("a", 0): -1, ("a", 1): -1, ("a", 2): -1}).verdict == "too few pairs"


def test_only_what_has_changed_is_run_again(calls, tmp_path):
    def solved(toys, method, **limit):
        calls.clear()
        studies.compare(toys, method, seeds=1, store=tmp_path / "runs", **limit)
        return list(calls)

    a, b = Toy("a", 1), Toy("b", 1)
    assert solved([a, b], "auto") == ["a", "b"]
    assert solved([b, a], {"renamed": Guess(x=3)}) == []
    assert solved([a, Toy("b", 2)], "auto") == ["b"]
    assert solved([a], "auto(x=3.0001)") == ["a"]
    assert solved([a], "auto", iterations=5) == ["a"]


def test_the_command_runs_a_study_file_and_resumes_it(cli, tmp_path):
    lockroute.write(tiny(), tmp_path / "day [1].json")
    study, out = tmp_path / "study.toml", tmp_path / "runs.csv"
    study.write_text("""
        iterations = 10
        seeds = 1
        instances = ["day*.json", {generate = "shift", lockers = [3, 4]}]
        methods = ["auto", {method = "auto", name = "blind", grid = {auto.blink = [0.5]}}]
    """)

    assert cli("compare", study).exit_code == 0
    again = cli("compare", study, "--seeds", 2, "--out", out, "--plots", tmp_path / "plots.svg")

    assert "12 runs, 6 of them from the store" in again.stdout
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert {row["instance"] for row in rows} == {"day [1]", "shift-3", "shift-4"}
    assert (rows[1]["method"], float(rows[1]["cost"])) == ("blind(auto.blink=0.5)", 30)
    assert "runs within that gap" in (tmp_path / "plots.svg").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("secnds = 1", "did you mean 'seconds'"),
        ("seconds = -1", "seconds"),
        ("seeds = []", "seeds: is empty"),
        ("seeds = [1, 1]", "twice"),
        ("methods = []", "methods: is empty"),
        ('methods = ["auto", "atuo"]', "unknown method 'atuo'"),
        ('methods = ["auto", "auto"]', "name of its own"),
        ('methods = [{method = "auto", gird = {}}]', "did you mean 'grid'"),
        ('methods = [{method = "auto", grid = {blnk = [0.1]}}]', "did you mean 'blink'"),
        ('methods = [{method = "auto", grid = {blink = []}}]', "blink: has no values"),
        ('methods = [{method = "auto", grid = {blink = [0.1, 7]}}]', "blink: should be"),
        ('baseline = "tabu"', "baseline"),
        ('format = "lockroute.study/2"', "format"),
        ("seconds = ", "not valid TOML"),
        ('instances = [{generate = "shift", lokers = 3}]', "did you mean 'lockers'"),
        ('instances = ["*.vrp"]', "no file matches"),
        ("instances = [3]", "expected an instance"),
    ],
)
def test_a_faulty_study_file_is_refused_before_any_run(cli, tmp_path, line, cause):
    instances = "" if "instances" in line else 'instances = {generate = "shift", lockers = 2}'
    (tmp_path / "study.toml").write_text(f"{instances}\n{line}")

    outcome = cli("compare", tmp_path / "study.toml")

    assert outcome.exit_code == 2
    assert "study.toml: " in outcome.stderr
    assert cause in outcome.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(InputError, match=r"`cluster` extra: pip install 'dask\[distributed\]'"):
        studies.compare([tiny()], scheduler="unused")
    with pytest.raises(ImportError, match="`tuning` extra: pip install optuna"):
        studies.tune([tiny()])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_study_file_opens_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "study.toml").write_text('instances = ["łódź.json"]', encoding)
    assert read_study(tmp_path / "study.toml", ["instances"]) == {"instances": ["łódź.json"]}
