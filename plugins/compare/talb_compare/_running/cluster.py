"""Runs jobs on a Dask cluster. Each task supervises a child process, as a local worker does."""

import contextlib
import functools
import importlib.metadata
import itertools
import platform
import uuid
from collections.abc import Mapping
from typing import Any

from talb_compare._planning.identity import installed_version
from talb_compare._running.supervisor import Job, Jobs, Outcomes, Supervisor
from talb_compare._storing.store import FAILED, Outcome
from talbcore import InputError, TalbError

_IN_FLIGHT = 2000
_CONNECT_SECONDS = 10

_supervisors: dict[str, Supervisor] = {}
"""On each Dask worker, by comparison."""
_version = functools.cache(installed_version)


def run_on_dask(jobs: Jobs, address: str, versions: Mapping[str, str | None]) -> Outcomes:
    """Run the jobs on a cluster, whose workers must have exactly the packages in `versions`."""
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
    """Check the workers' packages, by the standard library alone: they may lack this plugin."""
    for package, wanted in versions.items():
        answers = client.run(importlib.metadata.version, package, on_error="return")
        for worker, found in answers.items():
            _refuse_other(worker, package, wanted, found if isinstance(found, str) else None)


def _refuse_other(worker: str, package: str, wanted: str | None, found: str | None) -> None:
    if found != wanted:
        has = f"has {package} {found}" if found else f"lacks {package}"
        needed = f"{wanted} is needed" if wanted else "this machine has none"
        raise InputError(f"the Dask worker {worker} is refused: it {has}, and {needed}")


def _run(job: Job, versions: Mapping[str, str | None], comparison: str) -> Outcome:
    for package, wanted in versions.items():  # This worker may have joined after the vetting.
        _refuse_other(f"on {platform.node()}", package, wanted, _version(package))
    return _supervisors.setdefault(comparison, Supervisor()).run(job)


def _dismiss(comparison: str) -> None:
    """It stays, closed, so that a task that starts late leaves no process behind."""
    _supervisors.setdefault(comparison, Supervisor()).close()
