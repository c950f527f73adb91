"""The hooks that a plugin can implement. Each returns a list."""

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    import click

hookimpl = pluggy.HookimplMarker("talb")
_hookspec = pluggy.HookspecMarker("talb")

API_VERSION = 1


class Hooks:
    @_hookspec
    def talb_algorithms(self) -> list[type] | None:
        """Classes that satisfy `Algorithm`."""

    @_hookspec
    def talb_encodings(self) -> list[type] | None:
        """Classes that satisfy `Encoding`."""

    @_hookspec
    def talb_decoders(self) -> list[type] | None:
        """Classes that satisfy `Decoder`."""

    @_hookspec
    def talb_objectives(self) -> list[type] | None:
        """Classes that satisfy `Objective`."""

    @_hookspec
    def talb_operators(self) -> list[type] | None:
        """Classes that satisfy `Operator`."""

    @_hookspec
    def talb_readers(self) -> list[type] | None:
        """Classes that satisfy `Reader`."""

    @_hookspec
    def talb_writers(self) -> list[type] | None:
        """Classes that satisfy `Writer`."""

    @_hookspec
    def talb_commands(self) -> "list[click.Command] | None":
        """Commands to add to `talb`."""
