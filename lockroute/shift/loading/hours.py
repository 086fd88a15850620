"""Opening hours in kernels: when a route is late, and which of its stops are to blame."""

from lockroute.core.kernel import inlined, kernel
from lockroute.core.types import Record
from lockroute.shift.arrays import SLACK_MINUTES
from lockroute.shift.loading.state import NONE, State


@inlined
def _stay(site: Record, rules: Record) -> float:
    return float(site.stop_minutes + rules.unload_minutes * site.load[0])


@kernel
def time_route(state: State, index: int) -> None:
    """Sets each stop's earliest `departure` and its `deadline` for starting, as loaded now."""
    rules, route, legs = state.rules, state.routes[index], state.legs[index]
    clock = 0.0
    for position in range(route.length):
        site = state.sites[state.stops[index, position]]
        clock = site.departure = max(clock + legs[position], site.opens) + _stay(site, rules)
    clock = state.vans[route.van].shift_minutes + SLACK_MINUTES - legs[route.length]
    for position in range(route.length - 1, -1, -1):
        site = state.sites[state.stops[index, position]]
        site.deadline = min(clock, site.closes + SLACK_MINUTES) - _stay(site, rules)
        clock = site.deadline - legs[position]


@kernel
def tight_stretch(state: State, index: int, position: int, extra: float) -> tuple[int, int]:
    """The positions `first:end` at which unloading less helps a stop take `extra` minutes longer.

    That is the shortest stretch around it that, begun at opening time, would end too late.
    Gives NONE twice if there is time enough. The route's times must be up to date.
    """
    rules, sites, stops = state.rules, state.sites, state.stops
    site = sites[stops[index, position]]
    if site.departure - _stay(site, rules) + extra <= site.deadline:
        return NONE, NONE

    first, latest = position, site.deadline - extra
    while first > 0 and sites[stops[index, first]].opens <= latest:
        latest -= state.legs[index, first] + _stay(sites[stops[index, first - 1]], rules)
        first -= 1
    end, clock = position + 1, site.departure + extra
    while end < state.routes[index].length and clock <= site.closes + SLACK_MINUTES:
        site = sites[stops[index, end]]
        end, clock = end + 1, clock + state.legs[index, end] + _stay(site, rules)
    return first, end
