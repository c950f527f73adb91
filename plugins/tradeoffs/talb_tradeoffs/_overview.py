"""Several lines in the figures and words that the terminal, the page and the workbook share."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import attrs

import talbcore
from talbcore import Point, Result

Place: TypeAlias = tuple[int, str]

_TIMES = ("cycle-time", "smoothness")


class Figure(NamedTuple):
    title: str
    values: list[float | None]
    """One for each line, or `None` where it does not apply."""

    @property
    def texts(self) -> list[str]:
        """With equally many decimals: enough for four digits, and to tell the values apart."""
        known = {value for value in self.values if value is not None}
        whole_digits = len(str(int(max(map(abs, known)))))
        for places in range(7):
            rounded = {round(value, places) for value in known}
            if rounded == known or (whole_digits + places > 3 and len(rounded) == len(known)):
                break
        return ["-" if value is None else f"{value:.{places}f}" for value in self.values]


class Load(NamedTuple):
    """What one station has to do. The first two are for each model."""

    work: list[float]
    finish: list[float]
    tasks: list[talbcore.Task]


@attrs.frozen
class Row:
    """One line."""

    name: str
    result: Result
    line: talbcore.Solution
    loads: dict[Place, Load]
    change: talbcore.Change | None
    """From the running line, or else from the first plan."""

    @property
    def moves(self) -> list[tuple[str, str, str, str]]:
        """(task, name, from, to), with any new and removed tasks."""
        return self.change.rows if self.change else []

    @property
    def move_count(self) -> int:
        return sum(mark != "new" for mark in self.change.marks.values()) if self.change else 0

    @property
    def warning(self) -> str:
        return talbcore.Workplace.takt_warning(self.result.problem, self.line)

    @property
    def proof(self) -> str:
        problem = self.result.problem
        if not self.result.meets_bound:
            return ""
        if problem.mated_stations:
            return f"shortest cycle for {talbcore.counted(problem.mated_stations, 'mated station')}"
        return "shortest line for its cycle time"


class Overview:
    def __init__(self, lines: Mapping[str, Point], goals: Sequence[Any]) -> None:
        self._points, self._goals = list(lines.values()), goals
        results = [point.result for point in self._points]
        self.problem = results[0].problem
        self.are_saved = all(result.method.algorithm is None for result in results)
        """Whether they were read from files, rather than found in one search."""
        self._from_first = self.are_saved and not any(r.problem.current for r in results)
        self.origin = next(iter(lines)) if self._from_first else "the running line"
        """What moves are counted from."""
        self.rows = [self._row(name, point.result) for name, point in lines.items()]
        self.places = sorted({place for row in self.rows for place in row.loads})
        self.has_moves = any(row.change for row in self.rows)

    @functools.cached_property
    def goals(self) -> list[Figure]:
        columns = zip(*(point.values for point in self._points), strict=True)
        return [Figure(self._title(g), list(c)) for g, c in zip(self._goals, columns, strict=True)]

    @functools.cached_property
    def figures(self) -> list[Figure]:
        """The goals, the usual figures, and then any goal that a line was saved with."""
        found = {figure.title: figure.values for figure in self.goals}
        by_row = list(map(self._figures_of, self.rows))
        for title in dict.fromkeys(title for own in by_row for title in own):
            found.setdefault(title, [own.get(title) for own in by_row])
        return [Figure(*pair) for pair in found.items()]

    @functools.cached_property
    def settings(self) -> list[str]:
        """For each line, what it is held to and some other line is not."""
        each = [_settings(row.result) for row in self.rows]
        return [" ".join(s for s in own if not all(s in other for other in each)) for own in each]

    @functools.cached_property
    def moves(self) -> list[list[str]]:
        """For each task that some line moves: id, name, where from, and where to in each line."""
        each = [{task: to for task, _, _, to in row.moves} for row in self.rows]
        moved = {task: (name, origin) for row in self.rows for task, name, origin, _ in row.moves}
        # Those of the most modest line come first, since they matter most.
        order = dict.fromkeys(task for own in sorted(each, key=len) for task in own)
        return [[task, *moved[task], *(own.get(task, "") for own in each)] for task in order]

    @functools.cached_property
    def axes(self) -> list[tuple[Figure, Figure]]:
        """(across, up) for each plot: the pairs of goals, or else two figures that differ."""
        if len(self.goals) >= 2:
            chosen = self.goals[:3]
        else:
            whole = [figure for figure in self.figures if None not in figure.values]
            chosen = sorted(whole, key=lambda figure: len(set(figure.values)) == 1)[:2]
        # A time reads best upwards, against what is paid for it.
        chosen = sorted(chosen, key=lambda figure: figure.title != self.with_unit("Cycle time"))
        return [(across, up) for up, across in itertools.combinations(chosen, 2)]

    @property
    def source(self) -> str:
        first = self.rows[0].result
        found = "" if self.are_saved else f"Found by {first.method.label}, seed {first.seed}. "
        each = [_settings(row.result) for row in self.rows]
        shared = " ".join(s for s in each[0] if all(s in other for other in each))
        under = f", under {shared}" if shared else ""
        return f"{found}Every line has passed the checker{under}."

    def with_unit(self, title: str) -> str:
        return f"{title} ({self.problem.unit})" if self.problem.unit else title

    def station(self, place: Place) -> str:
        number, side = place
        return f"{number}{side}" if self._has_sides else str(number)

    @functools.cached_property
    def _has_sides(self) -> bool:
        return any(side != "L" for _, side in self.places)

    def _row(self, name: str, result: Result) -> Row:
        problem, line = result.problem, result.solution
        assert line is not None
        if self._from_first:
            problem = talbcore.amend(problem, current=self._points[0].result.solution)
        return Row(name, result, line, _loads(problem, line), talbcore.Change.of(problem, line))

    def _title(self, goal: Any) -> str:
        title = goal.name.replace("-", " ").capitalize()
        own = [
            str(value)
            for field in attrs.fields(type(goal))
            if not field.name.startswith("_")
            and (value := getattr(goal, field.name)) != field.default
        ]
        return " ".join([self.with_unit(title) if goal.name in _TIMES else title, *own])

    def _figures_of(self, row: Row) -> dict[str, float]:
        result, line, unit = row.result, row.line, self.with_unit
        balance = talbcore.metrics(result.problem, line)
        figures: dict[str, float] = {
            unit("Cycle time"): float(line.cycle_time),
            **({"Moves": row.move_count} if row.change else {}),
            "Stations": line.stations,
            "Mated stations": line.mated_stations,
            unit("Heaviest load"): _heaviest_load(result.problem, row),
            "Efficiency (%)": round(100 * balance.efficiency, 1),
            unit("Smoothness"): float(f"{balance.smoothness:.4g}"),
        }
        return figures | {self._title(g): result.goals[g.name] for g in result.problem.goals}


def _heaviest_load(problem: talbcore.Problem, row: Row) -> float:
    """As `talb solve` gives it: under an overload, that of the average product."""
    if not problem.overload:
        return max(max(load.work) for load in row.loads.values())
    return max(place.cycles[-1].load for place in talbcore.Workplace.along(problem, row.line))


def _loads(problem: talbcore.Problem, line: talbcore.Solution) -> dict[Place, Load]:
    models, loads = problem.model_count, dict[Place, Load]()
    for step in talbcore.steps(problem, line):
        if step.model is not None:
            blank = Load([0.0] * models, [0.0] * models, [])
            load = loads.setdefault((step.mated_station, step.side), blank)
            load.work[step.model] = round(load.work[step.model] + step.time, 9)
            load.finish[step.model] = max(load.finish[step.model], step.finish + step.closing)
            if step.model == 0:
                load.tasks.append(step.task)
    return loads


def _settings(result: Result) -> list[str]:
    """As flags."""
    saved = attrs.evolve(result, solution=None).to_json()["problem"]
    flags = [f"--rule {rule}" for rule in saved["rules"]]
    flags += [f"--at-most {goal} {most}" for goal, most in (saved.get("at_most") or {}).items()]
    for key in ("max_moves", "overload"):
        if saved.get(key) is not None:
            flags.append(f"--{key.replace('_', '-')} {saved[key]}")
    if saved.get("keep_numbers"):
        flags.append("--keep-numbers")
    return flags


def shown(value: float | None) -> str:
    """A figure as text: whole if it is, and otherwise to a few digits."""
    if value is None:
        return "-"
    return f"{value:.{max(1, 6 - len(str(int(abs(value)))))}f}".rstrip("0").rstrip(".")
