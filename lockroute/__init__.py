"""Plans parcel delivery through lockers: routes, which parcel goes where, and which wait.

The names here, and in the packages named here, are public and keep working in every later
release. The modules that they come from are not.
"""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names
from lockroute.core.version import __version__ as __version__

if TYPE_CHECKING:
    from lockroute import crowd as crowd
    from lockroute import mobile as mobile
    from lockroute import shift as shift
    from lockroute import studies as studies
    from lockroute.api import check as check
    from lockroute.api import solve as solve
    from lockroute.core.depot import Depot as Depot
    from lockroute.core.errors import InputError as InputError
    from lockroute.core.errors import InputWarning as InputWarning
    from lockroute.core.method import Construction as Construction
    from lockroute.core.method import Improvement as Improvement
    from lockroute.core.method import Progress as Progress
    from lockroute.core.method import Run as Run
    from lockroute.core.plan import Plan as Plan
    from lockroute.core.plan import Route as Route
    from lockroute.core.plan import Stop as Stop
    from lockroute.core.plan import Undelivered as Undelivered
    from lockroute.core.recipe import Chain as Chain
    from lockroute.core.result import Result as Result
    from lockroute.core.verdict import Verdict as Verdict
    from lockroute.files.reading import from_tables as from_tables
    from lockroute.files.reading import read as read
    from lockroute.files.writing import write as write
    from lockroute.shift.instance import Locker as Locker
    from lockroute.shift.instance import Parcel as Parcel
    from lockroute.shift.instance import Shift as Shift
    from lockroute.shift.instance import Van as Van
    from lockroute.studies.simulation import simulate as simulate

_HOMES = {
    "Chain": "lockroute.core.recipe",
    "Construction": "lockroute.core.method",
    "Depot": "lockroute.core.depot",
    "Improvement": "lockroute.core.method",
    "InputError": "lockroute.core.errors",
    "InputWarning": "lockroute.core.errors",
    "Locker": "lockroute.shift.instance",
    "Parcel": "lockroute.shift.instance",
    "Plan": "lockroute.core.plan",
    "Progress": "lockroute.core.method",
    "Result": "lockroute.core.result",
    "Route": "lockroute.core.plan",
    "Run": "lockroute.core.method",
    "Shift": "lockroute.shift.instance",
    "Stop": "lockroute.core.plan",
    "Undelivered": "lockroute.core.plan",
    "Van": "lockroute.shift.instance",
    "Verdict": "lockroute.core.verdict",
    "check": "lockroute.api",
    "from_tables": "lockroute.files.reading",
    "crowd": "lockroute.crowd",
    "mobile": "lockroute.mobile",
    "read": "lockroute.files.reading",
    "shift": "lockroute.shift",
    "simulate": "lockroute.studies.simulation",
    "solve": "lockroute.api",
    "studies": "lockroute.studies",
    "write": "lockroute.files.writing",
}
if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
