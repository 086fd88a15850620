"""The last steps of a construction, each judged by loading the whole plan."""

from lockroute.shift.changes.choice import Chooser, Draft, change
from lockroute.shift.changes.moves import Neighbourhood
from lockroute.shift.changes.trips import Router
from lockroute.shift.construct.fill import filled, first_trips

_PRESSED = 0.5  # Once this share of the time is used, some step may have been cut short.


def reordered(draft: Draft, router: Router, chooser: Chooser) -> Draft:
    """With the TSP engine's order wherever that is shorter, unless the loading suffers more."""
    trips = dict(draft.trips)
    for number, trip in draft.trips.items():
        other = None if chooser.budget.is_spent() else router.trip(trip.van, trip.sites)
        trips[number] = other if other and other.cost < trip.cost else trip
    return draft if trips == draft.trips else _cheapest(draft, chooser.draft(trips, draft.placed))


def finished(draft: Draft, router: Router, chooser: Chooser, nearest: int) -> Draft:
    """Removes unprofitable routes and inserts lockers that pay, until neither helps.

    Routes go one by one, since the others may then pay. Under the parcels' rules, where many
    sites are only alternatives to others, single stops go too.
    """
    if chooser.budget.is_spent():
        return draft
    neighbourhood = Neighbourhood(router, nearest)
    while True:
        removals = (change((number, None)) for number in draft.trips)
        better = chooser.improved(draft, removals)
        better = better or chooser.improved(draft, neighbourhood.insertions(draft))
        if router.arrays.has_parcel_rules:
            better = better or chooser.improved(draft, neighbourhood.drops(draft))
        if better is None:
            return draft
        draft = better


class Fallback:
    """Routes by insertion, made first, for a slower construction that may run out of time."""

    def __init__(self, router: Router, chooser: Chooser) -> None:
        self._router, self._chooser, self._budget = router, chooser, chooser.budget
        self._trips = [] if self._budget.seconds is None else first_trips(router, self._budget)

    def rescued(self, draft: Draft) -> Draft:
        """If time was short, the best of the draft, that with gaps filled, and the fallback."""
        if self._budget.used() < _PRESSED:
            return draft
        completed = filled(self._router, list(draft.trips.values()), self._budget)
        others = [trips for trips in (completed, self._trips) if {*trips} - {*draft.trips.values()}]
        best = _cheapest(draft, *(self._chooser.draft(dict(enumerate(x))) for x in others))
        return reordered(best, self._router, self._chooser)


def _cheapest(*drafts: Draft) -> Draft:
    return min(drafts, key=lambda draft: draft.cost)
