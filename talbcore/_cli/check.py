"""`talb check`."""

import json
from typing import Any

import attrs
import click

import talbcore
from talbcore._cli.inputs import input_files, load, notice, reading_options
from talbcore._files.lines import read_solution
from talbcore._files.writing import check_outputs, write
from talbcore._model.metrics import metrics
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import json_number
from talbcore._plugins.method import Method
from talbcore._search.result import Result, Settings
from talbcore._words import counted


@click.command()
@click.argument("instance")
@click.argument("solution")
@reading_options
@click.option(
    "--output",
    "-o",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="Write the line if it is valid, in the format that the suffix names.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the verdict as JSON.")
def check(
    instance: str, solution: str, outputs: tuple[str, ...], as_json: bool, **options: Any
) -> None:
    """Check a line, and explain each rule that it breaks.

    SOLUTION is the JSON, CSV or XLSX that `talb solve` wrote. In a table you may edit the
    stations and move rows; the start times are then worked out anew.
    """
    check_outputs(outputs, [*input_files(instance, **options), solution])
    problem = load(instance, **options)
    line = read_solution(solution, problem, on_notice=notice)
    if problem.type is None:
        notice(
            "No --cycle-time or --mated-stations is given, so the line is held only to the "
            f"cycle time that it has, {line.cycle_time}."
        )
    violations = talbcore.check(problem, line)
    if as_json:
        verdict = {
            "format": 1,
            "valid": not violations,
            "violations": violations,
            "cycle_time": json_number(line.cycle_time),
            "mated_stations": line.mated_stations,
            "stations": line.stations,
        }
        click.echo(json.dumps(verdict))
    elif violations:
        click.echo(f"The line breaks {counted(len(violations), 'rule')}:")
        click.echo("\n".join(f"  {violation}" for violation in violations))
    else:
        click.echo(
            f"The line is valid: {counted(line.mated_stations, 'mated station')}, "
            f"{counted(line.stations, 'station')}, "
            f"cycle time {f'{line.cycle_time} {problem.unit}'.strip()}, "
            f"efficiency {metrics(problem, line).efficiency:.1%}."
        )
    if violations:
        if outputs:
            notice("Nothing was written, since the line is not valid.")
        raise click.exceptions.Exit(1)
    if outputs:
        result = _as_result(problem, line)
        for path in outputs:
            write(result, path)
            notice(f"Wrote {path}.")


def _as_result(problem: Problem, line: Solution) -> Result:
    """A line that no method of ours has searched for."""
    from talbcore._search.run import Run

    if problem.type is None:
        problem = problem.with_goal(cycle_time=line.cycle_time)
    blank = Run(problem, Settings(), None).result(Method(None), seed=0)
    return attrs.evolve(blank, status="feasible", solution=line, seconds=0.0, cpu_seconds=0.0)
