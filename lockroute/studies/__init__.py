"""Many runs at once: simulations, comparisons, tuning, and experiments of your own."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.studies.experiment import grid as grid
    from lockroute.studies.experiment import run as run
    from lockroute.studies.experiment import stored_runs as stored_runs
    from lockroute.studies.simulation import simulate as simulate
    from lockroute.studies.table import Table as Table

_HOMES = {
    "Table": "lockroute.studies.table",
    "grid": "lockroute.studies.experiment",
    "run": "lockroute.studies.experiment",
    "simulate": "lockroute.studies.simulation",
    "stored_runs": "lockroute.studies.experiment",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
