"""What a checker says of a plan."""

from dataclasses import dataclass
from typing import NamedTuple

from lockroute.core.words import counted, number


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule: its code, and a sentence that names where."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Shortfall(NamedTuple):
    """Only `served` parcels got one of their first `choices` lockers, of `promised`."""

    choices: int
    promised: int
    served: int


@dataclass(frozen=True, slots=True)
class Verdict:
    """The recomputed cost and every broken rule. True if the plan is valid."""

    cost: float
    violations: tuple[Violation, ...]

    @property
    def is_valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.is_valid

    def __str__(self) -> str:
        if self.is_valid:
            return f"The plan is valid and costs {number(self.cost)}."
        heading = f"The plan is invalid: {counted(len(self.violations), 'broken rule')}."
        return "\n  ".join([heading, *map(str, self.violations)])
