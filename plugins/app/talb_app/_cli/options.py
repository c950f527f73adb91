"""The options that choose a method and a budget."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
    "algorithm": (("-a",), {"help": "As in sa or sa:cooling=0.9. Default: the best installed."}),
    "encoding": (("-e",), {"help": "Default: the algorithm's own."}),
    "decoder": (("-d",), {"help": "Default: the algorithm's own."}),
    "objective": (("-O",), {"help": "Default: the algorithm's own."}),
    "seed": ((), {"type": int, "metavar": "N", "help": "Default: chosen, and reported."}),
    "time_limit": (
        (),
        {"type": float, "metavar": "SECONDS", "help": "Default: 10, if no other limit is given."},
    ),
    "cpu_limit": ((), {"type": float, "metavar": "SECONDS", "help": "A limit on processor time."}),
    "max_evaluations": (
        (),
        {"type": int, "metavar": "N", "help": "With a seed, this makes a run repeatable."},
    ),
    "workers": ((), {"type": int, "metavar": "N", "help": "Cores to use. Default: all."}),
}
SEARCH_OPTIONS = (*_OPTIONS, "iterative", "foresight")


def search_options(command: Command) -> Command:
    """Give a click command the flags with which `talb solve` chooses a method and a budget.

    Each value goes by the name of the argument of `solve` that takes it.

    Args:
        command: The command or its function, as for any click decorator.
    """
    command = click.option(
        "--foresight/--no-foresight",
        default=True,
        help="Keep decoders from walking into restrictions. Default: on.",
    )(command)
    command = click.option(
        "--iterative/--no-iterative",
        default=True,
        help="Refresh costs when the trial cycle time falls. Default: on.",
    )(command)
    for name, (short, settings) in reversed(_OPTIONS.items()):
        flag = "--" + name.replace("_", "-")
        command = click.option(*short, flag, **{"metavar": "NAME", **settings})(command)
    return command


def split_options(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The search options, and the rest."""
    search = {name: options[name] for name in SEARCH_OPTIONS}
    search["level"] = "none" not in map(str.lower, options.get("then", ()))
    return search, {name: value for name, value in options.items() if name not in search}


details_option = click.option(
    "--details", is_flag=True, help="Show every model, each station's tasks, and lists in full."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
output_option = click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="Also write the line here, by suffix: .json .csv .xlsx .html .svg .png. Repeatable.",
)
