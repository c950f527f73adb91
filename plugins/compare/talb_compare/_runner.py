"""Does the runs of an experiment that its store lacks."""

import contextlib
import fnmatch
import pickle
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from talb_compare._dask import run_on_dask
from talb_compare._defaults import PATIENCE
from talb_compare._document import counted
from talb_compare._experiment import whole_number
from talb_compare._job import FAILED, Job
from talb_compare._local import run_locally
from talb_compare._loose_code import pickled
from talb_compare._plan import Instance, Plan, RunKey
from talb_compare._planning import Prepared
from talb_compare._progress import Progress, duration
from talb_compare._store import Store, open_store
from talbcore import InputError

_FAILURES_SHOWN = 10
_EVALUATIONS_A_SECOND = 100_000


@attrs.frozen(kw_only=True)
class Execution:
    """Where and how the runs are done. None of this changes their results."""

    workers: int = 1
    scheduler: str | None = None
    patience: float = PATIENCE
    retry_failed: bool = False
    rerun: Sequence[str] = ()
    quiet: bool = False

    def __attrs_post_init__(self) -> None:
        whole_number("workers", self.workers, 1)
        if not self.patience > 0:
            raise InputError(f"patience must be a number of seconds above 0, not {self.patience}")


@attrs.frozen
class Backlog:
    """The runs to do, each with its instance and its method's label."""

    runs: dict[RunKey, tuple[Instance, str]]
    stored: int
    outdated: list[str]

    def notices(self, plan: Plan) -> Iterator[str]:
        limits = [instance.limit for instance, _ in self.runs.values()]
        timed = limits and all(kind != "max_evaluations" for kind, _ in limits)
        cost = f", at most {duration(sum(at for _, at in limits))} on one core" if timed else ""
        yield f"{plan.name}: {counted(self.stored, 'run')} stored, {len(self.runs):,} to do{cost}."
        for skipped in plan.skipped:
            yield f"Skipped: {skipped.method}: {skipped.reason}"
        if self.outdated:
            yield (
                f"The code of {', '.join(self.outdated)} was edited after some stored runs, with "
                "no new version. They are kept; --rerun LABEL does a method's runs again."
            )


def _backlog(prepared: Prepared, store: Store | None, execution: Execution) -> Backlog:
    plan = prepared.plan
    again = _matching([method.label for method in plan.methods], execution.rerun)
    runs, stored, outdated = {}, 0, {}
    for row, column, _, key in plan.runs():
        label = plan.methods[column].label
        found = store.get(key, "status", "source") if store and label not in again else None
        if not found or (found[0] == FAILED and execution.retry_failed):
            runs[key] = (plan.instances[row], label)
            continue
        stored += 1
        if found[1] != prepared.methods[key.method].source:
            outdated[label] = True
    return Backlog(runs, stored, list(outdated))


def preview(prepared: Prepared, path: Path, execution: Execution) -> Iterator[str]:
    """What `run` would do."""
    with open_store(path) if path.exists() else contextlib.nullcontext() as store:
        yield from _backlog(prepared, store, execution).notices(prepared.plan)
    for method in prepared.plan.methods:
        composed = (prepared.methods[key].method.label for key in method.keys if key)
        yield f"  {method.label}: {' or '.join(dict.fromkeys(composed))}"


def run(prepared: Prepared, path: Path, execution: Execution) -> None:
    with open_store(path, create=True) as store:
        _run(prepared, store, execution)


def _run(prepared: Prepared, store: Store, execution: Execution) -> None:
    methods = prepared.methods
    waiting = _backlog(prepared, store, execution)
    jobs = _jobs(prepared, waiting, execution.patience)
    store.save_plan(prepared.plan, {key: method.description for key, method in methods.items()})
    if execution.rerun:  # At once, so that resuming cannot mix the old runs with the new.
        store.discard(waiting.runs)
    if execution.scheduler and waiting.runs:
        versions = {n: v for m in methods.values() for n, v in m.description["versions"].items()}
        outcomes = run_on_dask(jobs, execution.scheduler, versions)
    else:
        outcomes = run_locally(jobs, execution.workers)
    weight = sum(_weight(instance) for instance, _ in waiting.runs.values())
    failures = 0
    progress = Progress(len(waiting.runs), weight, quiet=execution.quiet)
    with progress, contextlib.closing(outcomes):
        for notice in waiting.notices(prepared.plan):
            progress.say(notice)
        for key, outcome in outcomes:
            store.add(key, outcome, methods[key.method].source)
            instance, label = waiting.runs[key]
            failed = outcome.status == FAILED
            progress.advance(_weight(instance), failed=failed)
            failures += failed
            if failed and failures <= _FAILURES_SHOWN:
                progress.say(f"Failed: {label} on {instance.name}: {outcome.error.splitlines()[0]}")


def _matching(labels: list[str], patterns: Sequence[str]) -> set[str]:
    matching = set()
    for pattern in patterns:
        found = [pattern] if pattern in labels else fnmatch.filter(labels, pattern)
        if not found:
            raise InputError(f"--rerun {pattern!r} matches none of: {', '.join(labels)}")
        matching.update(found)
    return matching


def _jobs(prepared: Prepared, waiting: Backlog, patience: float) -> Iterator[tuple[RunKey, Job]]:
    # A copy leaves behind the arrays that the original has cached.
    problems = {key: pickle.dumps(attrs.evolve(one)) for key, one in prepared.problems.items()}
    methods = {key: pickled(composed.method) for key, composed in prepared.methods.items()}

    def job(key: RunKey) -> tuple[RunKey, Job]:
        return key, Job(
            problem=problems[key.instance],
            method=methods[key.method],
            seed=key.seed,
            iterative=prepared.methods[key.method].description["iterative"],
            limit=waiting.runs[key][0].limit,
            patience=patience,
        )

    return map(job, waiting.runs)


def _weight(instance: Instance) -> float:
    kind, amount = instance.limit
    if kind == "max_evaluations":  # An evaluation takes longer the more tasks there are.
        return amount * instance.tasks / 200 / _EVALUATIONS_A_SECOND
    return amount
