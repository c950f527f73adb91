"""The process that does the runs: jobs come pickled on standard input, messages go back."""

import contextlib
import functools
import importlib.metadata
import os
import pickle
import platform
import queue
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import Any, BinaryIO

import numba.core.event

import talbcore
from talb_compare._running.supervisor import Job
from talb_compare._storing.store import FAILED, TRACE, Outcome

_HEARTBEAT_SECONDS = 0.2


class _Channel:
    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe = pipe
        self._lock = threading.Lock()
        self._last_heartbeat = 0.0

    def send(self, kind: str, content: Any = None) -> None:
        try:
            with self._lock:
                self._pipe.write(pickle.dumps((kind, content)))
                self._pipe.flush()
        except BrokenPipeError:
            os._exit(0)

    def heartbeat(self, *_: object) -> None:
        if (now := time.monotonic()) > self._last_heartbeat + _HEARTBEAT_SECONDS:
            self._last_heartbeat = now
            self.send("alive")


class _Compilations(numba.core.event.Listener):  # type: ignore[misc]
    """Tells the watchdog when numba is compiling, so that the run is not charged for it."""

    def __init__(self, channel: _Channel) -> None:
        self._channel = channel
        self._depth = 0

    def on_start(self, event: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._channel.send("compiling")

    def on_end(self, event: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._channel.send("compiled")


def main() -> None:
    # The pipes move to private descriptors, out of reach of a plugin's print() and input().
    inbox, channel = os.fdopen(os.dup(0), "rb"), _Channel(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(inbox, jobs), daemon=True).start()
    numba.core.event.register("numba:compiler_lock", _Compilations(channel))
    talbcore.registry()
    channel.send("ready", (os.getpid(), _machine()))
    while True:
        outcome = _run(jobs.get(), channel)
        sys.stdout.flush()
        channel.send("done", outcome)


def _receive(inbox: BinaryIO, jobs: "queue.SimpleQueue[Job]") -> None:
    try:
        while True:
            jobs.put(pickle.load(inbox))
    finally:
        os._exit(0)  # The parent has gone, and no one would store the run under way.


# A notebook's components keep their compiled kernels between runs.
_method = functools.lru_cache(maxsize=1024)(pickle.loads)
_rehearsed: set[bytes] = set()


@functools.lru_cache(maxsize=256)
def _problem(pickled: bytes) -> talbcore.Problem:
    problem: talbcore.Problem = pickle.loads(pickled)
    # What a problem caches is worked out now, or the first method to meet it would pay for all.
    _ = problem.arrays.positional_weights
    return problem


def _run(job: Job, channel: _Channel) -> Outcome:
    limit: dict[str, Any] = dict([job.limit])
    switches: dict[str, Any] = job.switches
    try:
        method = _method(job.method)
        solve = functools.partial(
            talbcore.solve,
            _problem(job.problem),
            method.algorithm,
            encoding=method.encoding,
            decoder=method.decoder,
            objective=method.objective,
            seed=job.seed,
            workers=1,
            on_progress=channel.heartbeat,
            **switches,
        )
        if "max_evaluations" not in limit and job.method not in _rehearsed:
            # A method's first run in a process pays for its imports. Let that not be a timed one.
            _rehearsed.add(job.method)
            solve(max_evaluations=100, cpu_limit=0.05)
        return _outcome(solve(**limit))
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        return Outcome(status=FAILED, error=f"{cause}\n{traceback.format_exc()}")


def _outcome(result: talbcore.Result) -> Outcome:
    if result.interrupted:
        return Outcome(status=FAILED, error="it was interrupted before its budget was spent")
    document, goals = result.to_json(), result.problem.front or result.problem.goals
    return Outcome(
        status=result.status,
        cycle_time=document["cycle_time"],
        mated_stations=result.mated_stations,
        stations=result.stations,
        evaluations=result.evaluations,
        seconds=result.seconds,
        cpu_seconds=result.cpu_seconds,
        trace=[
            [_number(getattr(point, name)) for name in TRACE]
            + [float(f"{value:.12g}") for value in point.goals[: len(goals)]]
            for point in result.trace
        ],
        result=document,
    )


def _number(value: Any) -> float:
    return value if isinstance(value, int) else round(float(value), 6)


def _machine() -> dict[str, Any]:
    processor = platform.machine()
    with contextlib.suppress(OSError, IndexError):
        described = Path("/proc/cpuinfo").read_text().split("model name")[1]
        processor = described.splitlines()[0].lstrip("\t :")
    return {
        "host": platform.node(),
        "processor": processor,
        "cores": os.cpu_count(),
        "system": platform.platform(),
        "python": platform.python_version(),
        **{name: importlib.metadata.version(name) for name in ("numpy", "numba", "talb-compare")},
    }


if __name__ == "__main__":
    main()
