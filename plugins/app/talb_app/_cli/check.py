"""`talb check`."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import click

import talbcore
from talb_app._cli.inputs import input_files, load, notice, reading_options
from talb_app._cli.options import details_option
from talb_app._reports.words import printable
from talbcore._errors import Fault, InputError
from talbcore._model.problem import Problem
from talbcore._model.solution import BOTH, Solution
from talbcore._model.statement import is_moves
from talbcore._model.time import json_number
from talbcore._model.validation import MAX_MATED_STATIONS
from talbcore._plugins.components import spec
from talbcore._words import counted

if TYPE_CHECKING:
    from talb_app._files.row_order import Misplaced

_WORD_END = r"[,;:.)]?(\s|$)"


@click.command()
@click.argument("instance")
@click.argument("solution", required=False)
@reading_options
@click.option(
    "--output",
    "-o",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="Write the line in the format that the suffix names; if invalid, only as a picture.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the verdict as JSON.")
@details_option
def check(
    instance: str,
    solution: str | None,
    outputs: tuple[str, ...],
    as_json: bool,
    details: bool,
    **options: Any,
) -> None:
    """Check a line, and explain each of its faults.

    SOLUTION is the JSON, CSV or XLSX that `talb solve` wrote, and is held to the cycle time
    and the rules that it was saved under, unless a flag says otherwise. In a table you may edit the
    stations and move rows; the start times are then worked out anew. Without SOLUTION, the current
    line is checked.
    """
    from talb_app._files.saved import open_saved
    from talb_app._files.writing import check_outputs, write
    from talbcore._model.checker import faults

    check_outputs(outputs, [*input_files(instance, **options), *filter(None, [solution])])
    problem = _load_as_saved(instance, solution, options)
    notices: list[str] = []
    try:
        problem, line, misplaced = (
            open_saved(solution, problem, notices.append) if solution else _current(problem)
        )
    finally:
        for text in notices:
            notice(text)
    if problem.type is None:
        notice(
            "No --cycle-time or --mated-stations is given, so the line is held only to the "
            f"cycle time that it has, {line.cycle_time}."
        )
    found = faults(problem, line)
    if problem.type is None and not found and (outputs or problem.goals):
        problem = problem.with_goal(cycle_time=line.cycle_time)
    goals = {} if found else _goals(problem, line)
    if as_json:
        notices += [row.fault.cause for row in misplaced]
        if not found and (warning := talbcore.Workplace.takt_warning(problem, line)):
            notices.append(warning)
        click.echo(json.dumps(_verdict(problem, line, found, goals) | {"notices": notices}))
    if found:
        _reject(problem, line, _by_cause(found, misplaced), outputs, as_json, details)
    if not as_json:
        _accept(problem, line, goals, details)
    if outputs:
        result = talbcore.Result.of(problem, line)
        for path in outputs:
            write(result, path)
            notice(f"Wrote {path}.")


def _load_as_saved(instance: str, plan: str | None, options: dict[str, Any]) -> Problem:
    """The task list, read in the way that it was read for the plan."""
    from talb_app._files.carrying import Carried
    from talb_app._files.flags import setting_flags
    from talbcore._plugins.settings import _plain

    if not plan or options["from_plan"]:
        return load(instance, **options)
    carried = Carried(plan, options["without"], only="reading")
    if reading := carried.reading(instance, options):
        notice(carried.notice())
    saved = Carried(plan, (), only="setting").saved_settings
    saved = {name: _plain(name, value) for name, value in saved.items() if _claims_columns(name)}
    with carried.explaining():
        problem = load(instance, **options | reading | {"without": (), "_saved_settings": saved})
    held = {n: v for n, v in saved.items() if not options.get(n) and problem.settings[n] == v}
    if held:
        notice(f"{plan} was saved under {' '.join(setting_flags(held))}, and is held to that.")
    return problem


def _claims_columns(name: str) -> bool:
    registry = talbcore.registry()
    return name in registry.names("setting") and bool(
        registry.entry("setting", name).component.columns
    )


def _current(problem: Problem) -> tuple[Problem, Solution, list[Misplaced]]:
    """The current line, and the problem with nothing left that counts moves from it."""
    from talb_app._cli.pins import pins_of
    from talbcore._model.rebalancing.current import current_line

    if not (line := current_line(problem)):
        raise InputError(
            "name the line to check, or give the current one in a column Current station"
        )
    then = [goal for goal in problem.then if not is_moves(goal)]
    first = None if is_moves(problem.minimise) else problem.minimise
    lock, pin = (talbcore.registry().entry("rule", f"talbcore/{n}") for n in ("lock", "pin"))
    # It keeps any lock, and any pin that names no station.
    rules = [rule for rule in problem.rules if type(rule) not in (lock.component, pin.component)]
    if placed := tuple(entry for entry in pins_of(problem) if "@" in entry):
        rules.append(pin.component(placed))
    changes: dict[str, Any] = {"then": then, "minimise": first, "rules": rules}
    return attrs.evolve(problem, current=(), max_moves=None, **changes), line, []


def _by_cause(found: list[Fault], misplaced: list[Misplaced]) -> list[Fault]:
    """With the rows that are out of order in place of the faults that only follow from them."""
    explained = {subject for row in misplaced for subject in row.explains}
    rest = [f for f in found if f.subject not in explained or "predecessor" not in f.cause]
    return [*(row.fault for row in misplaced), *rest]


def _goals(problem: Problem, line: Solution) -> dict[str, float]:
    if not problem.goals:
        return {}
    values = talbcore.goal_values(problem, line, problem.goals)
    return {goal.name: value for goal, value in zip(problem.goals, values, strict=True)}


def _verdict(
    problem: Problem, line: Solution, found: list[Fault], goals: dict[str, float]
) -> dict[str, Any]:
    from talbcore._model.rebalancing.moves import moves

    return {
        "format": 1,
        "valid": not found,
        "violations": [fault.cause for fault in found],
        "cycle_time": json_number(line.cycle_time),
        "mated_stations": line.mated_stations,
        "stations": line.stations,
        "rules": list(map(spec, problem.rules)),
        "goals": goals,
        "at_most": {spec(cap.goal): cap.most for cap in problem.caps},
        "overload": problem.overload,
        "moves": [
            {"id": task, "from": old, "to": new}
            for task, old, new in moves(problem, _drawable(problem, line))
        ],
    }


def _accept(problem: Problem, line: Solution, goals: dict[str, float], details: bool) -> None:
    from talb_app._cli.change_view import show_change
    from talb_app._cli.chart import show_line
    from talb_app._cli.result_view import overload, show_rows, terms
    from talb_app._reports.change import Change
    from talb_app._reports.metrics import metrics

    if details:
        show_line(problem, line, {}, details)
    if change := Change.of(problem, line):
        show_change(problem, line, change, details)
    show_rows(terms(problem, goals) | overload(problem, line, details))
    click.echo(
        f"The line is valid: {counted(line.mated_stations, 'mated station')}, "
        f"{counted(line.stations, 'station')}, "
        f"cycle time {printable(f'{line.cycle_time} {problem.unit}'.strip())}, "
        f"efficiency {metrics(problem, line).efficiency:.1%}."
    )


def _reject(
    problem: Problem,
    line: Solution,
    found: list[Fault],
    outputs: Sequence[str],
    quiet: bool,
    details: bool,
) -> None:
    from talb_app._cli.chart import show_line
    from talb_app._files.writing import write_invalid

    line = _drawable(problem, line)
    found = [_with_tasks(fault, line) for fault in found]
    if not quiet:
        subjects = [fault.subject[1:] for fault in found if fault.subject[:1] == ("task",)]
        if line.placements:
            show_line(
                problem, line, {task: "at fault" for ids in subjects for task in ids}, details
            )
        click.echo(f"The line has {counted(len(found), 'fault')}:")
        click.echo("\n".join(f"  {printable(fault.cause)}" for fault in found))
    for path in outputs:
        if line.placements and write_invalid(problem, line, found, path):
            notice(f"Wrote {path}, with the faults marked.")
        else:
            notice(f"Did not write {path}: the line is not valid.")
    raise click.exceptions.Exit(1)


def _drawable(problem: Problem, line: Solution) -> Solution:
    """Without what names no task or no station, and against the cycle time that is asked for."""
    ids = {task.id for task in problem.tasks}
    for_two = {task.id for task in problem.tasks if task.crew == 2}
    placements = tuple(
        p
        for p in line.placements
        if p.task in ids and len(p.start) == problem.model_count
        if 1 <= p.mated_station <= MAX_MATED_STATIONS
        and p.side in ("L", "R", *([BOTH] if p.task in for_two else []))
    )
    limits = (problem.cycle_time or 0, line.cycle_time)
    return Solution(
        min((limit for limit in limits if limit > 0), default=1), placements, line.choices
    )


def _with_tasks(fault: Fault, line: Solution) -> Fault:
    """A rule gives only a sentence. It concerns the tasks that it names, or else the stations."""
    if fault.subject[:1] != ("rule",):
        return fault

    def is_named(name: str) -> bool:
        return name in fault.cause and bool(re.search(re.escape(name) + _WORD_END, fault.cause))

    tasks = [p.task for p in line.placements if is_named(f"task {p.task}")] or [
        p.task
        for at, work in line.by_station().items()
        if is_named("station {}{}".format(*at))
        for p in work
    ]
    return attrs.evolve(fault, subject=("task", *tasks)) if tasks else fault
