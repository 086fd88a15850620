"""The discrete-event simulation of Tenzer (2018), chapters 2 and 4."""

import warnings
from collections.abc import Iterator

import numpy as np

from lockroute.core.budget import Budget, interruptible
from lockroute.core.errors import InputWarning
from lockroute.core.fields import Count, Faults, PositiveCount
from lockroute.core.listening import ProgressOption, listening
from lockroute.crowd.online.desk import new_desk
from lockroute.crowd.online.events import advance
from lockroute.crowd.online.instance import Flow, Network
from lockroute.crowd.online.outcome import Outcome, outcome_of
from lockroute.crowd.online.policies import Policy, policy_of
from lockroute.crowd.online.programme import flow_values
from lockroute.crowd.online.summary import undeliverable_note
from lockroute.crowd.online.table import ValueTable
from lockroute.crowd.online.terms import Terms, terms_of
from lockroute.crowd.online.world import ABOARD, WAITING, Arrivals, World, new_world

MAX_DAYS = 100_000
MAX_PER_DAY = 1_000_000


def simulate(
    network: Network,
    *,
    days: int = 50,
    policy: str | Policy = "local",
    warm_up: int | None = None,
    table: ValueTable | None = None,
    detours: bool = False,
    seed: int = 0,
    progress: ProgressOption = None,
) -> Outcome:
    """Runs a network from empty lockers. Ctrl-C ends the run, and keeps the days so far.

    Args:
        network: Its points, rates, rewards and times.
        days: How long to run.
        policy: `"greedy"`, `"local"`, `"guarded"`, or a policy object.
        warm_up: The first days, which the averages leave out. By default a tenth, and at most 5.
        table: The values to decide by. By default they are computed from the network.
        detours: Whether delivery times count all of a parcel's ride. By default a ride counts
            as `travel_minutes` from pick-up to drop, plus the courier's stops, even if the points
            that she passes between them make it longer. That is what the programme assumes.
        seed: The source of the arrivals, which are the same under every policy.
        progress: True for a bar, or a function that is told the days done and the days in all.

    Warns:
        InputWarning: Names the flows that cannot be delivered. Their parcels are rejected.
    """
    policy = policy_of(policy)
    terms = terms_of(network, policy, table)
    days, warm_up, detours, seed = checked_run(network, days, warm_up, detours, seed)
    served, stranded = split_flows(network, terms)
    budget = Budget()
    with interruptible(budget), listening(progress, "days") as listener:
        for done, world in enumerate(run_days(network, terms, days, detours, seed), 1):
            tallies = world.tallies[:done]
            listener(done, days)
            if budget.is_spent():
                break
    return outcome_of(
        network,
        tallies,
        policy=policy,
        seed=seed,
        warm_up=min(warm_up, len(tallies) - 1),
        served=served,
        stranded=stranded,
        is_interrupted=len(tallies) < days,
    )


def run_days(
    network: Network, terms: Terms, days: int, detours: bool, seed: int
) -> Iterator[World]:
    """The world at the end of each day."""
    world, arrivals = new_world(network, terms, days, detours), Arrivals(network, seed)
    longest = max((len(journey.points) for journey in network.journeys), default=1)
    most_offered = min(
        int(world.lockers.capacity.max()), len(world.lockers) * terms.courier_capacity
    )
    for day in range(days):
        world, times, items = arrivals.add_day(world, day)
        desk = new_desk(terms, world.lockers, longest, min(most_offered, len(world.parcels)))
        advance(world, desk, times, items, day + 1.0)
        states, lockers = world.parcels["state"], world.lockers
        world.tallies["in_transit"][day] = np.count_nonzero(
            (states == WAITING) | (states == ABOARD)
        )
        world.tallies["full_lockers"][day] = np.count_nonzero(lockers["free"] == 0)
        yield world


def checked_run(
    network: Network, days: int, warm_up: int | None, detours: bool, seed: int
) -> tuple[int, int, bool, int]:
    faults = Faults()
    days, seed = faults.value(PositiveCount, days, "days"), faults.value(Count, seed, "seed")
    warm_up = faults.value(Count | None, warm_up, "warm_up")
    detours = faults.value(bool, detours, "detours")
    faults.raise_any()
    if days > MAX_DAYS:
        faults.add("days", f"{days:,} is above the limit of {MAX_DAYS:,}")
    if warm_up is not None and warm_up >= days:
        faults.add("warm_up", f"{warm_up} would leave none of the {days} days to measure")
    for name in "flows", "journeys":
        if (total := sum(each.per_day for each in getattr(network, name))) > MAX_PER_DAY:
            faults.add(name, f"add up to {total:,.0f} a day, and the limit is {MAX_PER_DAY:,}")
    faults.raise_any()
    return days, min(5, days // 10) if warm_up is None else warm_up, detours, seed


def split_flows(network: Network, terms: Terms) -> tuple[list[tuple[Flow, float]], list[Flow]]:
    """Those that can be delivered, each with its value, and those that cannot. Warns of these."""
    can_send = terms.has_way & (terms.empty_lockers.capacity > 0)[:, None]
    flows = flow_values(network, np.where(can_send, terms.values, np.inf))
    stranded = [flow for flow, value in flows if value == np.inf]
    if stranded:
        note = f"{undeliverable_note(stranded)} Their parcels are rejected."
        warnings.warn(note, InputWarning, stacklevel=3)
    return [(flow, value) for flow, value in flows if value < np.inf], stranded
