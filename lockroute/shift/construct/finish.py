"""The last steps of a construction, each judged by loading the whole plan."""

from lockroute.shift.changes.choice import Change, Chooser, Draft
from lockroute.shift.changes.moves import Neighbourhood


def without_losses(draft: Draft, chooser: Chooser) -> Draft:
    """Removes unprofitable routes one by one, since the others may then pay."""
    while better := chooser.improved(draft, [Change(((x, None),)) for x in draft.trips]):
        draft = better
    return draft


def with_insertions(draft: Draft, neighbourhood: Neighbourhood, chooser: Chooser) -> Draft:
    """Adds the unserved locker that saves most, for as long as one pays."""
    while better := chooser.improved(draft, (Change(x) for x, _ in neighbourhood.insertions(draft))):
        draft = better
    return draft
