"""Does the runs of an experiment that its store lacks."""

import contextlib
import datetime
import fnmatch
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import attrs
from rich.console import Console
from rich.progress import BarColumn, Progress, TimeElapsedColumn

from talb_compare._common import PATIENCE, notice
from talb_compare._planning.experiment import SWITCHES, as_list, whole_number
from talb_compare._planning.identity import terms
from talb_compare._planning.loose_code import pickled
from talb_compare._planning.plan import Instance, RunKey
from talb_compare._planning.planner import Prepared
from talb_compare._running.cluster import run_on_dask
from talb_compare._running.repeats import Essence, difference
from talb_compare._running.supervisor import Job, Jobs, Outcomes, run_locally
from talb_compare._storing.store import FAILED, Store, open_store
from talbcore import InputError, counted

_MOST_SHOWN = 10
_EVALUATIONS_A_SECOND = 100_000
_LOG_SECONDS = 60
_Backlog: TypeAlias = dict[RunKey, tuple[Instance, str]]
"""The runs to do, each with its instance and its method's label."""


@attrs.frozen(kw_only=True)
class Execution:
    """Where and how the runs are done. None of this changes their results."""

    workers: int = 1
    scheduler: str | None = None
    patience: float = PATIENCE
    retry_failed: bool = False
    rerun: list[str] = attrs.field(default=None, converter=as_list)
    quiet: bool = False

    def __attrs_post_init__(self) -> None:
        whole_number("workers", self.workers, 1)
        if not self.patience > 0:
            raise InputError(f"patience must be a number of seconds above 0, not {self.patience}")

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> "Execution":
        return cls(**{key: settings[key] for key in attrs.fields_dict(cls) if key in settings})


def preview(prepared: Prepared, path: Path, execution: Execution) -> Iterator[str]:
    """What `run` would do."""
    with open_store(path) if path.exists() else contextlib.nullcontext() as store:
        yield from _backlog(prepared, store, execution)[1]
    for method in prepared.plan.methods:
        composed = (prepared.methods[key].method.label for key in method.keys if key)
        yield f"  {method.label}: {' or '.join(dict.fromkeys(composed))}"


def run(prepared: Prepared, path: Path, execution: Execution) -> None:
    with open_store(path, create=True) as store:
        backlog, notices = _backlog(prepared, store, execution)
        jobs = _jobs(prepared, backlog, execution.patience)
        store.save_plan(prepared)
        earlier = dict(_repeatable(store, backlog)) if execution.rerun else {}
        if execution.rerun:  # At once, so that resuming cannot mix the old runs with the new.
            store.discard(backlog)
        if execution.scheduler and backlog:
            described = (method.description for method in prepared.methods.values())
            versions = dict(pair for one in described for pair in one["versions"].items())
            outcomes = run_on_dask(jobs, execution.scheduler, versions)
        else:
            outcomes = run_locally(jobs, execution.workers)
        shown = outcomes if execution.quiet else _with_progress(outcomes, backlog, notices)
        changed = 0
        with contextlib.closing(outcomes), contextlib.closing(shown):
            for key, outcome in shown:
                store.add(key, outcome, prepared.methods[key.method].source)
                cause = key in earlier and difference(earlier[key], Essence.of(outcome))
                if cause and (changed := changed + 1) <= _MOST_SHOWN:
                    instance, label = backlog[key]
                    notice(f"Changed: {label} on {instance.name}, seed {key.seed}: {cause}.")
        if changed or (earlier and not execution.quiet):
            repeatable = counted(len(earlier), "repeatable run")
            notice(f"Of {repeatable}, {changed or 'none'} came out differently.")


def _repeatable(store: Store, keys: Iterable[RunKey]) -> Iterator[tuple[RunKey, Essence]]:
    """The stored runs that should come out the same again."""
    for key in keys:
        if key.limit[0] == "max_evaluations" and store.get(key, "status") not in (None, (FAILED,)):
            with contextlib.suppress(InputError):  # Doing it again is how a damaged run is mended.
                yield key, Essence.of(store.outcome(key))


