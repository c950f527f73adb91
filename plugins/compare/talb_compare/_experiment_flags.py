"""Makes an experiment of the command's flags, or of the arguments of `compare`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import talbcore
from talb_compare._budget import DEFAULT, Budget
from talb_compare._defaults import NAME, RUNS
from talb_compare._experiment import Case, Experiment, as_list, cross
from talb_compare._instances import files_at
from talbcore import InputError


def experiment_of(
    instances: Any,
    choices: Mapping[str, Any],
    settings: Mapping[str, Any],
    *,
    as_published: bool,
    reading: Mapping[str, Any] | None = None,
) -> Experiment:
    """`settings` has the top-level keys of an experiment file; `reading` goes to the reader."""
    options = {field: as_list(choice) for field, choice in choices.items()}
    if not options["algorithm"]:
        raise InputError("name the algorithms to compare (-a), or give an experiment file")
    budget = Budget.among(settings) or DEFAULT
    runs, reference = settings.get("runs", RUNS), settings.get("reference", "best")
    entrants = cross(options, {}, as_published=as_published)
    return Experiment(
        name=settings.get("name", NAME),
        cases=[
            Case(problem, budget, runs, reference, path)
            for source in as_list(instances)
            for problem, path in _problems(source, reading or {})
        ],
        entrants=entrants,
        seed=settings.get("seed", 0),
        blocks=settings.get("blocks"),
    )


def _problems(
    source: Any, reading: Mapping[str, Any]
) -> Iterator[tuple[talbcore.Problem, Path | None]]:
    if isinstance(source, talbcore.Problem):
        yield source, None
    else:
        for path in files_at(Path(source)):
            yield talbcore.read(path, **reading), path
