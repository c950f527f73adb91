"""Makes an experiment of the command's flags, or of the arguments of `compare`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import talbcore
from talb_compare._budget import DEFAULT, Budget
from talb_compare._defaults import BLOCKS, NAME, RUNS
from talb_compare._experiment import Case, Experiment, as_list, cross, one_of
from talb_compare._experiment_file import READING
from talb_compare._instances import files_at
from talbcore import InputError


def experiment_of(
    instances: Any,
    choices: Mapping[str, Any],
    settings: Mapping[str, Any],
    *,
    as_published: bool,
) -> Experiment:
    """`settings` has the top-level keys of an experiment file."""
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
            for problem, path in _problems(
                source, {key: settings[key] for key in READING if key in settings}
            )
        ],
        entrants=entrants,
        seed=settings.get("seed", 0),
        blocks=settings.get("blocks") and one_of("blocks", settings["blocks"], BLOCKS),
    )


def _problems(
    source: Any, reading: Mapping[str, Any]
) -> Iterator[tuple[talbcore.Problem, Path | None]]:
    if isinstance(source, talbcore.Problem):
        for key in reading.keys() - {"cycle_time", "mated_stations"}:
            raise InputError(f"{key} is for files, and {source.name} is a Problem")
        yield source.with_goal(**reading) if reading else source, None
    else:
        for path in files_at(Path(source)):
            yield talbcore.read(path, **reading), path
