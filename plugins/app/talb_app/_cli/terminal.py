"""What the commands share in writing to a terminal."""

import shutil
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

NO_LINE, BAD_INPUT, INTERRUPTED = 1, 2, 130


def console(*, stderr: bool = False) -> "Console":
    """A console that takes no text for markup."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else shutil.get_terminal_size((100, 24)).columns
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)
