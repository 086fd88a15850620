"""Vans that deliver to fixed lockers in one shift: the methods, the loading and the generator."""

from typing import TYPE_CHECKING

from lockroute.core.lazy import lazy_names

if TYPE_CHECKING:
    from lockroute.shift.construct.greedy import Greedy as Greedy
    from lockroute.shift.construct.petal import Petal as Petal
    from lockroute.shift.construct.pool import select_routes as select_routes
    from lockroute.shift.construct.savings import Savings as Savings
    from lockroute.shift.exact.method import Exact as Exact
    from lockroute.shift.generator import generate as generate
    from lockroute.shift.improve.ruin_recreate import Auto as Auto
    from lockroute.shift.improve.ruin_recreate import RuinRecreate as RuinRecreate
    from lockroute.shift.improve.tabu import Tabu as Tabu
    from lockroute.shift.loading.final import load as load
    from lockroute.shift.replanning.replan import carry_over as carry_over
    from lockroute.shift.replanning.replan import replan as replan
    from lockroute.shift.tsp.cache import TspCache as TspCache
else:
    __all__, __getattr__, __dir__ = lazy_names(__name__)
