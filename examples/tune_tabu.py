"""Tunes tabu search in about two minutes, and plans a new day with the result.

Stop it at any time: started again, it goes on from the runs in `tabu.runs.jsonl`.
Needs the extra `tuning`.
"""

import lockroute
from lockroute import studies

days = {"generate": "shift", "lockers": [20, 30], "flexibility": ["none", "low", "high"]}
tuning = studies.tune(
    days | {"seed": [1, 2]},
    "greedy+tabu",
    ranges=["tenure", "diversify", "nearest", "shortlist"],
    holdout=days | {"seed": [3, 4]},
    seconds=0.3,
    minutes=1.5,
    store="tabu.runs.jsonl",
    progress=True,
)
print(tuning)
tuning.write("tabu.json")

day = lockroute.shift.generate(lockers=25, seed=5)
print(lockroute.solve(day, lockroute.read("tabu.json"), seconds=0.3))
