"""What there is to show of a result, before any geometry."""

import re
from collections import defaultdict
from decimal import Decimal

import attrs

import talbcore

SIDES = {"L": "left", "R": "right"}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def figure(value: float | Decimal) -> str:
    """Short enough to read: three decimals, or four digits for what is smaller than one."""
    if 0.001 < value < 1:
        return f"{float(value):.4g}"
    return f"{value:.{3 if value >= 1 else 6}f}".rstrip("0").rstrip(".")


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
        return sum(job.time for job in self.jobs)


@attrs.frozen
class Model:
    name: str
    """Empty if the line has only one."""
    share: float
    line: list[list[Station]]
    """The stations of each mated station, with those that are not used."""


class View:
    def __init__(self, result: talbcore.Result) -> None:
        assert result.solution
        self.result, self.problem, self.solution = result, result.problem, result.solution
        problem = self.problem
        self.title = printable(problem.name) or "Assembly line"
        self.cycle_time = float(self.solution.cycle_time)
        self.is_one_sided = all(task.side == "L" for task in problem.tasks)
        self.has_names = any(task.name for task in problem.tasks)
        self.numbers = {task.id: number for number, task in enumerate(problem.tasks)}
        self.predecessors: dict[str, list[str]] = defaultdict(list)
        for before, after in problem.precedence:
            self.predecessors[after].append(before)
        self.restrictions: list[str] = []
        self.marks: dict[str, list[int]] = defaultdict(list)
        """For each task, the numbers of the restrictions on it, from 1."""
        self._list_restrictions()
        self.models = [self._model(index) for index in range(problem.model_count)]

    def timed(self, value: float | Decimal) -> str:
        return f"{figure(value)} {printable(self.problem.unit)}".strip()

    def station_name(self, station: Station) -> str:
        return f"{station.mated_station}{'' if self.is_one_sided else station.side}"

    @property
    def key_figures(self) -> list[tuple[str, str]]:
        metrics = talbcore.metrics(self.problem, self.solution)
        length, stations = self.solution.mated_stations, self.solution.stations
        figures = [
            (self.timed(self.cycle_time), "cycle time"),
            (str(length), "mated station" + "s" * (length > 1)),
            (str(stations), "station" + "s" * (stations > 1)),
            (f"{metrics.efficiency:.1%}", "efficiency"),
            (self.timed(round(metrics.waiting, 4 if self.cycle_time < 20 else 1)), "waiting"),
        ]
        return [figures[0], *figures[2:4]] if self.is_one_sided else figures

    @property
    def verdict(self) -> str:
        """How good the line is known to be, in a planner's words."""
        result, size = self.result, f"{len(self.problem.tasks)} tasks"
        size += f", {len(self.models)} models" * (len(self.models) > 1)
        if result.status == "optimal":
            best = "line for this cycle time" if self.problem.type == "I" else "cycle for this line"
            return f"{size}. Proven to be the shortest {best}."
        if self.problem.type == "I":
            return f"{size}. The best possible line has at least {result.lower_bound} stations."
        return f"{size}. No cycle can be shorter than {self.timed(result.lower_bound)}."

    def _list_restrictions(self) -> None:
        problem = self.problem
        rules: list[tuple[tuple[str, ...], str]] = [
            ((task,), f"Task {task} is fixed at station {number}{side}")
            for task, number, side in problem.fixed
        ]
        for pairs, rule in (
            (problem.together, "share a station"),
            (problem.separate, "may not share a station"),
            (problem.apart, "may not share a mated station"),
            (problem.synchronous, "start together on opposite sides"),
        ):
            rules += [((a, b), f"Tasks {a} and {b} {rule}") for a, b in pairs]
        for tasks, sentence in rules:
            self.restrictions.append(printable(sentence))
            for task in tasks:
                self.marks[task].append(len(self.restrictions))

    def _model(self, index: int) -> Model:
        problem, work = self.problem, self.solution.by_station()
        line = [
            [
                Station(number, side, self._jobs(work.get((number, side), []), work, index))
                for side in ("L" if self.is_one_sided else "LR")
            ]
            for number in range(1, self.solution.mated_stations + 1)
        ]
        name = printable(problem.models[index]) if problem.models else f"Model {index + 1}"
        return Model(name * (problem.model_count > 1), problem.shares[index], line)

    def _jobs(
        self,
        own: list[talbcore.Placement],
        work: dict[tuple[int, str], list[talbcore.Placement]],
        model: int,
    ) -> list[Job]:
        if not own:
            return []
        tasks = self.problem.tasks
        facing = work.get((own[0].mated_station, "R" if own[0].side == "L" else "L"), [])
        ends = {p.task: p.start[model] + tasks[self.numbers[p.task]].times[model] for p in facing}
        partners = {a: b for pair in self.problem.synchronous for a, b in (pair, pair[::-1])}
        jobs, free = [], Decimal()
        for placement in own:
            number, start = self.numbers[placement.task], placement.start[model]
            task = tasks[number]
            causes = [other for other in self.predecessors[task.id] if ends.get(other) == start]
            if not causes and task.id in partners:
                causes = [partners[task.id]]
            time = task.times[model]
            jobs.append(
                Job(number, task, float(start), float(time), float(start - free), (*causes,))
            )
            free = Decimal(start + time)
        return jobs
