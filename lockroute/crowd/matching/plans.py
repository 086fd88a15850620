"""From columns to a plan in the user's ids, and back."""

from collections.abc import Iterable

from lockroute.core.plan import Plan
from lockroute.crowd.matching.check import Audit
from lockroute.crowd.matching.packing import Packing
from lockroute.crowd.matching.segments import Choice, Column, Graph
from lockroute.crowd.plan import CrowdPlan, Leg, ParcelPath, plan_for


def to_plan(graph: Graph, choice: Choice, stranded: Iterable[Column] = ()) -> CrowdPlan:
    waiting = [iter(batch.parcels) for batch in graph.batches]

    def paths(columns: Iterable[Column]) -> tuple[ParcelPath, ...]:
        given = sorted((next(waiting[x.batch]), x.segments) for x in columns)
        return tuple(
            ParcelPath(graph.instance.parcels[parcel].id, tuple(_leg(graph, x) for x in segments))
            for parcel, segments in given
        )

    revenue = sum(graph.batches[column.batch].revenue for column in choice)
    pay = float(sum(graph.pay[segment] for column in choice for segment in column.segments))
    return CrowdPlan(
        paths=paths(choice),
        stranded=paths(stranded),
        cost=pay - revenue,
        cost_parts={"revenue": 0.0 - revenue, "pay": pay},
    )


def to_choice(graph: Graph, plan: Plan) -> Choice:
    """The paths of any plan that are valid and fit together."""
    instance, audit = graph.instance, Audit(graph.instance)
    couriers = {courier.id: number for number, courier in enumerate(instance.couriers)}
    batches = {instance.parcels[x].id: n for n, b in enumerate(graph.batches) for x in b.parcels}
    columns = []
    for path in plan_for("matching", plan).paths:
        if path.parcel not in batches:
            continue
        # Stated times go stale when a courier's trip moves, though the path may still work.
        if any(fault.rule != "wrong_time" for fault in audit.path_faults(path)):
            continue
        found = [
            graph.find(couriers[x.courier], instance.index[x.origin], instance.index[x.destination])
            for x in path.legs
        ]
        segments = tuple(segment for segment in found if segment is not None)
        if len(segments) == len(found) and segments[-1] in graph.batches[batches[path.parcel]].last:
            columns.append(Column(batches[path.parcel], segments))
    return Packing(graph, columns).choice


def _leg(graph: Graph, segment: int) -> Leg:
    places = graph.instance.places
    return Leg(
        graph.instance.couriers[graph.courier[segment]].id,
        places[graph.origin[segment]].id,
        places[graph.destination[segment]].id,
        departure=float(graph.depart[segment]),
        arrival=float(graph.arrive[segment]),
        pay=round(float(graph.pay[segment]), 9),
    )
