"""Many runs at once: simulations, comparisons, tuning, and experiments of your own."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.core.params import tunable as tunable
    from lockroute.files.parameters import Parameters as Parameters
    from lockroute.studies.comparing import compare as compare
    from lockroute.studies.comparison import Comparison as Comparison
    from lockroute.studies.experiment import grid as grid
    from lockroute.studies.experiment import run as run
    from lockroute.studies.experiment import stored_runs as stored_runs
    from lockroute.studies.shift_simulation import ShiftSimulation as ShiftSimulation
    from lockroute.studies.simulation import simulate as simulate
    from lockroute.studies.table import Table as Table
    from lockroute.studies.tuner import tune as tune
    from lockroute.studies.tuning import Tuning as Tuning

_HOMES = {
    "Comparison": "lockroute.studies.comparison",
    "Parameters": "lockroute.files.parameters",
    "ShiftSimulation": "lockroute.studies.shift_simulation",
    "Table": "lockroute.studies.table",
    "Tuning": "lockroute.studies.tuning",
    "compare": "lockroute.studies.comparing",
    "grid": "lockroute.studies.experiment",
    "run": "lockroute.studies.experiment",
    "simulate": "lockroute.studies.simulation",
    "stored_runs": "lockroute.studies.experiment",
    "tunable": "lockroute.core.params",
    "tune": "lockroute.studies.tuner",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
