"""`talb sequence`."""

import json
import os
from typing import Any

import click

import talbcore
from talbcore import InputError

SUFFIXES = (".csv", ".htm", ".html", ".json", ".xlsx")
_INTERRUPTED = 130
_SEARCH = ("as_given", "window", "max_shift", "seed", "time_limit", "cpu_limit", "max_evaluations")


@click.command()
@click.argument("instance")
@click.argument("plan")
@click.option(
    "--orders",
    "orders_file",
    metavar="FILE",
    help="A table with Model, and perhaps Order id, Options and Quantity. Up to 50,000 units.",
)
@click.option("--units", type=int, metavar="N", help="Or so many units, in the mix of the demand.")
@click.option("--as-given", is_flag=True, help="Only simulate the orders as they stand.")
@click.option(
    "--window",
    metavar="PERCENT",
    help="How far past the cycle a worker may follow a product. Default: the plan's overload.",
)
@click.option("--max-shift", type=int, metavar="N", help="No order moves more than N places.")
@click.option("--seed", type=int, metavar="N", help="Default: chosen, and reported.")
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Default: 10, if no other limit is given."
)
@click.option("--cpu-limit", type=float, metavar="SECONDS", help="A limit on processor time.")
@click.option(
    "--max-evaluations", type=int, metavar="N", help="With a seed, this makes a run repeatable."
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="Also write the sequence here, by suffix: .html .xlsx .csv .json. Repeatable.",
)
@talbcore.reading_options
def sequence(
    instance: str,
    plan: str,
    orders_file: str | None,
    units: int | None,
    as_json: bool,
    outputs: tuple[str, ...],
    **options: Any,
) -> None:
    """Check a day's orders against a plan, and propose their sequence.

    PLAN is a JSON, CSV or XLSX file that talb wrote, and stays as it is. talb looks for the order
    of the products with the least stop time, and then the least drift. Ctrl-C ends the search, and
    still prints and saves the best so far.
    """
    from talb_sequence import _api, _terminal
    from talb_sequence._orders import read_orders

    if (orders_file is None) == (units is None):
        raise InputError("give either --orders FILE or --units N")
    search = {name: options.pop(name) for name in _SEARCH}
    named = (instance, plan, orders_file, *options.values())
    inputs = [value for value in named if isinstance(value, str) and os.path.isfile(value)]
    talbcore.check_outputs(outputs, inputs, suffixes=SUFFIXES)
    problem = talbcore.read(instance, on_notice=_notice, **options)
    problem, line = talbcore.read_saved(plan, problem, on_notice=_notice)
    _api.check_plan(problem, line, plan)
    orders: Any = units
    if orders_file is not None:
        orders = read_orders(orders_file, problem, on_notice=_notice)
    with _terminal.progress(problem.unit) as on_progress:
        day = _api.sequence(problem, line, orders, on_progress=on_progress, **search)
    for text in day.notices:
        _notice(text)
    try:
        for path in outputs:
            day.write(path)
            _notice(f"Wrote {path}.")
    finally:
        if as_json:
            click.echo(json.dumps(day.to_json()))
        else:
            _terminal.show(day)
    if day.interrupted:
        click.get_current_context().exit(_INTERRUPTED)


def _notice(text: str) -> None:
    click.echo(talbcore.printable(text), err=True)
