"""Which instances a tuning learns from, and which are kept out to judge it."""

from pathlib import Path
from typing import Any

import numpy as np

from lockroute.core.errors import InputError
from lockroute.core.words import some_of
from lockroute.kinds import problem_of
from lockroute.studies.instances import named_instances
from lockroute.studies.keys import Keys

_SHARE = 1 / 3


def split(
    instances: Any, holdout: Any, folder: Path, seed: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Both by name. `holdout` is a share to draw from `instances`, or further instances."""
    training = named_instances(instances, folder)
    if holdout is None or isinstance(holdout, int | float):
        drawn = _drawn(list(training), _SHARE if holdout is None else holdout, seed)
        kept = {name: training.pop(name) for name in drawn}
    else:
        kept = named_instances(holdout, folder, "holdout")
    problems = sorted({problem_of(x).name for x in (*training.values(), *kept.values())})
    if len(problems) > 1:
        raise InputError(f"instances: a tuning is for one problem, not {' and '.join(problems)}")
    keys = Keys()
    seen = set(map(keys.digest, training.values()))
    if leaked := [name for name, instance in kept.items() if keys.digest(instance) in seen]:
        raise InputError(f"holdout: also among the instances to tune on: {some_of(leaked)}")
    return training, kept


def _drawn(names: list[str], share: float, seed: int) -> list[str]:
    if not 0 < share < 1:
        raise InputError(f"holdout: should be a share between 0 and 1, or instances, not {share}")
    if len(names) < 2:
        raise InputError("instances: a tuning needs two or more, since some are kept to judge it")
    count = min(max(1, round(share * len(names))), len(names) - 1)
    chosen = np.random.default_rng(seed).permutation(len(names))[:count]
    return [names[index] for index in sorted(chosen)]
