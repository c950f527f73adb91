"""talb's messages for someone who has no command line: each flag in them becomes a choice.

"choose with --sheet Tasks or --sheet Old" keeps its words, and gets two buttons in place of the
flags. So whatever a reader can ask, the page can answer.
"""

import re
import shlex
from typing import Any

from talb_board._options import reader_options

_WORD = r"""(?:'[^']*'|"[^"]*")+|[\w@%+=:,./-]*[\w%](?:\.(?!$| [A-Z]))?"""
_FLAG = re.compile(rf"(?<![\w'\"-])--([a-z][a-z-]*[a-z])(?: ({_WORD}))?")
_TYPE_IT = re.compile(r"\b(?:[Gg]ive|add|[Cc]hoose with) $")
_BLAMED = {
    "pin": "The pins cannot hold",
    "lock": "The locks cannot hold",
    "close": "That station cannot be closed",
}
_BLAME = re.compile(rf"^--({'|'.join(_BLAMED)}): ", re.MULTILINE)
_NAMES = {
    "absent": "absent",
    "available_time": "the working time",
    "close": "closing",
    "cycle_time": "the cycle time",
    "demand": "the demand",
    "lock": "locking",
    "mated_stations": "the number of mated stations",
    "overload": "the overload",
    "pin": "pinning",
    "precedence": "a file with the precedence",
    "staff": "the staff",
    "time_unit": "the unit of the times",
}
_NO_VALUES = {"or", "and", "to", "if", "names", "would", "does", "takes"}


def in_parts(text: str) -> list[str | dict[str, Any]]:
    """Texts, and between them choices: each has a `label`, an `option` and its `value`."""
    parts: list[str | dict[str, Any]] = []
    text, done = _BLAME.sub(lambda match: f"{_BLAMED[match[1]]}: ", text), 0
    for match in _FLAG.finditer(text):
        option, word = match[1].replace("-", "_"), match[2]
        has_value = bool(word) and word not in _NO_VALUES
        parts.append(_TYPE_IT.sub(_choose, text[done : match.start()]))
        done = match.end(1)
        if option == "one_sided":
            parts.append({"label": "One side only", "option": option, "value": True})
        elif has_value and (option in reader_options() or option in ("overload", "without")):
            value, done = "".join(shlex.split(word)), match.end()
            parts.append({"label": _label(option, value), "option": option, "value": value})
        elif option in _NAMES:
            parts.append(_NAMES[option])
        elif option in reader_options():
            parts.append(f"“{option.replace('_', ' ')}” below")
        else:
            parts.append(f"--{match[1]}")
    parts.append(text[done:])
    return [part for part in parts if part]


def _choose(verb: re.Match[str]) -> str:
    return "Choose " if verb[0][0].isupper() else "choose "


def _label(option: str, value: str) -> str:
    if option == "overload":
        return f"An overload of {value}"
    if option == "column":
        role, _, heading = value.partition("=")
        return f"Ignore “{heading}”" if role == "ignore" else f"“{heading}” is the {role} column"
    return f"{option.replace('_', ' ').capitalize()} “{value}”"
