"""Each contender turns a shift, a time limit and a seed into a plan, and says how long it took.

A peer's clock runs while its problem is set up and solved. Imports, and the optimal loading of
its routes, are free.
"""

import multiprocessing
import time
from functools import cache, partial

import lockroute
from peer import forms
from peer.routing import call

OVERBOOKING = 0.07  # About half a locker's parcels. See docs/benchmarks.md.
_WARM_UP_SHARE = 0.5  # Of the time of `choosing`, for the routes that it starts from.


def ours(shift, seconds, seed, *, share=1.0):
    lockroute.solve(lockroute.shift.generate(lockers=5), iterations=1)  # Loads the kernels.
    began = time.perf_counter()
    plan = lockroute.solve(shift, seconds=share * seconds, seed=seed, jobs=1).plan
    return plan, time.perf_counter() - began


def peer(solver, form, shift, seconds, seed):
    """The plan is None if the solver overruns its time by a fifth and a second."""
    process = _process(solver)
    began = time.perf_counter()
    routing = form(shift)
    left = seconds - (time.perf_counter() - began)
    try:
        trips = process.apply_async(call, (solver, routing, left, seed)).get(1.2 * seconds + 1)
    except multiprocessing.TimeoutError:
        process.terminate()
        _process.cache_clear()
        return None, time.perf_counter() - began
    taken = time.perf_counter() - began
    return forms.repaired(shift, routing, trips), taken


def choosing(shift, seconds, seed):
    """Starts from the assigned form's plan: from scratch, PyVRP ends up to twice as dear."""
    start, taken = peer("pyvrp", forms.assigned, shift, _WARM_UP_SHARE * seconds, seed)
    plan, more = peer("pyvrp", partial(forms.choosing, start=start), shift, seconds - taken, seed)
    return plan, taken + more


@cache
def _process(solver):
    """OR-Tools brings a HiGHS of its own, which does not load beside ours."""
    process = multiprocessing.get_context("spawn").Pool(1)
    process.apply(call, (solver, None, 0, 0))
    return process


CONTENDERS = {
    "lockroute": ours,
    "lockroute, a tenth of the time": partial(ours, share=0.1),
    "PyVRP assigned": partial(peer, "pyvrp", forms.assigned),
    "PyVRP choosing": choosing,
    "OR-Tools assigned": partial(peer, "ortools", forms.assigned),
    "OR-Tools choosing": partial(peer, "ortools", forms.choosing),
    "PyVRP overbooked": partial(peer, "pyvrp", partial(forms.assigned, overbooking=OVERBOOKING)),
}
