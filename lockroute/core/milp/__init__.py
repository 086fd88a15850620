"""The one way to LP and MIP solvers. Every call honours its budget and Ctrl-C, and prints nothing.

`solve_mip` is python-mip with CBC. HiGHS serves where duals or a sound bound matter: stopped
early, CBC can report a bound that is above the optimum, so its bounds are never passed on.
"""

from lockroute.core.milp.cbc import solve_mip
from lockroute.core.milp.highs import solve_lp, solve_mip_with_bound
from lockroute.core.milp.model import Answer, Model
from lockroute.core.milp.warm import WarmModel

__all__ = ["Answer", "Model", "WarmModel", "solve_lp", "solve_mip", "solve_mip_with_bound"]
