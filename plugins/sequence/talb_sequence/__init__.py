"""The build sequence: will a day's orders run through a plan, and in which order?"""

import importlib
from typing import TYPE_CHECKING

import click

import talbcore
from talb_sequence import _command

if TYPE_CHECKING:
    from talb_sequence._api import sequence
    from talb_sequence._orders import read_orders
    from talb_sequence._products import Order
    from talb_sequence._report import BuildSequence
else:
    # These need numpy, for which `talb --help` should not wait.
    _HOMES = {
        "BuildSequence": "_report",
        "Order": "_products",
        "read_orders": "_orders",
        "sequence": "_api",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'talb_sequence' has no attribute {name!r}")
        return getattr(importlib.import_module(f"talb_sequence.{_HOMES[name]}"), name)


__all__ = ["BuildSequence", "Order", "read_orders", "sequence"]

TALB_API = 4


@talbcore.hookimpl
def talb_commands() -> list[click.Command]:
    return [_command.sequence]
