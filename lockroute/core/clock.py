"""The clock that budgets run on. It stands still while kernels compile.

Compilation happens once per installation and takes longer than most budgets. If it counted, the
first plan that a user sees would be the worst that they ever get.
"""

import time
from dataclasses import dataclass


@dataclass
class _Clock:
    lost: float = 0.0
    paused_at: float = 0.0
    pauses: int = 0

    @property
    def is_paused(self) -> bool:
        return self.pauses > 0

    def now(self) -> float:
        return (self.paused_at if self.is_paused else time.perf_counter()) - self.lost

    def pause(self) -> None:
        if not self.is_paused:
            self.paused_at = time.perf_counter()
        self.pauses += 1

    def resume(self) -> None:
        if self.pauses == 1:
            self.lost += time.perf_counter() - self.paused_at
        self.pauses -= 1


CLOCK = _Clock()
