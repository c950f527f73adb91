"""`talb list`."""

import inspect
import json
from typing import Any

import attrs
import click

from talb_app._cli.terminal import console
from talbcore._errors import InputError, suggestion
from talbcore._plugins.components import REQUIRED_METHODS, as_text, default_of, fields, summary
from talbcore._plugins.registry import Broken, Entry, registry
from talbcore._protocols.component import Component, declared
from talbcore._protocols.method import Algorithm

_DECLARATIONS = ("encoding", "decoder", "objective", "problem_types")


def describe(entry: Entry) -> dict[str, Any]:
    """Plain data, as `talb list --json` prints it."""
    component = entry.component
    defaults = {name: default_of(field) for name, field in fields(component).items()}
    return {
        "name": entry.name,
        "package": entry.package,
        "version": entry.version,
        "summary": summary(component),
        "description": inspect.getdoc(component) or "",
        "citation": declared(Component, component).citation,
        "parameters": {
            name: None if value is attrs.NOTHING else as_text(value)
            for name, value in defaults.items()
        },
        **{
            name: [as_text(item) for item in (value if isinstance(value, tuple) else (value,))]
            for name in _DECLARATIONS
            if name not in defaults
            if (value := getattr(declared(Algorithm, component), name)) != getattr(Algorithm, name)
        },
    }


@click.command("list")
@click.argument("what", required=False, metavar="[KIND | NAME]")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def list_components(what: str | None, as_json: bool) -> None:
    """Show the installed components, those of a KIND (such as decoders), or one by NAME."""
    installed = {
        f"{kind}s": [describe(registry().entry(kind, name)) for name in registry().names(kind)]
        for kind in REQUIRED_METHODS
    }
    broken, kinds = registry().broken, [*installed, "broken"]
    kind = next((kind for kind in kinds if what in (kind, kind.removesuffix("s"))), None)
    if kind:
        installed = {kind: installed[kind]} if kind in installed else {}
    elif what:
        names = [row["name"] for rows in installed.values() for row in rows]
        installed = {
            k: [row for row in rows if row["name"] == what] for k, rows in installed.items()
        }
        broken = [plugin for plugin in broken if what in (plugin.name, plugin.package)]
        if what not in names and not broken:
            raise InputError(
                f"nothing called {what!r} is installed.{suggestion(what, names + kinds)}"
            )
    if as_json:
        click.echo(json.dumps(installed | {"broken": list(map(attrs.asdict, broken))}, indent=1))
        return
    for title, rows in installed.items():
        if what and not kind:
            for row in rows:
                _details(title.removesuffix("s"), row)
        else:
            _overview(title, rows)
    _broken(broken, in_full=bool(what) and kind in (None, "broken"))


def _overview(title: str, rows: list[dict[str, Any]]) -> None:
    from rich.table import Table

    table = Table(box=None, header_style="bold underline", pad_edge=False)
    table.add_column(title.capitalize(), style="bold", no_wrap=True, min_width=16)
    table.add_column("Package", style="dim", no_wrap=True, min_width=12)
    table.add_column("Summary")
    for row in rows:
        table.add_row(row["name"], row["package"], row["summary"])
    console().print(table, "")


def _details(kind: str, row: dict[str, Any]) -> None:
    from rich.table import Table

    screen = console()
    screen.print(f"{row['name']}: {kind} of {row['package']} {row['version']}", style="bold")
    for paragraph in row["description"].split("\n\n"):
        screen.print(paragraph.replace("\n", " "), end="\n\n")
    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    settings = [
        f"{name}={'(required)' if value is None else value}"
        for name, value in row["parameters"].items()
    ]
    table.add_row("Parameters", "\n".join(settings) or "none")
    for part in ("encoding", "decoder", "objective"):
        if part in row:
            table.add_row(f"Default {part}", " or ".join(row[part]))
    table.add_row("Problem types", ", ".join(row.get("problem_types", ("I", "II"))))
    if row["citation"]:
        table.add_row("Citation", row["citation"])
    screen.print(table, "")


def _broken(plugins: list[Broken], *, in_full: bool) -> None:
    screen = console()
    for plugin in plugins:
        screen.print(f"Broken: {plugin.name} of {plugin.package}: {plugin.error}", style="red")
        if in_full:
            screen.print(plugin.traceback, soft_wrap=True)
    if not in_full and any(plugin.traceback for plugin in plugins):
        screen.print("`talb list broken` shows the tracebacks.")
