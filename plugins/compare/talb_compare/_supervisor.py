"""Runs jobs in a child process, and outlives whatever they do to it."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from typing import IO, Any, TypeAlias

import attrs
import psutil

from talb_compare._job import FAILED, Job, Outcome
from talb_compare._watchdog import Watchdog
from talbcore import TalbError

_POLL_SECONDS = 0.25
# Helper threads of numerical libraries would be charged to the run's CPU time.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_Messages: TypeAlias = "queue.SimpleQueue[tuple[str, Any]]"


class _DeathError(Exception):
    pass


class _Child:
    def __init__(self) -> None:
        self.machine: dict[str, Any] = {}
        self._messages: _Messages = queue.SimpleQueue()
        # In a group of its own, Ctrl-C does not reach it and cannot cut a run short.
        self._process = psutil.Popen(
            [sys.executable, "-P", "-m", "talb_compare._worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": _import_path()},
            process_group=0 if os.name == "posix" else None,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    def run(self, job: Job) -> Outcome:
        if not self.machine:
            # On Windows, what we started is only a virtual environment's launcher.
            self._pid, self.machine = self._next(None)[1]
        watchdog = Watchdog(self._pid, job)
        with contextlib.suppress(OSError, ValueError):  # A dead child shows in its messages.
            self._process.stdin.write(pickle.dumps(job))
            self._process.stdin.flush()
        while True:
            kind, content = self._next(_POLL_SECONDS)
            if kind == "done":
                outcome: Outcome = content
                return outcome
            watchdog.hear(kind)
            if complaint := watchdog.complaint:
                self.kill()
                return Outcome(status=FAILED, error=complaint)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            for process in (self._process, *self._process.children(recursive=True)):
                process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()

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
            status = self._process.returncode or 0
            raise _DeathError(signal.strsignal(-status) if status < 0 else f"exit status {status}")
        return message


class Supervisor:
    """One job at a time. `close` may be called from another thread."""

    def __init__(self) -> None:
        self._child: _Child | None = None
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
        if not child.machine:
            raise TalbError(f"a worker process could not start ({cause})")
        error = f"it killed its worker twice ({cause})"
        return Outcome(status=FAILED, error=error, machine=child.machine)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._child:
                self._child.kill()

    def _living_child(self) -> _Child:
        with self._lock:
            if self._closed:
                raise TalbError("the comparison has stopped")
            if not self._child or not self._child.alive:
                self._child = _Child()
            return self._child


def _import_path() -> str:
    """Ours, so that the child finds the modules beside a script or a notebook."""
    return os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
