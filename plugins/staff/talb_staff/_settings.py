"""The flags `--staff` and `--absent`. Every run of talb imports this, so it loads little."""

from pathlib import Path
from typing import Any

from talb_staff._people import people_in
from talbcore import Setting

_RULE = "talb-staff/staff"


def _read(path: Path) -> dict[str, Any]:
    from talb_staff._table import read_staff

    return read_staff(path)


def _rules(value: Any) -> list[str]:
    people_in(value)  # It raises an error for a bad one.
    return [_RULE]


def _names(value: Any) -> list[str]:
    return [person.name for person in people_in(value)]


SETTINGS = [
    Setting(
        "staff",
        "A table of the people or robots to choose from.",
        read=_read,
        rules=_rules,
        columns=_names,
    ),
    Setting(
        "absent",
        "Someone on the staff who is away. Repeatable.",
        metavar="NAME",
        repeats=True,
        carries=False,
        rules=lambda _: [_RULE],
    ),
]
