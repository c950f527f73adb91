"""The limits of a run, or of a part that it delegates, and how much of them is used."""

import math
import threading

from talbcore._kernels.jit.compiling import compiling


class Budget:
    """A limit of `None` is none. What a part uses also counts for the budget that it is within."""

    def __init__(
        self,
        seconds: float | None = None,
        cpu_seconds: float | None = None,
        evaluations: int | None = None,
        within: "Budget | None" = None,
    ) -> None:
        self._started, self._lock = compiling.clocks(), threading.Lock()
        self._limits = [math.inf if n is None else n for n in (seconds, cpu_seconds, evaluations)]
        self._within = within
        self.evaluations = 0
        self.reserve = 0.0
        """Seconds that are kept back, for checking a very large line."""

    def clocks(self) -> tuple[float, float]:
        """Wall and CPU seconds so far, without those spent compiling."""
        wall, cpu = compiling.clocks()
        return wall - self._started[0], cpu - self._started[1]

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations
        if self._within:
            self._within.count(evaluations)

    @property
    def seconds_left(self) -> float:
        wall, cpu = self.clocks()
        outer = self._within.seconds_left if self._within else math.inf
        own = min(self._limits[0] - wall, self._limits[1] - cpu) - self.reserve
        return max(0.0, min(own, outer))

    @property
    def evaluations_left(self) -> float:
        outer = self._within.evaluations_left if self._within else math.inf
        return max(0, min(self._limits[2] - self.evaluations, outer))

    def spent(self, *, repeatably: bool = False) -> float:
        """The share used of the outermost budget's nearest limit, or of its evaluations if any."""
        if self._within:
            return self._within.spent(repeatably=repeatably)
        used = zip((*self.clocks(), self.evaluations), self._limits, strict=True)
        shares = [amount / limit for amount, limit in used]
        return min(1.0, shares[2] if repeatably and self._limits[2] < math.inf else max(shares))
