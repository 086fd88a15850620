"""The arguments that comparisons and tunings share, from a call or from a study file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lockroute.core.errors import InputError
from lockroute.core.fields import Count, Faults, PositiveCount, is_list
from lockroute.files.disk import blamed_on
from lockroute.files.study import is_study, read_study


@contextmanager
def designed(instances: Any, **given: Any) -> Iterator[tuple[dict[str, Any], Path]]:
    """The arguments, and the folder that their paths start from.

    If `instances` is a study file, it supplies those that are None, and is blamed for faults.
    """
    if not is_study(instances):
        yield {"instances": instances} | given, Path()
        return
    stated = read_study(instances, ["instances", *given])
    chosen = {name: value for name, value in given.items() if value is not None}
    if chosen.keys() & {"seconds", "iterations"}:  # One budget replaces the other.
        stated |= {"seconds": None, "iterations": None}
    with blamed_on(instances):
        yield given | stated | chosen, Path(instances).parent


def entries(value: Any, where: str) -> list[tuple[str | None, Any]]:
    """A list's items, a mapping's with their names, or a value on its own."""
    found: list[tuple[str | None, Any]]
    if isinstance(value, Mapping):
        found = [(str(name), item) for name, item in value.items()]
    else:
        found = [(None, item) for item in (value if is_list(value) else [value])]
    if not found:
        raise InputError(f"{where}: is empty")
    return found


def seed_list(seeds: Any) -> list[int]:
    """A list of seeds as it is, or for a number that many from 0."""
    faults = Faults()
    if not is_list(seeds):
        count = faults.value(PositiveCount, seeds, "seeds")
        faults.raise_any()
        return list(range(count))
    found = [faults.value(Count, seed, "seeds") for _, seed in entries(seeds, "seeds")]
    faults.raise_any()
    if len(set(found)) < len(found):
        raise InputError("seeds: a seed is given twice, and would count as new evidence")
    return found
