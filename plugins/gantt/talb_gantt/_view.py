"""What there is to show of a line, before any geometry."""

import math
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

import talbcore
from talb_gantt import _words
from talb_gantt._stations import Station, models_of
from talbcore import offers


class View:
    """What the pictures show of a result's line, or of an invalid line with its faults."""

    def __init__(
        self,
        problem: talbcore.Problem,
        line: talbcore.Solution,
        result: talbcore.Result | None = None,
        faults: Sequence[talbcore.Fault] = (),
    ) -> None:
        self.problem, self.line, self.result = problem, line, result
        self.title = talbcore.printable(problem.name) or "Assembly line"
        self.change = talbcore.Change.of(problem, line) if result else None
        current = self.change.today if self.change else None
        self.has_names = any(task.name for task in problem.tasks)
        self.has_workers = bool(problem.options)
        self.models = models_of(problem, line)
        self.current_models = models_of(problem, current) if current else []
        self.is_one_sided = len(self.models[0].line[0]) == 1
        self.current_faults = list(
            map(_words.fault_note, self.change.faults if self.change else ())
        )
        self.cycle_time = float(line.cycle_time)
        limit = self.models[0].limit
        self.overload_limit = limit if self.cycle_time < limit < math.inf else 0
        """How long a model may run under an overload, if that is limited."""
        ends = (station.finish for model in self.models for station in model.stations)
        self.span = max(self.cycle_time, self.overload_limit, *ends)
        """The time axis, which is longer than the cycle if the line overruns."""
        self.warning = talbcore.Workplace.takt_warning(problem, line) if result else ""
        self.restrictions = _words.restrictions(problem)
        self.faults = list(map(_words.fault_note, faults))
        self.restricted, self.at_fault = _numbers(self.restrictions), _numbers(self.faults)
        """For each task, the numbers of the notes on it, from 1."""
        limiting = (rule for rule in problem.rules if not offers(rule, "added_time"))
        parts = (*limiting, *problem.goals, *(cap.goal for cap in problem.caps))
        self.columns = [*dict.fromkeys(c for p in parts for c in _words.columns_of(p, problem))]
        """The task data that rules and goals name. A sum of positions would mean nothing."""

    @property
    def shown(self) -> list[int]:
        """The models in the order in which they are shown: any average product first."""
        count = self.problem.model_count
        return [*range(count, len(self.models)), *range(count)]

    @property
    def first_model(self) -> int:
        """The model that the page opens on: the one that the first fault names, if it names any."""
        named = (_words.models_named(note.text, self.problem) for note in self.faults)
        return next((models[0] for models in named if models), self.shown[0])

    @property
    def overruns(self) -> list[tuple[str, str]]:
        """Under an overload, for each model, where it runs past the cycle time."""
        models = self.models[: self.problem.model_count] if self.problem.overload else []
        late = [[s for s in model.stations if s.finish > self.cycle_time] for model in models]
        return [
            (model.name, ", ".join(f"{s.name} ({_words.figure(s.finish)})" for s in stations))
            for model, stations in zip(models, late, strict=True)
        ]

    @property
    def allowance(self) -> str:
        how_long = (
            f"to {self.timed(self.overload_limit)}" if self.overload_limit else "any length past it"
        )
        return f"The average product has to fit the cycle time, and a model may run {how_long}."

    def timed(self, value: float | Decimal) -> str:
        return _words.timed(value, self.problem)

    def change_of(self, task: talbcore.Task) -> str:
        """How a task differs from the current line: `from 2L`, `new` or nothing."""
        return self.change.marks.get(task.id, "") if self.change else ""

    def total(self, station: Station, column: str) -> str:
        """The sum of a column of numbers, or how many different labels there are."""
        values = [job.task.data[column] for job in station.jobs if column in job.task.data]
        numbers = [value for value in values if not isinstance(value, str)]
        if len(numbers) < len(values):
            return talbcore.counted(len({str(value).casefold() for value in values}), "kind")
        return f"sum {sum(numbers)}" if numbers else ""

    @property
    def key_figures(self) -> list[tuple[str, str]]:
        length, stations = self.line.mated_stations, self.line.stations
        figures = [(self.timed(self.cycle_time), "cycle time")]
        if not self.is_one_sided:
            figures.append((str(length), "mated stations" if length > 1 else "mated station"))
        figures.append((str(stations), "stations" if stations > 1 else "station"))
        figures += [(self.problem.overload, "overload")] if self.problem.overload else []
        if not self.result:
            return figures
        metrics = talbcore.metrics(self.problem, self.line)
        waiting = self.timed(round(metrics.waiting, 4 if self.cycle_time < 20 else 1))
        figures += [(f"{metrics.efficiency:.1%}", "efficiency")]
        if not self.is_one_sided:
            figures.append((waiting, "waiting"))
        setup = self.timed(round(metrics.setup, 4 if self.cycle_time < 20 else 1))
        if metrics.setup:
            figures.append((setup, "set-ups"))
        return figures + [(f"{value:.6g}", name) for name, value in self.result.goals.items()]

    @property
    def verdict(self) -> str:
        """How good the line is known to be."""
        size = talbcore.counted(len(self.problem.tasks), "task")
        if self.problem.model_count > 1:
            size += f", {self.problem.model_count} models"
        if self.result:
            return f"{size}. {_words.what_is_proven(self.result)}"
        return f"NOT VALID: this line has {talbcore.counted(len(self.faults), 'fault')}. {size}."


def _numbers(notes: list[_words.Note]) -> dict[str, list[int]]:
    numbers = defaultdict(list)
    for number, note in enumerate(notes, 1):
        for task in note.tasks:
            numbers[task].append(number)
    return dict(numbers)