def _backlog(
    prepared: Prepared, store: Store | None, execution: Execution
) -> tuple[_Backlog, list[str]]:
    """The runs still to do, and what the user should know before they start."""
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
    limits = [instance.limit for instance, _ in runs.values()]
    timed = limits and all(kind != "max_evaluations" for kind, _ in limits)
    cost = f", at most {_duration(sum(at for _, at in limits))} on one core" if timed else ""
    notices = [f"{plan.name}: {counted(stored, 'run')} stored, {len(runs):,} to do{cost}."]
    notices += [f"Skipped: {skipped.method}: {skipped.reason}" for skipped in plan.skipped]
    notices += plan.table_notes
    if outdated:
        notices.append(
            f"The code of {', '.join(outdated)} was edited after some stored runs, with "
            "no new version. They are kept; --rerun LABEL does a method's runs again."
        )
    return runs, notices


def _matching(labels: list[str], patterns: list[str]) -> set[str]:
    matching = set()
    for pattern in patterns:
        found = [pattern] if pattern in labels else fnmatch.filter(labels, pattern)
        if not found:
            raise InputError(f"--rerun {pattern!r} matches none of: {', '.join(labels)}")
        matching.update(found)
    return matching


def _jobs(prepared: Prepared, backlog: _Backlog, patience: float) -> Jobs:
    # A copy leaves behind the arrays that the original has cached.
    problems = {key: pickled(attrs.evolve(it), terms(it)) for key, it in prepared.problems.items()}
    methods = {
        key: pickled(it.method, attrs.astuple(it.method, recurse=False))
        for key, it in prepared.methods.items()
    }

    def job(key: RunKey) -> tuple[RunKey, Job]:
        return key, Job(
            problem=problems[key.instance],
            method=methods[key.method],
            seed=key.seed,
            switches={name: prepared.methods[key.method].description[name] for name in SWITCHES},
            limit=key.limit,
            patience=patience,
        )

    return map(job, backlog)


def _with_progress(outcomes: Outcomes, backlog: _Backlog, notices: list[str]) -> Outcomes:
    """A live bar on a terminal, a line a minute in a log. Runs weigh as much as their budgets."""
    for text in notices:
        notice(text)
    console = Console(stderr=True, highlight=False)
    live = console.is_terminal or console.is_jupyter
    columns = TimeElapsedColumn(), BarColumn(), "{task.description}"
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=2)
    total = sum(_weight(instance) for instance, _ in backlog.values())
    task = bar.add_task(f"0 of {len(backlog):,} runs", total=total)
    started = logged = time.monotonic()
    failed, weight, said = 0, 0.0, set[tuple[str, str]]()
    with bar if live else contextlib.nullcontext():
        for done, (key, outcome) in enumerate(outcomes, 1):
            yield key, outcome
            instance, label = backlog[key]
            if outcome.status == FAILED and (failed := failed + 1) <= _MOST_SHOWN:
                notice(f"Failed: {label} on {instance.name}: {outcome.error.splitlines()[0]}")
            for text in (outcome.result or {}).get("notices", ()):
                if (label, text) not in said:
                    said.add((label, text))
                    notice(f"{label} on {instance.name}: {text}")
            weight, now = weight + _weight(instance), time.monotonic()
            left = _duration((now - started) * max(total / weight - 1, 0))
            failures = f", {failed:,} failed" if failed else ""
            text = f"{done:,} of {len(backlog):,} runs{failures}, about {left} left"
            bar.update(task, completed=weight, description=text)
            if not live and now > logged + _LOG_SECONDS:
                logged = now
                notice(text)


def _weight(instance: Instance) -> float:
    kind, amount = instance.limit
    if kind == "max_evaluations":  # An evaluation takes longer the more tasks there are.
        return amount * instance.tasks / 200 / _EVALUATIONS_A_SECOND
    return amount


def _duration(seconds: float) -> str:
    fits = seconds < datetime.timedelta.max.total_seconds()
    return str(datetime.timedelta(seconds=round(seconds))) if fits else f"{seconds:.3g} s"
