"""`talb compare`, `report` and `verify` for Python. The work is imported only when asked for."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import talbcore
from talb_compare._common import NAME, PATIENCE, RUNS
from talb_compare._reports.report import Report

if TYPE_CHECKING:
    from talb_compare._planning.experiment import Experiment

PathLike: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "talbcore.Problem | PathLike"


def compare(
    instances: "Source | Iterable[Source]",
    algorithms: Any,
    *,
    encodings: Any = None,
    decoders: Any = None,
    objectives: Any = None,
    goals: Any = None,
    iterative: bool | Sequence[bool] = True,
    foresight: bool | Sequence[bool] | None = None,
    as_published: bool = False,
    runs: int = RUNS,
    seed: int = 0,
    max_evaluations: int | Sequence[int] | None = None,
    time_limit: float | Sequence[float] | None = None,
    cpu_limit: float | Sequence[float] | None = None,
    tau: float | Sequence[float] | None = None,
    reference: PathLike = "best",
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
    """Run every combination of the components on each instance.

    Args:
        instances: Problems, files or folders, singly or in a list.
        algorithms: As in `"sa:cooling=0.9"`, or classes or objects, packaged or not; one or a list.
        encodings, decoders, objectives: Likewise. By default all algorithms get the same ones.
        goals: Two or three, to compare fronts.
        iterative, foresight: As in `talbcore.solve`. A list runs each.
        as_published: Give each algorithm its paper's other parts, and no foresight.
        runs: How many of each method on each instance.
        seed: The base of all runs' seeds.
        max_evaluations, time_limit, cpu_limit: The budget of a run. Of a list, the largest is run
            and each is reported.
        tau: A budget of n × n × tau ms of CPU time for n tasks.
        reference: What RPD is measured against: `best`, `bound`, or the file of your own table.
        blocks: What the tests take as paired observations, as the flag `--blocks`.
        name: The experiment's name in the store.
        store: The SQLite file that keeps the runs. Without one, they are not kept.
        workers: How many local processes to use.
        scheduler: The address of a Dask cluster to use instead.
        patience: How many seconds a run may hang before it fails.
        retry_failed: Do the failed runs again.
        rerun: Labels of methods whose runs are done again; `*` is a wildcard.
        quiet: Show no progress.
        **reading: Options of `talbcore.read`, such as `rules`, and the settings of plugins.
    """
    settings = locals() | reading  # The arguments are named like an experiment file's keys.
    from talb_compare._planning.reading import READING, check_keys, experiment_of

    check_keys(reading, READING)
    parts = {"encoding": encodings, "decoder": decoders, "objective": objectives}
    return _run(experiment_of(**settings, **parts, algorithm=algorithms), settings)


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
    """Run a TOML experiment.

    Args:
        file: The experiment.
        instances: The folder where its patterns start. By default its own.
        store: The SQLite file that keeps the runs. Without one, they are not kept.
        workers: How many local processes to use.
        scheduler: The address of a Dask cluster to use instead.
        patience: How many seconds a run may hang before it fails.
        retry_failed: Do the failed runs again.
        rerun: Labels of methods whose runs are done again; `*` is a wildcard.
        quiet: Show no progress.
    """
    settings = locals().copy()
    from talb_compare._planning.reading import read_experiment

    return _run(read_experiment(Path(file), Path(instances) if instances else None, {}), settings)


def report(
    store: PathLike,
    experiment: str | None = None,
    *,
    reference: PathLike | None = None,
    blocks: str | None = None,
    at: float = 1.0,
) -> Report:
    """The report of a stored experiment, finished or not.

    Args:
        store: The SQLite file.
        experiment: Its name. By default the one that ran last.
        reference, blocks: As in `compare`. By default as it was run.
        at: Read the runs at this share of their budget.
    """
    from talb_compare._statistics.analysis import analyse

    return Report(analyse(Path(store), experiment, reference, blocks, at))


def verify(
    store: PathLike,
    *,
    rerun: int | Literal["all"] = 0,
    workers: int = 1,
    patience: float = PATIENCE,
    quiet: bool = False,
) -> dict[str, Any]:
    """Check each stored line and figure, and repeat `rerun` runs. The store is only read.

    Returns what `talb verify --json` prints. Its `verified` is true if everything agrees.

    Args:
        store: The SQLite file.
        rerun: How many of the runs with an evaluation budget to repeat, drawn at random.
        workers, patience, quiet: As in `compare`.
    """
    from talb_compare._running.runner import Execution
    from talb_compare._verifying import audit

    execution = Execution(workers=workers, patience=patience, quiet=quiet)
    return audit.verify(Path(store), rerun, execution)


def _run(experiment: "Experiment", settings: dict[str, Any]) -> Report:
    from talb_compare._planning.planner import prepare
    from talb_compare._running.runner import Execution, run

    with tempfile.TemporaryDirectory() as scratch:
        store = Path(settings["store"] or Path(scratch, "runs.sqlite"))
        run(prepare(experiment), store, Execution.among(settings))
        return report(store, experiment.name)
