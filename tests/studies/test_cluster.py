"""On a cluster that the tests start themselves, on loopback."""

import socket
import subprocess
import sys

import pytest

import lockroute
from lockroute import InputError, studies

distributed = pytest.importorskip("distributed")

WORKER = "--nthreads 1 --no-nanny --no-dashboard --host 127.0.0.1 --dashboard-address 127.0.0.1:0"


@pytest.fixture
def cluster():
    """Dask gives up on a task at once, so that it falls to lockroute to run it again."""
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    ) as started:
        yield started


@pytest.fixture
def workers(cluster, environment, tmp_path_factory):
    """Two processes, each in a folder of its own."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
    started = [
        subprocess.Popen(
            command + WORKER.split(), cwd=tmp_path_factory.mktemp("worker"), env=environment
        )
        for _ in range(2)
    ]
    try:
        cluster.wait_for_workers(2, timeout=60)
        yield started
    finally:
        for worker in started:
            worker.kill()
            worker.wait()


def test_a_study_that_loses_a_worker_gives_the_rows_of_a_serial_run(cluster, workers, tmp_path):
    days = [lockroute.shift.generate(lockers=12, seed=seed) for seed in range(3)]
    design = {"methods": ["auto", "auto(blink=0.3)"], "seeds": 2, "iterations": 30}
    serial = studies.compare(days, **design)

    def lose_a_worker(done, total):
        if done == 1:
            workers[0].kill()

    address, store = cluster.scheduler_address, tmp_path / "runs"
    spread = studies.compare(days, **design, scheduler=address, store=store, progress=lose_a_worker)

    def untimed(rows):
        return [row | {"seconds": None, "convergence": None} for row in rows]

    assert workers[0].wait(timeout=10) != 0
    assert untimed(spread.runs) == untimed(serial.runs)
    assert len(store.read_text().splitlines()) == 1 + 12

    def where():
        import os

        return {"process": os.getpid()}

    # Joblib alone would run the tasks of a one-worker cluster in this process.
    assert studies.run(where, [{}], scheduler=address).column("process") == [workers[1].pid]


def test_a_cluster_without_workers_is_named(cluster, monkeypatch):
    monkeypatch.setattr("lockroute.studies.cluster._SECONDS_FOR_A_WORKER", 0.1)
    with pytest.raises(InputError, match=r"no worker.*dask worker tcp://127"):
        studies.run(studies.grid, [{}], scheduler=cluster.scheduler_address)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("lockroute.studies.cluster._SECONDS_TO_CONNECT", 0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot connect"):
            studies.run(studies.grid, [{}], scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
