"""Measures the time spent compiling and loading kernels, which no budget is charged for."""

import functools
import threading
import time
from collections.abc import Callable
from typing import Any


class _Compiling:
    """A context for such work. Nested and parallel uses count once."""

    def __init__(self) -> None:
        self.observers: list[Callable[[], None]] = []
        """Called whenever a kernel is not in the cache."""
        self._lock = threading.RLock()
        self._depth = 0
        self._spent = (0.0, 0.0)
        self._frozen = (0.0, 0.0)

    def clocks(self) -> tuple[float, float]:
        """Wall and CPU seconds, on clocks that stand still during compilation."""
        with self._lock:
            if self._depth:
                return self._frozen
            return time.perf_counter() - self._spent[0], time.process_time() - self._spent[1]

    def __enter__(self) -> None:
        with self._lock:
            self._frozen = self.clocks()
            self._depth += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            wall, cpu = self._frozen
            self._spent = (time.perf_counter() - wall, time.process_time() - cpu)
            self._depth -= 1


compiling = _Compiling()


@functools.cache
def watch_numba() -> None:
    """Count all of numba's compilation from now on, also for code that uses numba directly."""
    from numba.core import event

    def listener(on_start: Callable[[], None], on_end: Callable[[], None]) -> Any:
        methods = {"on_start": lambda *_: on_start(), "on_end": lambda *_: on_end()}
        return type("Listener", (event.Listener,), methods)()

    def notify() -> None:
        for observer in list(compiling.observers):
            observer()

    event.register("numba:compiler_lock", listener(compiling.__enter__, compiling.__exit__))
    event.register("numba:compile", listener(notify, lambda: None))
