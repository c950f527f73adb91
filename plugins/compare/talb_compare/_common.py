"""What the command line, the experiment file and the Python API have in common."""

import contextlib
import sys

from talbcore import printable

NAME = "comparison"
RUNS = 5
CPU_LIMIT = 1.0
PATIENCE = 60.0
REFERENCES = ("best", "bound")
BLOCKS = ("instances", "runs", "repetitions")


def notice(text: str) -> None:
    """Print a notice on standard error. A log on a full disk is no reason to stop."""
    with contextlib.suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)
