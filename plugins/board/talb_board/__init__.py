"""A board in the browser, where a planner moves tasks and talb does the rest: `talb board`.

The page only draws and asks. It sends each edit to `_server`, which hands it to the `Board` in
`_board`. That makes a new `Work` by one of `_edits`, keeps it in `_store`, and answers with all
that `_view` says of it.
"""

from pathlib import Path

import click

import talbcore

TALB_API = 4

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@click.argument("instance", required=False, type=_FILE)
@click.argument("plan", required=False, type=_FILE)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def board(instance: Path | None, plan: Path | None, port: int, no_browser: bool) -> None:
    """Balance a line in the browser: drag tasks, and let talb do the rest.

    INSTANCE is a task list, and PLAN is the line that runs today. You can also drop both on the
    page. Your work is kept, and the same command opens it again. Your files are never changed.
    """
    from talb_board._serving import serve

    files = {role: path for role, path in (("tasks", instance), ("plan", plan)) if path}
    serve(files, port, opens_browser=not no_browser)


@talbcore.hookimpl
def talb_commands() -> list[click.Command]:
    return [board]
