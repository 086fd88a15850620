"""Vans that deliver to fixed lockers in one shift: the methods, the loading and the generator."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.shift.generator import generate as generate
    from lockroute.shift.improve.ruin_recreate import Auto as Auto
    from lockroute.shift.improve.ruin_recreate import RuinRecreate as RuinRecreate
    from lockroute.shift.loading.final import load as load

_HOMES = {
    "Auto": "lockroute.shift.improve.ruin_recreate",
    "RuinRecreate": "lockroute.shift.improve.ruin_recreate",
    "generate": "lockroute.shift.generator",
    "load": "lockroute.shift.loading.final",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
