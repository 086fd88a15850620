"""`compare`: instances by methods by seeds."""

from collections.abc import Iterable
from typing import Any

from lockroute.core.errors import InputError, suggest
from lockroute.core.listening import ProgressOption, listening
from lockroute.core.solver import Request
from lockroute.files.disk import PathLike
from lockroute.kinds import problem_of
from lockroute.studies.comparison import RESULTS, Comparison
from lockroute.studies.contenders import Contender, contenders
from lockroute.studies.design import designed, seed_list
from lockroute.studies.instances import named_instances
from lockroute.studies.runner import Runner
from lockroute.studies.solving import solve_task
from lockroute.studies.task import Row

_SEEDS = 3


def compare(
    instances: Any,
    methods: Any = None,
    *,
    seeds: int | Iterable[int] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    baseline: str | None = None,
    store: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: ProgressOption = None,
) -> Comparison:
    """Solves every instance by every method with every seed. All is checked before the first run.

    Args:
        instances: A list, or a dict by name, of instances of any problem, paths, patterns such as
            `"days/*.json"`, and recipes such as `{"generate": "shift", "seed": [0, 1]}`. Or the
            path of a `.toml` study file, which then supplies the arguments that are not given.
        methods: A list, or a dict by name, of what `solve` takes, and of grids such as
            `{"method": "tabu", "grid": {"tenure": [4, 8]}}`. By default `auto`.
        seeds: A list of them, or how many. By default three.
        seconds, iterations: The limit of each run, as for `solve`.
        baseline: The name of the method that the others are set against. By default the first.
        store, jobs, scheduler, retry, progress: As for `run`.
    """
    given = {"methods": methods, "seeds": seeds, "seconds": seconds, "iterations": iterations}
    with designed(instances, **given, baseline=baseline) as (design, folder):
        limit = Request(seconds=design["seconds"], iterations=design["iterations"])
        seeds = seed_list(_SEEDS if design["seeds"] is None else design["seeds"])
        named = named_instances(design["instances"], folder)
        problems = {problem_of(x).name: problem_of(x) for x in named.values()}
        methods = "auto" if design["methods"] is None else design["methods"]
        fields = {name: contenders(methods, each, folder) for name, each in problems.items()}
        names = [each.name for each in next(iter(fields.values()))]
        baseline = names[0] if design["baseline"] is None else str(design["baseline"])
        if baseline not in names:
            raise InputError(f"baseline: unknown method {baseline!r} {suggest(baseline, names)}")

    # Methods take turns, so that a drift in the machine's speed hits all of them alike.
    tasks = [
        solve_task(instance, contender.chains, limit, seed, _labels(name, contender, seed))
        for name, instance in named.items()
        for seed in seeds
        for contender in fields[problem_of(instance).name]
    ]
    runner = Runner(store=store, jobs=jobs, scheduler=scheduler, retry=retry)
    with runner, listening(progress, "runs") as listener:
        return Comparison(runner.run(tasks, listener), baseline, runner.num_reused)


def _labels(instance: str, contender: Contender, seed: int) -> Row:
    labels = {"instance": instance, "method": contender.name, "seed": seed}
    taken = {*labels, *RESULTS}
    return labels | {f"grid_{x}" if x in taken else x: y for x, y in contender.settings.items()}
