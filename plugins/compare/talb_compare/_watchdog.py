"""Tells a run that hangs from one that only waits for its turn on a crowded machine."""

import contextlib
import sys
import time

import psutil

from talb_compare._job import Job

_LONGEST_GAP = 1.0
_OVERRUN = 1.5
_WAITING_FOR_OTHERS = (psutil.STATUS_RUNNING, psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)


class Watchdog:
    """Charges a run for the time it computes or sleeps, not for waiting for a core or compiling."""

    def __init__(self, pid: int, job: Job) -> None:
        self._pid = pid
        kind, amount = job.limit
        self._timed = kind != "max_evaluations"
        self._allowance = job.patience + (_OVERRUN * amount if self._timed else 0)
        self._charged = 0.0
        self._compiling = False
        self._wall, self._cpu = time.monotonic(), self._cpu_seconds(0.0)

    def hear(self, message: str) -> None:
        """Take account of the time so far. `message` is the worker's, or empty after silence."""
        wall, cpu = time.monotonic(), self._cpu_seconds(self._cpu)
        if not self._compiling:
            # A long gap means that we were suspended ourselves, and saw nothing of it.
            gap, worked = min(wall - self._wall, _LONGEST_GAP), cpu - self._cpu
            asleep = not message and self._is_asleep(worked)
            self._charged += max(worked, gap) if asleep else worked
        self._wall, self._cpu = wall, cpu
        if message in ("compiling", "compiled"):
            self._compiling = message == "compiling"
        elif message == "alive" and not self._timed:
            self._charged = 0.0

    @property
    def complaint(self) -> str | None:
        if self._charged <= self._allowance:
            return None
        fault = "far past its budget" if self._timed else "without an evaluation"
        return f"it hung: it worked or slept for more than {self._allowance:g} s, {fault}"

    def _cpu_seconds(self, last: float) -> float:
        try:
            times = psutil.Process(self._pid).cpu_times()
        except psutil.Error:
            return last
        return float(times.user + times.system)

    def _is_asleep(self, worked: float) -> bool:
        if sys.platform != "linux":
            return not worked
        # A starved thread uses as little CPU as a sleeping one, but the kernel lists it as running.
        with contextlib.suppress(psutil.Error, OSError):
            states = [
                psutil.Process(thread.id).status() for thread in psutil.Process(self._pid).threads()
            ]
            return not any(state in _WAITING_FOR_OTHERS for state in states)
        return False
