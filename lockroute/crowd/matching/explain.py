"""Why each parcel that a plan leaves is not delivered."""

import math
from dataclasses import replace

import numpy as np

from lockroute.core.budget import Budget
from lockroute.core.plan import Undelivered
from lockroute.core.words import number
from lockroute.crowd.matching.instance import Parcel
from lockroute.crowd.matching.pricing import Prices, offers
from lockroute.crowd.matching.segments import TIE, Graph
from lockroute.crowd.plan import CrowdPlan


def explain(graph: Graph, plan: CrowdPlan, budget: Budget) -> tuple[Undelivered, ...]:
    delivered = {path.parcel for path in plan.paths}
    stranded = {path.parcel: path.legs[-1].destination for path in plan.stranded}
    parcels, left = graph.instance.parcels, {}
    batches = {
        n: [x for x in b.parcels if parcels[x].id not in delivered]
        for n, b in enumerate(graph.batches)
    }
    least_pay = _least_pay(graph, [n for n, waiting in batches.items() if waiting], budget)
    for batch, waiting in batches.items():
        for index in waiting:
            parcel = parcels[index]
            if parcel.id in stranded:
                reason, remedy = "stranded", f"no one fetched it from {stranded[parcel.id]}"
            else:
                reason, remedy = _reason(graph, parcel, least_pay[batch])
            left[index] = Undelivered(parcel.id, reason, remedy=remedy)
    return tuple(left[index] for index in sorted(left))


def _least_pay(graph: Graph, batches: list[int], budget: Budget) -> dict[int, float]:
    """With every courier free. Infinite without a path, and NaN if time ran out first."""
    plenty, worth = 1 + float(graph.pay.sum()), np.zeros(len(graph.batches))
    worth[batches] = plenty
    found = {}
    for offer in offers(graph, replace(Prices.of_pay(graph), worth=worth), least_gain=0.0):
        found[offer.batch] = float(offer.sweep.cost[offer.ends[0]])
        if budget.is_spent():
            return dict.fromkeys(batches, math.nan) | found
    return dict.fromkeys(batches, math.inf) | found


def _reason(graph: Graph, parcel: Parcel, least_pay: float) -> tuple[str, str]:
    if math.isnan(least_pay):
        return "search_ended", "allow more time"
    if least_pay < parcel.revenue:
        return "couriers_taken", "its couriers or hubs serve other parcels; add some, or capacity"
    if least_pay < math.inf:
        return "not_worth_it", f"the pay would be {number(least_pay)} or more; raise its revenue"
    instance, ends = graph.instance, f"from {parcel.origin} to {parcel.destination}"
    origin, destination = instance.index[parcel.origin], instance.index[parcel.destination]
    km = instance.km[origin, destination]
    if km == math.inf:
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        km = dijkstra(csgraph_from_dense(instance.km, math.inf), indices=origin)[destination]
    if km == math.inf:
        return "unreachable", f"no road leads {ends}"
    soonest = parcel.ready + 60 * km / instance.speed_kmh
    if parcel.window is not None and soonest > parcel.window[1] + TIE:
        return "window_impossible", f"it cannot arrive before minute {number(soonest)}"
    return "no_courier", f"no chain of couriers leads {ends} in time; add hubs or allow more detour"
