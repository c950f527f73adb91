"""What messages need: plurals, and words to type."""

import re
import shlex
import sys


def counted(count: int, noun: str) -> str:
    """As in `1 task` and `2,000 tasks`.

    Args:
        count: How many.
        noun: In the singular. Its plural must end in s.
    """
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def quoted(word: str) -> str:
    """One word of a command that the user is to type."""
    if sys.platform != "win32":
        return shlex.quote(word)
    # cmd.exe knows only double quotes, and a backslash before one would escape it.
    if re.fullmatch(r"[\w@+=:./\\-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
