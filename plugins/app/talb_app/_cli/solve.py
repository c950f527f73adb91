"""`talb solve` and `talb demo`."""

import json
from collections.abc import Sequence
from typing import Any

import attrs
import click

import talbcore
from talb_app._cli.inputs import input_files, load, notice, reading_options, rule_and_goal_options
from talb_app._cli.options import (
    details_option,
    json_option,
    output_option,
    search_options,
    split_options,
)
from talb_app._cli.terminal import INTERRUPTED, NO_LINE
from talbcore._model.problem import Problem
from talbcore._protocols.component import offers

# A model with this much more work than any other decides the line, however the work is spread.
_CLEARLY_HEAVIEST = 1.1


@click.command()
@click.argument("instance")
@search_options
@click.option("--start", metavar="SOLUTION", help="Continue from this line; never end worse.")
@output_option
@json_option
@details_option
@reading_options
def solve(
    instance: str,
    start: str | None,
    outputs: tuple[str, ...],
    as_json: bool,
    details: bool,
    **options: Any,
) -> None:
    """Balance the line in INSTANCE: a spreadsheet, a table, or a benchmark file.

    Exit status: 0 a valid line, 1 none exists or none was found, 2 bad input or a failed
    write, 130 Ctrl-C, 143 SIGTERM. The last two still print and save the best line so far.
    """
    from talb_app._files.saved import read_start
    from talb_app._files.writing import check_outputs

    search, reading = split_options(options)
    problem = load(instance, **reading)
    check_outputs(outputs, [*input_files(instance, **reading), *filter(None, [start])])
    line = read_start(start, problem, notice) if start else None
    _run(problem, search | {"start": line}, outputs, as_json, details)


@click.command()
@search_options
@output_option
@json_option
@details_option
@rule_and_goal_options
def demo(outputs: tuple[str, ...], as_json: bool, details: bool, **options: Any) -> None:
    """Balance an invented bus line of 52 tasks."""
    from talb_app._files.writing import check_outputs

    check_outputs(outputs, [])
    search, terms = split_options(options)
    _run(talbcore.amend(talbcore.example(), **terms), search, outputs, as_json, details)


def _run(
    problem: Problem, search: dict[str, Any], outputs: Sequence[str], as_json: bool, details: bool
) -> None:
    from talb_app._cli.pins import pins_of, unkept_pins
    from talb_app._cli.progress import progress_display
    from talb_app._cli.result_view import show
    from talb_app._files.writing import can_write, write
    from talbcore._kernels.jit.kernel import Kernel
    from talbcore._plugins.method import Method, compose

    method = compose(problem, **{kind: search[kind] for kind in attrs.fields_dict(Method)})
    for part, name in (
        (method.encoding, "express"),
        (method.decoder, "fill"),
        *((part, "cost") for part in (method.objective, *problem.then)),
        *((rule, "allows") for rule in problem.rules if offers(rule, "allows")),
        *((rule, "add_time") for rule in problem.rules if offers(rule, "add_time")),
    ):
        if part and not isinstance(getattr(type(part), name), Kernel):
            notice(f"{part.name} is plain Python; @talbcore.kernel would make it far faster.")
    if text := _about_the_heaviest_model(problem):
        notice(text)
    with progress_display(problem) as on_progress:
        result = talbcore.solve(problem, on_progress=on_progress, **search)
    if result.solution is None and not result.interrupted and pins_of(problem):
        notice("No line keeps all the pins so far, so they are tried one by one.")
        result = attrs.evolve(result, notices=(*result.notices, *unkept_pins(problem, search)))
    for text in result.notices:
        notice(text)
    try:
        for path in outputs:
            if can_write(result, path):
                write(result, path)
                notice(f"Wrote {path}")
            else:
                notice(f"Did not write {path}: there is no line")
    finally:
        if as_json:
            click.echo(json.dumps(result.to_json()))
        else:
            show(result, details)
    if result.interrupted or result.solution is None:
        click.get_current_context().exit(INTERRUPTED if result.interrupted else NO_LINE)


def _about_the_heaviest_model(problem: Problem) -> str:
    """Without an overload every model must fit the cycle, which may cost more than users expect."""
    work = [float(sum(times)) for times in zip(*(t.times for t in problem.tasks), strict=True)]
    if problem.overload or len(work) < 2 or max(work) < _CLEARLY_HEAVIEST * sorted(work)[-2]:
        return ""
    model = work.index(max(work))
    average = sum(share * own for share, own in zip(problem.shares, work, strict=True))
    if max(work) < _CLEARLY_HEAVIEST * average:
        return ""
    name = problem.models[model] if problem.models else model + 1
    share = f" ({problem.shares[model]:.0%} of the demand)" if problem.demands else ""
    return (
        f"Model {name}{share} alone sets the {'length' if problem.type == 'I' else 'cycle time'} "
        f"of the line, with {max(work) / average - 1:.0%} more work than the average. "
        "--overload 25% would let it overrun the cycle."
    )
