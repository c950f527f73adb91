"""A result for people to read."""

import math
from collections.abc import Mapping

from rich.table import Table
from rich.text import Text

from talb_app._cli.change_view import show_change
from talb_app._cli.chart import show_line
from talb_app._cli.terminal import console
from talb_app._reports.change import Change, current_faults
from talb_app._reports.metrics import metrics
from talb_app._reports.words import figure, printable
from talb_app._reports.workplaces import Workplace
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.current import current_line
from talbcore._model.solution import Solution
from talbcore._plugins.components import spec
from talbcore._search.result import Result
from talbcore._words import counted

_MOST_FAULTS = 5
_MOST_OVERRUNS = 3


def show(result: Result, details: bool = False) -> None:
    change = None
    if line := result.solution:
        change = Change.of(result.problem, line)
        marks = change.marks.items() if change else ()
        kinds = {task: "new" if mark == "new" else "moved" for task, mark in marks}
        show_line(result.problem, line, kinds, details)
        if change:
            show_change(result.problem, line, change, details)
    show_rows(_summary(result, change, details))


def show_rows(rows: Mapping[str, str | Text]) -> None:
    """Those that are not empty."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for title, text in rows.items():
        if text:
            table.add_row(title, text)
    console().print(table)


def terms(problem: Problem, goals: Mapping[str, float]) -> dict[str, str]:
    """The rules, the caps, and the goals with their values."""
    caps = [*map(str, problem.caps)]
    if problem.max_moves is not None:
        caps.append(f"at most {counted(problem.max_moves, 'move')}")
    values = [f"{name} {value:.6g}" for name, value in goals.items()]
    if values and problem.minimise is not None:
        values[0] += " (minimised first)"
    return {
        "Rules": "\n".join(printable(spec(rule)) for rule in problem.rules),
        "Caps": "\n".join(map(printable, caps)),
        "Goals": ", then ".join(values),
    }


def overload(problem: Problem, line: Solution, details: bool) -> dict[str, str | Text]:
    """What an overload allows, and which models make use of it where."""
    if not problem.overload:
        return {}
    places, unit = Workplace.along(problem, line), f" {problem.unit}".rstrip()
    limit = places[0].cycles[0].limit
    rows = [
        problem.overload
        + (f", so a model may run to {figure(limit)}{unit}" if limit < math.inf else "")
    ]
    for cycles in list(zip(*(place.cycles for place in places), strict=True))[:-1]:
        ends = zip(places, (cycle.end for cycle in cycles), strict=True)
        if late := [f"{p.name} ({figure(end)})" for p, end in ends if end > float(line.cycle_time)]:
            where = ", ".join(late)
            if len(late) > _MOST_OVERRUNS and not details:
                latest = figure(max(cycle.end for cycle in cycles))
                where = f"{len(late)} stations, to {latest}{unit} at the latest"
            rows.append(f"{cycles[0].product} overruns at {where}")
    return {
        "Overload": "\n".join(
            map(printable, rows + (["no model overruns"] if len(rows) == 1 else []))
        ),
        "Warning": Text(printable(Workplace.takt_warning(problem, line)), "bold red"),
    }


def _current_faults(problem: Problem, change: Change | None) -> str:
    if change:
        found = list(map(str, change.faults))
    elif current := current_line(problem):  # No line was found.
        found = list(map(str, current_faults(problem, current)))
    else:
        return ""
    if len(found) > _MOST_FAULTS + 1:
        found[_MOST_FAULTS:] = [f"and {len(found) - _MOST_FAULTS:,} more, which talb check lists"]
    return "\n".join(map(printable, found))


def _verdict(result: Result, unit: str) -> Text:
    problem, bound = result.problem, result.lower_bound
    if result.status == "optimal":
        return Text("optimal (proven)" + (", goals included" if result.goals else ""), "bold green")
    if result.status == "infeasible":
        return Text(f"no line exists (proven): {printable(result.reason)}", "bold red")
    if result.solution is None:
        return Text("no valid line was found; one may still exist", "bold red")
    if result.meets_bound:
        own = "length and stations" if problem.type == "I" else "cycle time"
        verdict = Text.assemble("feasible; ", (f"{own} proven best", "bold green"))
    elif problem.type == "II":
        gap = float(result.solution.cycle_time) / float(bound) - 1
        verdict = Text(f"feasible, at most {gap:.2%} above optimal (bound {bound}{unit})")
    elif result.stations == bound:
        verdict = Text("feasible; no fewer stations will do, but a shorter line may exist")
    else:
        verdict = Text(f"feasible; an optimal line has {bound} stations or more")
    if unproven := result.unproven_goals:
        verdict.append(f"; not proven lowest in {' or '.join(unproven)}")
    return verdict


def _summary(result: Result, change: Change | None, details: bool) -> dict[str, str | Text]:
    problem, solution = result.problem, result.solution
    unit = f" {printable(problem.unit)}".rstrip()
    size = counted(len(problem.tasks), "task")
    size += f", {problem.model_count} models" if problem.model_count > 1 else ""
    rows: dict[str, str | Text] = {
        "Problem": f"{printable(problem.name)}, {size}, type {problem.type}".removeprefix(", ")
    }
    rows["Method"] = f"{result.method.label}, seed {result.seed}"
    rows["Search"] = f"{counted(result.evaluations, 'evaluation')} in {result.seconds:.2f} s"
    if result.interrupted:
        rows["Search"] = f"{rows['Search']}, interrupted"
    rows["Before"] = Text(_current_faults(problem, change), "red")
    if solution:
        balance = metrics(problem, solution)
        rows["Balance"] = (
            f"efficiency {balance.efficiency:.1%}, smoothness {balance.smoothness:.4g}"
            + (" (of the average product)" if problem.overload else "")
            + (", levelled" if result.settings.level and not result.interrupted else "")
        )
        rows["Idle"] = (
            f"{round(balance.waiting, 3):.10g}{unit} waiting, "
            f"{round(balance.end_idle, 3):.10g}{unit} at the end of the cycle"
        )
        if balance.setup:
            rows["Set-ups"] = f"{round(balance.setup, 3):.10g}{unit} in all"
        rows |= overload(problem, solution, details)
    rows |= terms(problem, result.goals)
    if solution:
        mated = counted(solution.mated_stations, "mated station")
        counts = f"{mated}, {counted(solution.stations, 'station')}"
        rows["Line"] = Text(f"{counts}, cycle time {solution.cycle_time}{unit}", "bold")
    rows["Status"] = _verdict(result, unit)
    return rows
