import subprocess
import sys

import pytest

import lockroute


@pytest.mark.parametrize("name", ["grid-50-1500-high", "radom-82-1600", "lodz-302-6000"])
def test_an_outside_scorer_accepts_the_plan_and_its_cost(reference, tmp_path, name):
    path = reference / "suite" / f"{name}.json"
    result = lockroute.solve(lockroute.read(path), iterations=200)
    lockroute.write(result, tmp_path / "plan.json")
    command = [sys.executable, reference / "score_plan.py", path, tmp_path / "plan.json"]
    assert float(subprocess.check_output(command)) == pytest.approx(result.cost)
