import os
import subprocess
import sys
from typing import NamedTuple

from lockroute.core.kernel import entry, kernel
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


class Pair(NamedTuple):
    first: float
    second: float


class HalfPair(Pair):
    always_zero = frozenset({"second"})


@kernel
def _ordered(pair):
    if pair.first <= pair.second:
        return pair
    return Pair(pair.second, pair.first)


@kernel
def _scaled(pair):
    return pair.first * pair.second if pair.second else pair.first


@entry
def _results(pair):
    return _ordered(Pair(pair.first, pair.second)), _scaled(pair)


def test_a_kernel_may_return_either_its_argument_or_a_new_tuple():
    assert _results(Pair(2.0, 3.0))[0] == _results(Pair(3.0, 2.0))[0] == (2, 3)


def test_what_a_field_that_is_always_zero_guards_is_left_out():
    assert [_results(x)[1] for x in (Pair(2.0, 3.0), HalfPair(2.0, 0.0))] == [6, 2]
