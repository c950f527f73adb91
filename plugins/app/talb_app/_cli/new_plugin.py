"""`talb new-plugin`."""

from pathlib import Path

import click

from talb_app._cli.scaffold import KINDS, scaffold
from talbcore._words import quoted


@click.command("new-plugin")
@click.argument("name")
@click.option(
    "--kind",
    type=click.Choice(KINDS),
    default="algorithm",
    show_default=True,
    help="A goal is an objective.",
)
@click.option("--directory", metavar="FOLDER", help="Where to write it. Default: talb-NAME.")
def new_plugin(name: str, kind: str, directory: str | None) -> None:
    """Start a plugin: a package with a working component called NAME, tests and a README."""
    folder = Path(directory or f"talb-{name}")
    source = scaffold(name, kind, folder)
    # A bare name would make pip look for a package in the registry.
    path = quoted(str(folder) if folder.is_absolute() else f"./{folder}")
    click.echo(f"Wrote {folder}. The {kind} is in {source}. Next, in the environment of talb:\n")
    click.echo(f"  pip install -e {path} pytest   # or: uv pip install ...")
    click.echo(
        f"  pytest {path}   # the first run compiles kernels for a minute\n  talb list {name}"
    )
