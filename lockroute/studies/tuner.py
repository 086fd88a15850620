"""`tune`: searches for parameters on some instances, and judges them on others."""

import math
import time
from typing import TYPE_CHECKING, Any

from lockroute.core.extras import require
from lockroute.core.fields import Count, Faults, Positive, PositiveCount
from lockroute.core.listening import Listener, ProgressOption, listening
from lockroute.core.recipe import Recipe
from lockroute.core.solver import Request
from lockroute.files.disk import PathLike
from lockroute.kinds import problem_of
from lockroute.studies.cases import Track
from lockroute.studies.design import designed
from lockroute.studies.holdout import split
from lockroute.studies.runner import Runner
from lockroute.studies.settings import Adjustable
from lockroute.studies.tuning import Tuning

if TYPE_CHECKING:
    from lockroute.studies.race import Race

_TRIALS, _BATCH = 40, 4
_NUMBERS = {
    "trials": PositiveCount,
    "minutes": Positive,
    "seeds": PositiveCount,
    "batch": PositiveCount,
    "seed": Count,
}


def tune(
    instances: Any,
    method: Recipe | None = None,
    *,
    ranges: Any = None,
    holdout: Any = None,
    trials: int | None = None,
    minutes: float | None = None,
    seeds: int | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    batch: int | None = None,
    seed: int | None = None,
    store: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: ProgressOption = None,
) -> Tuning:
    """Searches for the parameters with the lowest cost. All is checked before the first run.

    Args:
        instances: Of one problem, as for `compare`, or a `.toml` study file.
        method: One method or chain. Its parameters are the defaults to beat. By default `auto`.
        ranges: A list of the parameters to tune, or a dict that gives each `[low, high]`,
            `{"low": .., "high": .., "log": ..}`, `{"choices": [..]}`, or True for the range that
            the method declares. By default, all that declare one.
        holdout: The instances that judge the result, or the share of `instances` to keep out for
            that. By default a third.
        trials: How many sets of parameters to try, the defaults included. By default 40.
        minutes: A time after which no trial begins. The judging comes on top.
        seeds: Runs on each instance. By default enough for eight runs a trial.
        seconds, iterations: The limit of each run, as for `solve`.
        batch: How many trials run side by side. By default 4; raise it for a large cluster.
        seed: The source of every random choice.
        store, jobs, scheduler, retry, progress: As for `run`.
    """
    require("optuna", purpose="tuning", install="optuna", extra="tuning")
    from lockroute.studies.race import Race
    from lockroute.studies.space import search_space

    given = {"method": method, "ranges": ranges, "holdout": holdout, "trials": trials}
    given |= {"minutes": minutes, "seeds": seeds, "batch": batch, "seed": seed}
    with designed(instances, **given, seconds=seconds, iterations=iterations) as (design, folder):
        limit = Request(seconds=design["seconds"], iterations=design["iterations"])
        faults = Faults()
        numbers = {x: faults.value(kind | None, design[x], x) for x, kind in _NUMBERS.items()}
        faults.raise_any()
        seed = numbers["seed"] or 0
        training, kept = split(design["instances"], design["holdout"], folder, seed)
        problem = problem_of(next(iter(training.values())))
        base = Adjustable("auto" if design["method"] is None else design["method"], problem)
        space = search_space(base, design["ranges"])

    runner = Runner(store=store, jobs=jobs, scheduler=scheduler, retry=retry)
    with runner, listening(progress, "trials") as listener:
        deadline = time.monotonic() + 60 * (numbers["minutes"] or math.inf)
        most = numbers["trials"] or (None if numbers["minutes"] else _TRIALS)
        listener(0, most or 1)
        track, court = Track(training, limit, runner), Track(kept, limit, runner)
        race = Race(base, space, track, track.cases(numbers["seeds"], seed), seed)
        _search(race, most, deadline, numbers["batch"] or _BATCH, listener)
        rivals = race.trials[:1] + ([race.best] if race.best.number else [])
        cases = court.cases(numbers["seeds"], seed + 1) if race.best.number else []
        judging = court.run([(x.number, x.chain, case) for case in cases for x in rivals])
    return Tuning(problem, race.trials, race.best, judging, list(training), list(kept))


def _search(race: "Race", most: int | None, deadline: float, batch: int, tell: Listener) -> None:
    began = now = time.monotonic()
    while now < deadline and (size := min(batch, (most or 10**9) - len(race.trials))):
        race.heat(size)
        now, done = time.monotonic(), len(race.trials)
        in_time = done * (deadline - began) / max(now - began, 1e-9)
        tell(done, max(done, round(min(most or math.inf, in_time))))
