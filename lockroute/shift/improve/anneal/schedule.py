"""Spends a budget: temperatures over time."""

from typing import NamedTuple

from lockroute.core.method import Run
from lockroute.shift.arrays import ShiftArrays
from lockroute.shift.improve.anneal.loop import anneal
from lockroute.shift.improve.anneal.odds import update_odds
from lockroute.shift.improve.anneal.search import new_search
from lockroute.shift.loading.loader import Loader
from lockroute.shift.loading.state import from_snapshot
from lockroute.shift.solution import Solution, plain_cost, unloaded


class Settings(NamedTuple):
    start_temperature: float
    end_temperature: float
    mean_removed: float
    longest_string: float
    blink: float


def anneal_from(arrays: ShiftArrays, start: Solution, p: Settings, run: Run) -> Solution:
    if not len(arrays.option_site) or not arrays.van_count.any():
        return unloaded(arrays)
    loader = Loader(arrays)
    loader.top_up(start)
    search = new_search(arrays, loader.state, run.rng)
    d = search.dials
    d.best_cost, d.most_routes = float("inf"), 10**6
    d.mean_removed, d.longest_string, d.blink = p.mean_removed, p.longest_string, p.blink
    d.x[:7] = 12, 4, 300, 0.1, 10, 0.1, 0.05
    anneal(loader.state, search, 1, 1)
    while not run.is_over:
        cooled = (p.end_temperature / p.start_temperature) ** run.budget.used(run.iterations)
        d.temperature = d.hop_cost * p.start_temperature * cooled
        most = (run.budget.iterations or 10**15) - run.iterations
        done = anneal(
            loader.state, search, min(most, 1 + (run.budget.iterations or 10**9) // 50), 10**6
        )
        update_odds(search.odds, 1, 0.02, 0.98)
        run.report(plain_cost(arrays, d.best_cost), done)
    return from_snapshot(search.best)
