"""The Markdown tables of docs/benchmarks.md."""

from collections.abc import Iterator
from statistics import mean
from typing import NamedTuple

from peer.cases import PEERS, Group


class Score(NamedTuple):
    case: str
    contender: str
    seed: int
    cost: float | None
    """None if there was no plan in time."""
    seconds: float


def tables(group: Group, scores: list[Score]) -> Iterator[str]:
    """Each case's mean costs over the seeds, and then each contender's means over the cases."""
    names, costs = group.contenders, {}
    for case in group.cases:
        for name in names:
            runs = [x.cost for x in scores if (x.case, x.contender) == (case.name, name)]
            costs[case.name, name] = None if None in runs else mean(runs)
        peers = [costs[case.name, name] for name in names if name in PEERS]
        costs[case.name, "best peer"] = min(filter(None, peers), default=None)
        costs[case.name, "best known"] = case.best_known

    def ratio(case: str, name: str, other: str) -> float | None:
        one, two = costs.get((case, name)), costs[case, other]
        return one / two - 1 if one and two else None

    leads = ["best peer", *(name for name in names if "overbooked" in name)]
    yield from _head("Case", "Best known", *names, *(f"Against {other}" for other in leads))
    for case in group.cases:
        cells = [costs[case.name, name] for name in ["best known", *names]]
        yield _row(
            case.name,
            *("" if cost is None else f"{cost:.1f}".removesuffix(".0") for cost in cells),
            *(_percent([ratio(case.name, "lockroute", other)]) for other in leads),
        )

    yield ""
    others = ["best known", *leads]
    yield from _head("Contender", *(f"Against {other}" for other in others), "Longest run")
    for name in names:
        yield _row(
            name,
            *(
                _percent([ratio(case.name, name, other) for case in group.cases])
                for other in others
            ),
            f"{max(x.seconds for x in scores if x.contender == name):.1f} s",
        )


def _percent(ratios: list[float | None]) -> str:
    return "" if None in ratios else f"{mean(ratios):+.2%}"


def _head(*cells: str) -> Iterator[str]:
    yield _row(*cells)
    yield "|---|" + "--:|" * (len(cells) - 1)


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
