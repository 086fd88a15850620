"""Mobile lockers, after Wang, Bi and Chen (2020): where they park, how many, on which routes."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.files.district import from_tables as from_tables
    from lockroute.mobile.auto import Auto as Auto
    from lockroute.mobile.check import distribution_points as distribution_points
    from lockroute.mobile.generator import generate as generate
    from lockroute.mobile.genetic.outer import Genetic as Genetic
    from lockroute.mobile.instance import District as District
    from lockroute.mobile.instance import Fleet as Fleet
    from lockroute.mobile.instance import Point as Point
    from lockroute.mobile.loading import load as load
    from lockroute.mobile.obstacles import NoPlanError as NoPlanError
    from lockroute.mobile.sizing import for_fleet_sizing as for_fleet_sizing
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
