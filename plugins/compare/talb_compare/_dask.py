"""Runs jobs on a Dask cluster. Each task supervises a child process, as a local worker does."""

import contextlib
import functools
import importlib.metadata
import itertools
import platform
import threading
import uuid
from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping
from typing import Any

from talb_compare._identity import installed_version
from talb_compare._job import FAILED, Job, Outcome
from talb_compare._plan import RunKey
from talb_compare._supervisor import Supervisor
from talbcore import InputError, TalbError

_IN_FLIGHT = 2000
_CONNECT_SECONDS = 10

# These live on the Dask workers.
_idle: defaultdict[str, list[Supervisor]] = defaultdict(list)
_in_use: dict[Supervisor, str] = {}
_lock = threading.Lock()


def run_on_dask(
    jobs: Iterator[tuple[RunKey, Job]], address: str, versions: Mapping[str, str | None]
) -> Generator[tuple[RunKey, Outcome], None, None]:
    """Yields each run as it ends. Every worker must have exactly the packages in `versions`."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install talb-compare's extra `dask`") from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    versions = {**versions, "talb-compare": importlib.metadata.version("talb-compare")}
    comparison = uuid.uuid4().hex
    with client:
        _vet(client, versions)
        keys = {}
        running = dask.as_completed(loop=client.loop)
        numbered = enumerate(jobs)

        def submit(count: int) -> None:
            for number, (key, job) in itertools.islice(numbered, count):
                name = f"talb-{comparison}-{number}"
                future = client.submit(_run, job, versions, comparison, key=name, priority=-number)
                keys[name] = key
                running.add(future)

        try:
            submit(_IN_FLIGHT)
            for future in running:
                yield keys.pop(future.key), _outcome(future, dask.KilledWorker)
                submit(1)
        finally:
            with contextlib.suppress(Exception):
                client.cancel([dask.Future(name, client) for name in keys])
                client.run(_dismiss, comparison, on_error="ignore")


def _outcome(future: Any, killed_worker: type[Exception]) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except killed_worker:
        return Outcome(status=FAILED, error="each Dask worker that took it died")
    except TalbError:
        raise
    except Exception as error:
        raise TalbError(
            f"the Dask cluster could not do a run ({type(error).__name__}: {error}). The finished "
            "runs are stored. The scheduler and all workers need the packages installed here."
        ) from None
    return outcome


def _vet(client: Any, versions: Mapping[str, str | None]) -> None:
    """Asks with a function of the standard library, since a worker may lack even this plugin."""
    for package, wanted in versions.items():
        answers = client.run(importlib.metadata.version, package, on_error="return")
        for worker, found in answers.items():
            _refuse_other(worker, package, wanted, found if isinstance(found, str) else None)


def _refuse_other(worker: str, package: str, wanted: str | None, found: str | None) -> None:
    if found != wanted:
        has = f"has {package} {found}" if found else f"lacks {package}"
        needed = f"{wanted} is needed" if wanted else "this machine has none"
        raise InputError(f"the Dask worker {worker} is refused: it {has}, and {needed}")


_version = functools.cache(installed_version)


def _run(job: Job, versions: Mapping[str, str | None], comparison: str) -> Outcome:
    for package, wanted in versions.items():  # This worker may have joined after the vetting.
        _refuse_other(f"on {platform.node()}", package, wanted, _version(package))
    with _lock:
        supervisor = _idle[comparison].pop() if _idle[comparison] else Supervisor()
        _in_use[supervisor] = comparison
    try:
        return supervisor.run(job)
    finally:
        with _lock:
            if _in_use.pop(supervisor, None):
                _idle[comparison].append(supervisor)


def _dismiss(comparison: str) -> None:
    with _lock:
        busy = [supervisor for supervisor, owner in _in_use.items() if owner == comparison]
        for supervisor in (*busy, *_idle.pop(comparison, ())):
            _in_use.pop(supervisor, None)
            supervisor.close()
