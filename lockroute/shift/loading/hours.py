"""Opening hours in kernels: when a route is late, and which of its stops are to blame."""

from lockroute.core.kernel import kernel
from lockroute.shift.arrays import SLACK_MINUTES
from lockroute.shift.loading.state import NONE, State


@kernel
def time_route(state: State, index: int) -> None:
    """Sets each stop's earliest `departure` and its `deadline` for starting, as loaded now."""
    rules, route = state.rules, state.routes[index]
    here, clock = 0, 0.0
    for position in range(route.length):
        there = state.stops[index, position]
        site = state.sites[there]
        clock = max(clock + min(state.travel[here, there], rules.no_road), site.opens)
        clock += site.stop_minutes + rules.unload_minutes * site.load[0]
        here, site.departure = there, clock
    there, clock = 0, state.vans[route.van].shift_minutes + SLACK_MINUTES
    for position in range(route.length - 1, -1, -1):
        here = state.stops[index, position]
        site = state.sites[here]
        clock -= min(state.travel[here, there], rules.no_road)
        clock = min(clock, site.closes + SLACK_MINUTES)
        clock -= site.stop_minutes + rules.unload_minutes * site.load[0]
        there, site.deadline = here, clock


@kernel
def tight_stretch(state: State, index: int, position: int, extra: float) -> tuple[int, int]:
    """The positions `first:end` at which unloading less helps a stop take `extra` minutes longer.

    That is the shortest stretch around it that, begun at opening time, would end too late.
    Gives NONE twice if there is time enough. The route's times must be up to date.
    """
    rules, route, stops = state.rules, state.routes[index], state.stops
    site = state.sites[stops[index, position]]
    start = site.departure - site.stop_minutes - rules.unload_minutes * site.load[0]
    if start + extra <= site.deadline:
        return NONE, NONE

    first, latest = position, site.deadline - extra
    while first > 0 and state.sites[stops[index, first]].opens <= latest:
        first -= 1
        site = state.sites[stops[index, first]]
        latest -= state.travel[stops[index, first], stops[index, first + 1]]
        latest -= site.stop_minutes + rules.unload_minutes * site.load[0]
    end, clock = position + 1, state.sites[stops[index, position]].departure + extra
    while end < route.length and clock <= state.sites[stops[index, end - 1]].closes + SLACK_MINUTES:
        site = state.sites[stops[index, end]]
        clock += state.travel[stops[index, end - 1], stops[index, end]]
        clock += site.stop_minutes + rules.unload_minutes * site.load[0]
        end += 1
    return first, end
