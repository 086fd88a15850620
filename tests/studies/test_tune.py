import json

import pytest

import lockroute
from lockroute import InputError, studies
from lockroute.shift import Auto, Greedy, Tabu
from tests.shifts import tiny
from tests.studies.toy import Guess, Toy

pytest.importorskip("optuna")


def toys(prefix="day", floor=100, best_x=0.0):
    return [Toy(f"{prefix}-{number}", floor + number, best_x) for number in range(6)]


@pytest.mark.parametrize("floor", [100, -100])
def test_tuning_finds_the_optimum_and_stops_hopeless_trials(calls, floor):
    result = studies.tune(toys(floor=floor), Guess(noise=0.1), trials=17)

    assert result.trials[0]["x"] == 3
    assert result.is_better
    assert abs(result.best["x"]) < 1
    assert isinstance(result.best["steps"], int)
    assert result.parameters.methods[0].x == result.best["x"]
    stopped = [row["runs"] for row in result.trials if row["state"] == "stopped"]
    assert len(stopped) >= 5
    assert max(stopped) < result.trials[0]["runs"]


def test_a_gain_that_does_not_carry_over_is_called_no_better(calls):
    result = studies.tune(toys(), holdout=toys("other", best_x=3), trials=5)

    assert result.best["x"] != 3
    assert not result.is_better
    assert "No better than the defaults" in str(result)
    assert result.parameters.methods == (Guess(),)
    is_kept_out = [name.startswith("other") for name in calls]
    assert is_kept_out == sorted(is_kept_out)
    assert sum(is_kept_out) == len(result.judging) == 2 * 12


def test_defaults_that_are_the_optimum_stay(calls):
    result = studies.tune(toys(best_x=3), ranges={"x": {"choices": [1, 3]}}, trials=4)
    assert "no trial beat them" in str(result)
    assert not result.judging


def test_trials_that_fail_or_leave_required_parcels_never_win(calls):
    result = studies.tune(toys(), Guess(x=2, fails_above=2, misses_below=0.5), trials=13)

    causes = {row["error"] for row in result.trials.failures}
    assert causes == {"ArithmeticError: x is too large", "leaves required parcels behind"}
    assert 0.5 <= result.best["x"] <= 2


def test_a_tuning_resumes_as_if_it_had_never_stopped(calls, tmp_path):
    def tune(**options):
        return studies.tune(toys(), Guess(noise=1), trials=13, **options)

    def stop(done, total):
        if done > 5:
            raise KeyboardInterrupt

    whole, num_runs = tune(), len(calls)
    calls.clear()
    with pytest.raises(KeyboardInterrupt):
        tune(store=tmp_path / "runs", progress=stop)

    assert tune(store=tmp_path / "runs").trials == whole.trials
    assert len(calls) == num_runs


def test_no_trial_begins_after_the_time_is_up(calls):
    assert len(studies.tune(toys(), minutes=1e-9).trials) == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ranges": {"x": [2, 1]}}, "from 2 to 1 is empty"),
        ({"ranges": {"x": {"choices": []}}}, "choices: is empty"),
        ({"ranges": {"x": {"low": 0, "hihg": 1}}}, "did you mean 'high'"),
        ({"ranges": {"x": {"low": 0, "high": 1, "log": True}}}, "above 0"),
        ({"ranges": {"steps": [-1, 4]}}, "steps: should be"),
        ({"ranges": {"stesp": [1, 4]}}, "did you mean 'steps'"),
        ({"ranges": ["noise"]}, "declares no range"),
        ({"ranges": {}}, "ranges: is empty"),
        ({"method": "auto,auto"}, "portfolio"),
        ({"trials": 0}, "trials"),
        ({"holdout": 1}, "between 0 and 1"),
        ({"holdout": toys()[:1]}, "also among"),
        ({"holdout": [tiny()]}, "one problem"),
        ({"instances": toys()[:1]}, "two or more"),
    ],
)
def test_a_faulty_tuning_is_refused_before_any_run(calls, options, cause):
    with pytest.raises(InputError, match=cause):
        studies.tune(**{"instances": toys()} | options)
    assert not calls


def test_a_chain_is_tuned_by_short_and_full_names_and_reads_back(tmp_path):
    days = [lockroute.shift.generate(lockers=4, seed=seed) for seed in range(2)]
    ranges = {"nearest": [2, 3], "greedy.nearest": [5, 6], "tenure": True}
    result = studies.tune(days, "greedy+tabu", ranges=ranges, trials=2, seeds=1, iterations=1)
    result.write(tmp_path / "tuned.json")

    defaults, trial = result.trials
    assert (defaults["tenure"], trial["state"]) == (None, "complete")
    assert trial["nearest"] <= 3 < 5 <= trial["greedy.nearest"]
    assert lockroute.read(tmp_path / "tuned.json").methods == (Greedy(), Tabu())


def test_the_command_writes_a_file_that_solve_accepts(cli, tmp_path, grid):
    study, out = tmp_path / "tuning.toml", tmp_path / "tuned.json"
    study.write_text("""
        instances = [{generate = "shift", lockers = 8, seed = [0, 1]}]
        method = "auto(mean_removed=5)"
        ranges = {blink = [0.0, 0.5]}
        iterations = 5
        trials = 3
        seeds = 2
    """)

    assert "the defaults" in cli("tune", study, "--out", out).stdout
    plan = lockroute.solve(grid, lockroute.read(out), iterations=5).plan
    assert "mean_removed=5" in plan.method
    assert json.loads(out.read_text())["methods"][0]["parameters"].keys() == vars(Auto()).keys()


def test_the_command_does_not_overwrite_an_instance(cli, tmp_path):
    lockroute.write(tiny(), tmp_path / "day.json")
    (tmp_path / "tuning.toml").write_text('instances = ["*.json"]')
    assert (
        "overwrite" in cli("tune", tmp_path / "tuning.toml", "--out", tmp_path / "day.json").stderr
    )


def parameter_file(path, **changes):
    methods = [{"name": "auto", "parameters": {"blink": 0.25}}]
    fields = {"format": "lockroute.params/1", "problem": "shift", "methods": methods}
    path.write_text(json.dumps(fields | changes))
    return path


def test_a_parameter_file_of_the_first_format_opens(tmp_path):
    assert lockroute.read(parameter_file(tmp_path / "p.json")).methods == (Auto(blink=0.25),)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "lockroute.params/2"}, "too new"),
        ({"problem": "shfit"}, "did you mean 'shift'"),
        ({"methods": []}, "is empty"),
        ({"methods": [{"name": "os:system"}]}, "unknown method"),
        ({"methods": [{"name": "auto", "parameters": {"blnk": 1}}]}, "did you mean 'blink'"),
    ],
)
def test_a_faulty_parameter_file_is_refused(tmp_path, changes, cause):
    with pytest.raises(InputError, match=f"p.json: .*{cause}"):
        lockroute.read(parameter_file(tmp_path / "p.json", **changes))
