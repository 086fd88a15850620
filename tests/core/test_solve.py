import math
import os
import pickle
import signal
import threading
from itertools import pairwise

import pytest

import lockroute
from lockroute import Chain, InputError, Plan, Route, Stop
from lockroute.shift import Auto, RuinRecreate
from tests.shifts import tiny


class VisitA:
    def construct(self, shift, run):
        return Plan([Route("van", [Stop("A")])])


class Spoil:
    def improve(self, shift, plan, run):
        return Plan()


def test_the_library_prints_nothing(grid, capfd):
    lockroute.solve(grid, iterations=100)
    assert capfd.readouterr() == ("", "")


def test_seed_and_iterations_decide_the_plan_whatever_the_jobs(grid):
    one, two = (
        lockroute.solve(grid, iterations=60, starts=3, jobs=jobs, seed=4) for jobs in (1, 2)
    )
    assert one.plan == two.plan
    assert one.iterations == 180
    assert len({lockroute.solve(grid, iterations=5, seed=seed).cost for seed in range(5)}) > 1


class Counted(VisitA):
    def __init__(self, is_compiled):
        self._is_compiled, self.calls = is_compiled, []

    def construct(self, shift, run):
        self.calls.append(run)
        return super().construct(shift, run)


@pytest.mark.parametrize(
    ("cores", "is_compiled", "arguments", "starts"),
    [
        (2, True, {"seconds": 60}, 2),
        (64, True, {"seconds": 60}, 4),
        (1, True, {"seconds": 60}, 1),
        (2, True, {"seconds": 1.9}, 1),
        (2, True, {"seconds": 60, "jobs": 1}, 1),
        (2, True, {"seconds": 60, "starts": 3}, 3),
        (2, True, {"iterations": 10}, 1),
        (2, False, {"seconds": 60}, 1),
    ],
)
def test_idle_cores_get_a_start_if_that_gains(cores, is_compiled, arguments, starts, monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: cores)
    method = Counted(is_compiled)
    lockroute.solve(tiny(), method, **arguments)
    assert len(method.calls) == starts


def test_starts_in_processes_give_the_plan_of_a_serial_run(grid):
    chain = Chain("auto", Spoil())
    one, two = (lockroute.solve(grid, chain, iterations=60, starts=3, jobs=jobs) for jobs in (1, 2))
    assert one.plan == two.plan


@pytest.mark.parametrize("budget", [{"seconds": 0}, {"iterations": 0}, {"seconds": 0, "starts": 4}])
def test_no_budget_at_all_still_gives_a_valid_plan(grid, budget):
    result = lockroute.solve(grid, **budget)
    assert lockroute.check(grid, result.plan)
    assert result.plan.routes


def test_progress_and_convergence_lead_to_the_result(grid):
    moments = []
    result = lockroute.solve(grid, iterations=2000, progress=moments.append)
    for series in moments, result.convergence:
        costs = [moment.cost for moment in series]
        assert all(later <= earlier + 1e-9 for earlier, later in pairwise(costs))
        assert math.isfinite(costs[0])
        assert costs[0] > costs[-1] == result.cost
    assert [moment.share for moment in moments] == sorted(moment.share for moment in moments)


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_returns_the_best_plan_so_far(grid, jobs):
    is_sent = threading.Event()

    def press(moment):
        if moment.iterations and not is_sent.is_set():
            is_sent.set()
            os.kill(os.getpid(), signal.SIGINT)

    result = lockroute.solve(grid, seconds=3600, jobs=jobs, progress=press)
    assert result.is_interrupted
    assert lockroute.check(grid, result.plan)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_results_methods_and_errors_pickle(grid):
    result = lockroute.solve(grid, iterations=10)
    for item in result, Auto(blink=0.1):
        assert pickle.loads(pickle.dumps(item)) == item
    assert str(pickle.loads(pickle.dumps(InputError(["a", "b"], "f")))) == "f: 2 faults\n  a\n  b"


def test_routes_from_a_users_method_are_loaded_and_never_made_worse():
    assert lockroute.solve(tiny(), Chain(VisitA(), Spoil()), iterations=1).cost == 75
    assert lockroute.solve(tiny(), Chain(VisitA(), RuinRecreate()), iterations=200).cost == 30


def test_a_portfolio_keeps_its_best_chain_and_names_it():
    result = lockroute.solve(tiny(), [VisitA(), "auto+ruin-recreate(blink=0.1)"], iterations=200)
    assert (result.cost, result.plan.method) == (30, "auto+ruin-recreate(blink=0.1)")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "atuo"}, "did you mean 'auto'"),
        ({"method": "auto(blnk=1)"}, "did you mean 'blink'"),
        ({"method": "auto(blink=2)"}, "blink: should be less than or equal to 1"),
        ({"method": "auto+"}, "cannot read the method"),
        ({"method": "auto(blink=open('x'))"}, "cannot read the parameter"),
        ({"method": Auto}, "is no method"),
        ({"method": "auto,auto", "starts": 1}, "portfolio of 2"),
        ({"seconds": -1}, "seconds"),
        ({"seconds": math.nan}, "seconds"),
        ({"jobs": 0}, "jobs"),
        ({"seed": -1}, "seed"),
        ({"start_from": "plan.json"}, "should be a Plan"),
    ],
)
def test_a_bad_argument_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        lockroute.solve(tiny(), **arguments)
