import os
import subprocess
import sys

from tests.conftest import ROOT

CALLEE = """
from lockroute.core.kernel import kernel

@kernel
def step(x):
    return x + {}
"""
CALLER = """
from callee import step
from lockroute.core.kernel import entry

@entry
def run(x):
    return step(x)

print(run(1), sum(run.stats.cache_hits.values()))
"""


def test_the_cache_is_used_sees_an_edited_callee_and_survives_damage(tmp_path):
    def answer_and_hits(increment):
        (tmp_path / "callee.py").write_text(CALLEE.format(increment))
        places = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        return subprocess.check_output(command, env=os.environ | places, text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    assert answer_and_hits(1) == ["2", "0"]
    assert answer_and_hits(1) == ["2", "1"]
    for file in (tmp_path / "cache").rglob("*.nb[ic]"):
        file.write_bytes(b"damaged")
    assert answer_and_hits(1) == ["2", "0"]
    assert answer_and_hits(5) == ["6", "0"]
