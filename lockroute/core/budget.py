"""When to stop: a deadline, an iteration limit, or Ctrl-C."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

from lockroute.core.clock import CLOCK


@dataclass(frozen=True)
class Budget:
    """Limits that run from the moment of creation. None means no limit."""

    seconds: float | None = None
    iterations: int | None = None
    interrupt: threading.Event = field(default_factory=threading.Event, repr=False)
    started: float = field(default_factory=CLOCK.now, repr=False)

    @property
    def elapsed(self) -> float:
        return CLOCK.now() - self.started

    @property
    def seconds_left(self) -> float:
        """Infinite without a deadline, and zero after Ctrl-C."""
        if self.interrupt.is_set():
            return 0.0
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed)

    def is_spent(self, iterations: int | None = None) -> bool:
        """Whether time is up, or `iterations` (if given) have reached the limit."""
        return self.seconds_left == 0 or (iterations is not None and self.used(iterations) >= 1)

    def used(self, iterations: int = 0) -> float:
        """The share that is gone, from 0 to 1, of whichever limit is nearer."""
        share = 0.0
        if self.seconds is not None:
            share = self.elapsed / self.seconds if self.seconds else 1.0
        if self.iterations is not None:
            share = max(share, iterations / self.iterations if self.iterations else 1.0)
        return 1.0 if self.interrupt.is_set() else min(share, 1.0)

    def part(self, share: float = 1.0, *, keeping: float = 0.0) -> Self:
        """A budget from now on, of a share of the time left once `keeping` seconds are set aside.

        The iteration limit and the interrupt carry over.
        """
        if self.seconds is None:
            return replace(self, started=CLOCK.now())
        seconds = share * max(0.0, self.seconds_left - keeping)
        return replace(self, seconds=seconds, started=CLOCK.now())


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """Lets Ctrl-C end the budget, so that the best plan so far is returned.

    It raises KeyboardInterrupt as usual when pressed again, and while kernels compile. A
    handler that the caller has installed is left in charge.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def end_budget(*_: object) -> None:
        if budget.interrupt.is_set() or CLOCK.is_paused:
            raise KeyboardInterrupt
        budget.interrupt.set()

    signal.signal(signal.SIGINT, end_budget)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
