"""`talb compare` and `talb report` for Python. The work is imported only when it is asked for."""

import contextlib
import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import talbcore
from talb_compare._defaults import NAME, PATIENCE, RUNS
from talb_compare._report import Report

if TYPE_CHECKING:
    from talb_compare._experiment import Experiment

PathLike: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "talbcore.Problem | PathLike"


def compare(
    instances: "Source | Iterable[Source]",
    algorithms: Any,
    *,
    encodings: Any = None,
    decoders: Any = None,
    objectives: Any = None,
    iterative: bool | Sequence[bool] = True,
    as_published: bool = False,
    runs: int = RUNS,
    seed: int = 0,
    max_evaluations: int | Sequence[int] | None = None,
    time_limit: float | Sequence[float] | None = None,
    cpu_limit: float | Sequence[float] | None = None,
    tau: float | Sequence[float] | None = None,
    reference: str = "best",
    blocks: str | None = None,
    name: str = NAME,
    store: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    patience: float = PATIENCE,
    retry_failed: bool = False,
    rerun: str | Sequence[str] = (),
    quiet: bool = False,
    **reading: Any,
) -> Report:
    """Run every combination of the components on problems, files or folders.

    Components are specs such as `"sa:cooling=0.9"`, classes or objects, packaged or not, singly
    or in lists. `reading` holds options of `talbcore.read`. The other arguments are as the flags of
    `talb compare`. Without a `store`, the runs are not kept.
    """
    from talb_compare._experiment_file import READING, checked
    from talb_compare._experiment_flags import experiment_of

    experiment = experiment_of(
        instances,
        {
            "algorithm": algorithms,
            "encoding": encodings,
            "decoder": decoders,
            "objective": objectives,
            "iterative": iterative,
        },
        {
            "max_evaluations": max_evaluations,
            "time_limit": time_limit,
            "cpu_limit": cpu_limit,
            "tau": tau,
            "runs": runs,
            "seed": seed,
            "reference": reference,
            "name": name,
            "blocks": blocks,
            **checked(reading, dict.fromkeys(READING, object), ()),
        },
        as_published=as_published,
    )
    return _run(experiment, store, workers, scheduler, patience, retry_failed, rerun, quiet)


def run_experiment(
    file: PathLike,
    *,
    instances: PathLike | None = None,
    store: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    patience: float = PATIENCE,
    retry_failed: bool = False,
    rerun: str | Sequence[str] = (),
    quiet: bool = False,
) -> Report:
    """Run a TOML experiment. Its patterns are relative to `instances`, or else to the file."""
    from talb_compare._experiment_file import read_experiment

    experiment = read_experiment(Path(file), None if instances is None else Path(instances), {})
    return _run(experiment, store, workers, scheduler, patience, retry_failed, rerun, quiet)


def report(
    store: PathLike,
    experiment: str | None = None,
    *,
    reference: str | None = None,
    blocks: str | None = None,
    at: float = 1.0,
) -> Report:
    """The report of a stored experiment, by default the latest, at the share `at` of its budget."""
    from talb_compare._analysis import analyse

    return Report(analyse(Path(store), experiment, reference, blocks, at))


def _run(
    experiment: "Experiment",
    store: PathLike | None,
    workers: int,
    scheduler: str | None,
    patience: float,
    retry_failed: bool,
    rerun: str | Sequence[str],
    quiet: bool,
) -> Report:
    from talb_compare._planning import prepare
    from talb_compare._runner import Execution, run

    execution = Execution(
        workers=workers,
        scheduler=scheduler,
        patience=patience,
        retry_failed=retry_failed,
        rerun=[rerun] if isinstance(rerun, str) else rerun,
        quiet=quiet,
    )
    with contextlib.ExitStack() as stack:
        path = Path(
            store or Path(stack.enter_context(tempfile.TemporaryDirectory()), "runs.sqlite")
        )
        run(prepare(experiment), path, execution)
        return report(path, experiment.name)
