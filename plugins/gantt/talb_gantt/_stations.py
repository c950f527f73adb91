"""A line, valid or not, as each model meets it."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

import attrs

import talbcore


@attrs.frozen
class Job:
    """A task as one model meets it."""

    number: int
    """Its index among the problem's tasks."""
    task: talbcore.Task
    start: float
    time: float
    wait: float
    """How long the worker stands idle before it."""
    waits_for: tuple[str, ...]


@attrs.frozen
class Station:
    mated_station: int
    side: str
    jobs: list[Job]

    @property
    def load(self) -> float:
        return round(sum(job.time for job in self.jobs), 6)

    @property
    def finish(self) -> float:
        return round(max((job.start + job.time for job in self.jobs), default=0), 6)


@attrs.frozen
class Model:
    name: str
    """Empty if the line has only one."""
    share: float
    line: list[list[Station]]
    """The stations of each mated station, with those that are not used."""

    @property
    def stations(self) -> list[Station]:
        return [station for pair in self.line for station in pair]


def models_of(problem: talbcore.Problem, line: talbcore.Solution, sides: str) -> list[Model]:
    tasks, work = problem.tasks, line.by_station()
    numbers = {task.id: number for number, task in enumerate(tasks)}
    partners = {a: b for pair in problem.synchronous for a, b in (pair, pair[::-1])}
    predecessors = defaultdict(list)
    for before, after in problem.precedence:
        predecessors[after].append(before)

    def jobs(mated_station: int, side: str, model: int) -> Iterator[Job]:
        facing = work.get((mated_station, "R" if side == "L" else "L"), [])
        ends = {p.task: p.start[model] + tasks[numbers[p.task]].times[model] for p in facing}
        free = Decimal()
        for placement in work.get((mated_station, side), []):
            number, start = numbers[placement.task], Decimal(max(placement.start[model], 0))
            task = tasks[number]
            causes = [other for other in predecessors[task.id] if ends.get(other) == start]
            if not causes and task.id in partners:
                causes = [partners[task.id]]
            time, wait = task.times[model], max(start, free) - free
            yield Job(number, task, float(start), float(time), float(wait), (*causes,))
            free = max(free, start + time)

    names = problem.models or [f"Model {index + 1}" for index in range(problem.model_count)]
    return [
        Model(
            name * (problem.model_count > 1),
            problem.shares[index],
            [
                [Station(number, side, [*jobs(number, side, index)]) for side in sides]
                for number in range(1, line.mated_stations + 1)
            ],
        )
        for index, name in enumerate(names)
    ]
