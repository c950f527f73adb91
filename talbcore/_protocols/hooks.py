"""How a plugin offers its components.

Its package names a module under the entry-point group `talb`. There, a function marked with
`@talbcore.hookimpl` bears the name of a hook. The module may set `TALB_API` to the version that it
needs, so that an older core can say why it does not load it.
"""

from typing import TYPE_CHECKING

import pluggy

from talbcore._protocols.formats import Reader, Writer
from talbcore._protocols.method import Algorithm, Decoder, Encoding, Operator
from talbcore._protocols.problem import Objective, Rule, Setting

if TYPE_CHECKING:
    import click

hookimpl = pluggy.HookimplMarker("talb")
_hookspec = pluggy.HookspecMarker("talb")

API_VERSION = 4


class Hooks:
    """What a plugin can implement. Each returns a list."""

    @_hookspec
    def talb_algorithms(self) -> list[type[Algorithm]] | None:
        """Its algorithms, as classes."""

    @_hookspec
    def talb_encodings(self) -> list[type[Encoding]] | None:
        """Its encodings, as classes."""

    @_hookspec
    def talb_decoders(self) -> list[type[Decoder]] | None:
        """Its decoders, as classes."""

    @_hookspec
    def talb_objectives(self) -> list[type[Objective]] | None:
        """Its objectives, as classes."""

    @_hookspec
    def talb_operators(self) -> list[type[Operator]] | None:
        """Its operators, as classes."""

    @_hookspec
    def talb_rules(self) -> list[type[Rule]] | None:
        """Its rules, as classes."""

    @_hookspec
    def talb_readers(self) -> list[type[Reader]] | None:
        """Its readers, as classes."""

    @_hookspec
    def talb_writers(self) -> list[type[Writer]] | None:
        """Its writers, as classes."""

    @_hookspec
    def talb_settings(self) -> list[Setting] | None:
        """What users can say about a problem."""

    @_hookspec
    def talb_commands(self) -> "list[click.Command] | None":
        """Commands to add to `talb`."""
