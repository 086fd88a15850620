"""A value table in a few lines of text."""

import math
from collections.abc import Sequence

import numpy as np

from lockroute.core.result import Result
from lockroute.core.words import counted, number, some_of
from lockroute.crowd.online.instance import Flow
from lockroute.crowd.online.programme import flow_values
from lockroute.crowd.online.table import ValueTable, as_array


def summary(result: Result) -> str:
    network, table = result.instance, result.plan
    assert isinstance(table, ValueTable)
    values, size = as_array(table), len(network.points)
    flows = flow_values(network, values)
    served = [(flow, value) for flow, value in flows if value < math.inf]
    couriers = sum(journey.per_day for journey in network.journeys)
    lines = [
        f"{network.name or 'Network'}: {counted(size, 'point')}, "
        f"{number(couriers)} couriers a day on {counted(len(network.journeys), 'journey')}",
        f"A parcel can travel between {np.isfinite(values).sum() - size} "
        f"of {size * (size - 1)} pairs of points.",
    ]
    if served:
        parcels = sum(flow.per_day for flow, _ in served)
        dearest, most = max(served, key=lambda pair: pair[1])
        lines += [
            f"Cost {number(result.cost)} a day for {number(parcels)} parcels: "
            f"{number(result.cost / parcels)} each, in handling rewards and delay",
            f"Dearest flow: {dearest.origin} to {dearest.destination}, at {number(most)} a parcel",
        ]
    if stranded := [flow for flow, value in flows if value == math.inf]:
        lines.append(undeliverable_note(stranded))
    lines += [
        "",
        f"Solved exactly in {result.seconds:.1f} s, for unlimited room and no stop rewards. "
        "Simulate to include them.",
    ]
    return "\n".join(lines)


def undeliverable_note(flows: Sequence[Flow]) -> str:
    names = some_of([f"{flow.origin} to {flow.destination}" for flow in flows], 20)
    return f"No chain of journeys can deliver {counted(len(flows), 'flow')}: {names}."
