"""Runs jobs in a child process, and outlives whatever they do to it."""

import contextlib
import itertools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import IO, Any, TypeAlias

import attrs
import psutil

from talb_compare._planning.plan import RunKey
from talb_compare._storing.store import FAILED, Outcome
from talbcore import TalbError

_POLL_SECONDS = 0.25
# Helper threads of numerical libraries would be charged to the run's CPU time.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LONGEST_GAP = 1.0
_OVERRUN = 1.5
_WAITING_FOR_OTHERS = (psutil.STATUS_RUNNING, psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)


@attrs.frozen(kw_only=True)
class Job:
    """Problem and method stay pickled until they reach the process that a plugin may crash."""

    problem: bytes
    method: bytes
    seed: int
    switches: dict[str, bool]
    limit: tuple[str, float]
    patience: float


Jobs: TypeAlias = Iterator[tuple[RunKey, Job]]
Outcomes: TypeAlias = Generator[tuple[RunKey, Outcome], None, None]
"""Each run as it ends. Closing the generator ends the workers."""


class _Watchdog:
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


class _DeathError(Exception):
    pass


class _Child:
    def __init__(self) -> None:
        self.machine: dict[str, Any] = {}
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        # Our import path lets the child find the modules beside a script or a notebook.
        import_path = os.pathsep.join(map(os.path.abspath, sys.path))
        # In a group of its own, Ctrl-C does not reach it and cannot cut a run short.
        self.process = psutil.Popen(
            [sys.executable, "-P", "-m", "talb_compare._running.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": import_path},
            process_group=0 if os.name == "posix" else None,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()

    def run(self, job: Job) -> Outcome:
        if not self.machine:
            # On Windows, what we started is only a virtual environment's launcher.
            self._pid, self.machine = self._next(None)[1]
        watchdog = _Watchdog(self._pid, job)
        with contextlib.suppress(OSError, ValueError):  # A dead child shows in its messages.
            self.process.stdin.write(pickle.dumps(job))
            self.process.stdin.flush()
        while True:
            kind, content = self._next(_POLL_SECONDS)
            if kind == "done":
                outcome: Outcome = content
                return outcome
            watchdog.hear(kind)
            if complaint := watchdog.complaint:
                self.kill()
                return Outcome(status=FAILED, error=complaint)

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            for process in (self.process, *self.process.children(recursive=True)):
                process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(pipe))
        self._messages.put(("gone", None))

    def _next(self, timeout: float | None) -> tuple[str, Any]:
        try:
            message = self._messages.get(timeout=timeout)
        except queue.Empty:
            return "", None
        if message[0] == "gone":
            self.kill()
            status = self.process.returncode or 0
            raise _DeathError(signal.strsignal(-status) if status < 0 else f"exit status {status}")
        return message


class Supervisor:
    """Gives each job an idle child or a new one. Any thread may call `run` and `close`."""

    def __init__(self) -> None:
        self._children: set[_Child] = set()
        self._idle: list[_Child] = []
        self._closed = False
        self._lock = threading.Lock()

    def run(self, job: Job) -> Outcome:
        # One death may be the work of an operator or of a full memory, so it takes two.
        for _ in range(2):
            child = self._living_child()
            try:
                return attrs.evolve(child.run(job), machine=child.machine)
            except _DeathError as death:
                cause = str(death)
            finally:
                self._idle.append(child)
        if not child.machine:
            raise TalbError(f"a worker process could not start ({cause})")
        error = f"it killed its worker twice ({cause})"
        return Outcome(status=FAILED, error=error, machine=child.machine)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children:
                child.kill()

    def _living_child(self) -> _Child:
        with self._lock:
            if self._closed:
                raise TalbError("the comparison has stopped")
            while self._idle:
                if (child := self._idle.pop()).process.poll() is None:
                    return child
                self._children.remove(child)
            self._children.add(child := _Child())
            return child


def run_locally(jobs: Jobs, workers: int) -> Outcomes:
    running: dict[Future[Outcome], RunKey] = {}
    with ThreadPoolExecutor(workers) as threads, contextlib.closing(Supervisor()) as supervisor:
        while True:
            for key, job in itertools.islice(jobs, 2 * workers - len(running)):
                running[threads.submit(supervisor.run, job)] = key
            if not running:
                return
            # On Windows, Ctrl-C cannot end a wait that has no timeout.
            for future in wait(running, _POLL_SECONDS, "FIRST_COMPLETED").done:
                yield running.pop(future), future.result()
