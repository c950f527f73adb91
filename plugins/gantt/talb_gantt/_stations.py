"""A line, valid or not, as each model meets it: `talbcore.Workplace`, regrouped by model."""

import itertools
from typing import Any

import attrs

import talbcore


@attrs.frozen
class Job:
    """A task as one model meets it. Its set-up comes first, then its wait."""

    number: int
    """Its index among the problem's tasks."""
    task: talbcore.Task
    start: float
    time: float
    setup: float
    wait: float
    waits_for: str
    """As in " for task 7", or blank."""
    closing: float
    """The set-up that follows the last task."""


@attrs.frozen
class Station:
    mated_station: int
    side: str
    name: str
    state: str
    worker: str
    jobs: list[Job]
    load: float
    setup: float
    finish: float


@attrs.frozen
class Model:
    name: str
    """Empty if the line has only one."""
    share: float | None
    """Of the demand, if that is given. The average product of an overload has none."""
    limit: float
    """When a station's work has to end."""
    line: list[list[Station]]
    """The stations of each mated station, with those that are not used."""

    @property
    def stations(self) -> list[Station]:
        return [station for pair in self.line for station in pair]


def models_of(problem: talbcore.Problem, line: talbcore.Solution) -> list[Model]:
    """Each model with its stations. Under an overload, the average product comes last."""
    numbers = {task.id: number for number, task in enumerate(problem.tasks)}
    places = talbcore.Workplace.along(problem, line)
    pairs = [list(pair) for _, pair in itertools.groupby(places, lambda p: p.mated_station)]
    has_mix = len(problem.demands) > 1

    def station(place: talbcore.Workplace, index: int) -> Station:
        cycle = place.cycles[index]
        jobs = [
            Job(
                numbers[s.task.id],
                s.task,
                max(s.start, 0),
                s.time,
                s.setup,
                w.time,
                _cause(w),
                s.closing,
            )
            for s, w in zip(cycle.steps, cycle.waits, strict=True)
        ]
        where = place.mated_station, place.side, place.name, place.state, place.worker
        return Station(*where, jobs, cycle.load, cycle.setup, cycle.end)

    return [
        Model(
            cycle.product,
            problem.shares[index] if has_mix and index < problem.model_count else None,
            cycle.limit,
            [[station(place, index) for place in pair] for pair in pairs],
        )
        for index, cycle in enumerate(places[0].cycles)
    ]


def _cause(wait: Any) -> str:
    cause = f" for task {', '.join(wait.tasks)}" if wait.tasks else ""
    if wait.rule:
        cause += f" (rule {wait.rule})"
    return cause
