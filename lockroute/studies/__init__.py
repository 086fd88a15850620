"""Many runs at once: comparisons, tuning, and experiments of your own."""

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
    from lockroute.studies.table import Table as Table
    from lockroute.studies.tuner import tune as tune
    from lockroute.studies.tuning import Tuning as Tuning
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
