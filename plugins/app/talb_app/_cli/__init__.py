"""The `talb` command."""

import functools
import linecache
import sys
import traceback

import click

from talb_app._cli.check import check
from talb_app._cli.generate import generate
from talb_app._cli.listing import list_components
from talb_app._cli.new_plugin import new_plugin
from talb_app._cli.process import as_a_process
from talb_app._cli.solve import demo, solve
from talb_app._cli.sweep import sweep
from talb_app._cli.terminal import BAD_INPUT, INTERRUPTED
from talb_app._reports.words import printable
from talbcore._errors import PluginError, TalbError
from talbcore._plugins.registry import Registry

_NOT_PLUGINS = {
    *("talbcore", "talb_app", "talb_basics", "attr", "click", "llvmlite", "numba", "numpy"),
    *sys.stdlib_module_names,
}


class _Talb(click.Group):
    """Adds the plugins' commands, and turns errors into messages and exit statuses."""

    @functools.cached_property
    def _plugins(self) -> Registry:
        return Registry(only="command")

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*self.commands, *self._plugins.names("command")})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands and cmd_name in self._plugins.names("command"):
            self.add_command(self._plugins.entry("command", cmd_name).component)
        return self.commands.get(cmd_name)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except TalbError as error:
            first, *rest = str(error).split("\n")
            lines = [f"Error: {first}", *(f"       {line}" for line in rest), *_origin(error)]
            click.echo("\n".join(map(printable, lines)), err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


def _origin(error: TalbError) -> list[str]:
    """The line of a plugin's own code at which it failed."""
    if not isinstance(error, PluginError):
        return []
    frames = [
        (frame.f_code.co_filename, line)
        for each in (error, error.__cause__)
        for frame, line in traceback.walk_tb(each.__traceback__ if each else None)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in _NOT_PLUGINS
    ]
    return [
        f"       at {file}:{n}: {linecache.getline(file, n).strip()}" for file, n in frames[-1:]
    ]


@click.group(
    cls=_Talb,
    commands=[solve, demo, check, list_components, sweep, generate, new_plugin],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="talbcore", prog_name="talb")
def talb() -> None:
    """Balance two-sided assembly lines. Start with `talb demo`."""


def main() -> None:
    with as_a_process():
        talb(prog_name="talb")
