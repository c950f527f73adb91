"""`talb new-plugin`."""

from pathlib import Path

import click

from talbcore._scaffold import KINDS, scaffold


@click.command("new-plugin")
@click.argument("name")
@click.option("--kind", type=click.Choice(KINDS), default="algorithm", show_default=True)
@click.option("--directory", metavar="FOLDER", help="Where to write it. Default: talb-NAME.")
def new_plugin(name: str, kind: str, directory: str | None) -> None:
    """Start a plugin: a package with a working component called NAME, tests and a README."""
    folder = Path(directory or f"talb-{name}")
    source = scaffold(name, kind, folder)
    click.echo(f"Wrote {folder}. The {kind} is in {source}. Next, in the environment of talb:\n")
    click.echo(
        f"  uv pip install -e {folder.absolute() if directory else f'./{folder}'} pytest   # or: pip install ..."
    )
    click.echo(f"  pytest {folder}")
    click.echo(f"  talb list {name}")
