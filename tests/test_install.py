"""What holds for a plain installation: quick help, and advice where an extra is missing."""

import re
import subprocess
import sys
import tomllib

import pytest

import lockroute
from lockroute import studies
from lockroute.cli import main
from lockroute.core import solver
from lockroute.crowd.online import simulation
from tests.conftest import ROOT

SHIFT, NETWORK = (ROOT / "instances" / x for x in ("grid-20-200-high.json", "online-6.json"))
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
OPTIONAL = {"dask", "distributed", "matplotlib", "optuna", "pandas"}
SCHEDULER = "--scheduler", "tcp://127.0.0.1:1"


@pytest.fixture
def no_extras(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in [*OPTIONAL, *sys.modules]:
        if name.partition(".")[0] in OPTIONAL:
            monkeypatch.setitem(sys.modules, name, None)


def assert_advises(message, extra):
    advice = re.search(rf"`{extra}` extra: pip install '?([^'\s]+)", message)
    assert advice, message
    assert any(each.startswith(advice[1]) for each in EXTRAS[extra])


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("plots", ["compare", SHIFT, "--plots", "runs.png"]),
        ("plots", ["simulate", SHIFT, "--plots", "shifts.png"]),
        ("plots", ["simulate", NETWORK, "--plots", "days.png"]),
        ("tuning", ["tune", SHIFT]),
        ("cluster", ["compare", SHIFT, *SCHEDULER]),
        ("cluster", ["simulate", SHIFT, *SCHEDULER]),
        ("cluster", ["simulate", NETWORK, "--set", "seed=0,1", *SCHEDULER]),
    ],
)
def test_a_command_says_what_to_install_before_it_works(extra, words, no_extras, cli, monkeypatch):
    for owner, name in (solver, "solve"), (simulation, "run_days"):
        monkeypatch.setattr(owner, name, lambda *_: pytest.fail("the work began"))
    ran = cli(*words)
    assert ran.exit_code == 2
    assert_advises(ran.stderr, extra)


def test_every_plot_says_what_to_install(grid, no_extras):
    results = (
        lockroute.solve(grid, iterations=1),
        studies.compare([grid], iterations=1, seeds=1),
        lockroute.simulate(grid, shifts=1, iterations=1),
        lockroute.simulate(lockroute.read(NETWORK), days=1),
    )
    for result in results:
        plots = [getattr(result, name) for name in dir(result) if name.startswith("plot")]
        assert plots
        for plot in plots:
            with pytest.raises(ImportError) as raised:
                plot()
            assert_advises(str(raised.value), "plots")


def test_help_loads_no_heavy_library():
    """Which is what keeps it well under half a second."""
    paths = [[], *([name] for name in main.commands)]
    paths += [["generate", name] for name in main.commands["generate"].commands]
    code = (
        "import sys; from lockroute.cli import main\n"
        f"for path in {paths}: main([*path, '--help'], standalone_mode=False)\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    ran = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert ran.stdout.count("Usage:") == len(paths), ran.stderr
    assert not {"numba", "numpy", "pydantic", "scipy", *OPTIONAL} & set(ran.stderr.split())
