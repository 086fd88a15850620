"""What a problem says about its results, so that the same parts can show them all."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from lockroute.core.result import Result
from lockroute.report.network import Network
from lockroute.report.sheets import Sheet


class Figure(NamedTuple):
    """A headline figure."""

    label: str
    value: str
    note: str


@dataclass(frozen=True)
class View(ABC):
    result: Result

    template: ClassVar[str]
    """The report's template, which extends `frame.html` and is given this object as `view`."""

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def figures(self) -> list[Figure]: ...

    @property
    @abstractmethod
    def alerts(self) -> list[str]:
        """What a reader must not miss."""

    @property
    @abstractmethod
    def network(self) -> Network: ...

    @abstractmethod
    def manifest_table(self) -> Sheet:
        """The whole manifest in one table."""

    @abstractmethod
    def manifest_sheets(self) -> list[Sheet]:
        """The manifest as the sheets of a workbook."""
