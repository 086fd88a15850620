"""The parameters to tune, and the values to try for each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from lockroute.core.errors import InputError
from lockroute.core.fields import Checked, Faults, Number, is_list
from lockroute.core.params import Range
from lockroute.studies.design import entries
from lockroute.studies.settings import Adjustable, dotted


@dataclass(frozen=True)
class _Interval(Checked):
    low: Number
    high: Number
    log: bool = False


def search_space(base: Adjustable, ranges: Any) -> dict[str, BaseDistribution]:
    """`ranges` is as `tune` takes it. By default, every parameter that declares a range."""
    if ranges is None:
        wanted = {name: True for name, slot in base.slots.items() if slot.declared}
        if not wanted:
            known = ", ".join(base.slots) or "none"
            raise InputError(f"the method declares no ranges: give some (its parameters: {known})")
    elif isinstance(ranges, Mapping):
        wanted = dotted(ranges, leaves=("low", "high", "log", "choices"))
    else:
        wanted = {str(name): True for _, name in entries(ranges, "ranges")}
    space, faults = {}, Faults()
    for name, values in entries(wanted, "ranges"):
        try:
            shortest = base.shortest(str(name))
            space[shortest] = _distribution(base, shortest, values)
        except InputError as error:
            faults.found += [f"ranges, {name}: {fault}" for fault in error.faults]
    faults.raise_any()
    return space


def holds(distribution: Any, value: object) -> bool:
    if isinstance(distribution, CategoricalDistribution):
        return value in distribution.choices
    return isinstance(value, int | float) and distribution.low <= value <= distribution.high


def _distribution(base: Adjustable, name: str, values: Any) -> BaseDistribution:
    def accepted(value: object) -> Any:
        """As the method holds it, which tells whole numbers from others."""
        return base.value(name, base.changed({name: value}))

    if isinstance(values, Mapping) and list(values) == ["choices"]:
        return CategoricalDistribution(
            [accepted(x) for _, x in entries(values["choices"], "choices")]
        )
    low, high, is_logarithmic = _range(values, base.slots[name].declared)
    if low >= high:
        raise InputError(f"the range from {low:g} to {high:g} is empty")
    if is_logarithmic and low <= 0:
        raise InputError("a logarithmic range must begin above 0")
    low, high = accepted(low), accepted(high)
    if isinstance(low, int) and isinstance(high, int):
        return IntDistribution(low, high, log=is_logarithmic)
    return FloatDistribution(low, high, log=is_logarithmic)


def _range(values: Any, declared: Range | None) -> Range:
    if values is True:
        if declared is None:
            raise InputError("the method declares no range for it: give one")
        return declared
    if is_list(values):
        if len(ends := list(values)) != 2:
            raise InputError(f"should be [low, high] or {{choices = [...]}}, not {ends}")
        values = {"low": ends[0], "high": ends[1]}
    faults = Faults()
    interval = faults.value(_Interval, values, "its range")
    faults.raise_any()
    return Range(values["low"], values["high"], interval.log)
