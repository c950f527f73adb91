"""All that is on the board at one moment. Each edit makes a new `Work`, and undo goes back."""

import json
import re
from decimal import Decimal
from typing import Any, TypeAlias

import attrs

from talbcore import InputError, Placement, Solution

Station: TypeAlias = tuple[int, str]
Row: TypeAlias = tuple[str, int, str]
"""A task, its mated station and its side."""

BOTH = "L+R"
NO_LINE = Solution(0, ())


@attrs.frozen
class Source:
    """What the problem is read from."""

    files: dict[str, str]
    """By role, such as `tasks` or `staff`: the key under which the store has its copy."""
    options: dict[str, Any] = attrs.Factory(dict)
    """What the forms say, as keywords of `talbcore.read`. A rule is a name and its parameters."""
    carried: dict[str, Any] = attrs.Factory(dict)
    """The values of plugins' settings that a plan brought along, such as the staff."""


@attrs.frozen
class Work:
    label: str
    """The edit that led here, as in "Move 40 to 4R"."""
    source: Source
    notes: tuple[str, ...] = ()
    """How the files were read."""
    line: Solution = NO_LINE
    running: Solution = NO_LINE
    """The line on the floor today, from which moves are counted. Its start times are not used."""
    pins: frozenset[str] = frozenset()
    locked: frozenset[Station] = frozenset()
    closed: frozenset[Station] = frozenset()


def station_name(station: Station) -> str:
    return f"{station[0]}{station[1]}"


def station_of(name: str) -> Station:
    if not (match := re.fullmatch(r"([1-9]\d{0,4})([LR])", name)):
        raise InputError(f"{name!r} is no station")
    return int(match[1]), match[2]


def stations_of(placement: Placement) -> set[Station]:
    """Two for a task that both workers do together, and otherwise one."""
    return {(placement.mated_station, side) for side in placement.side.split("+")}


def rows_of(line: Solution) -> list[Row]:
    """Each mated station's tasks as they start, which keeps each worker's order."""
    in_turn = sorted(line.placements, key=lambda p: (p.mated_station, sum(p.start)))
    return [(p.task, p.mated_station, p.side) for p in in_turn]


def to_text(work: Work) -> str:
    return json.dumps(
        {
            "label": work.label,
            "source": attrs.asdict(work.source),
            "notes": work.notes,
            "line": _line_to_json(work.line),
            "running": _line_to_json(work.running),
            "pins": sorted(work.pins),
            "locked": sorted(map(station_name, work.locked)),
            "closed": sorted(map(station_name, work.closed)),
        }
    )


def from_text(text: str) -> Work:
    data = json.loads(text)
    return Work(
        data["label"],
        Source(**data["source"]),
        tuple(data["notes"]),
        _line_from_json(data["line"]),
        _line_from_json(data["running"]),
        frozenset(data["pins"]),
        frozenset(map(station_of, data["locked"])),
        frozenset(map(station_of, data["closed"])),
    )


def _line_to_json(line: Solution) -> dict[str, Any]:
    """Times are text, so that they come back exactly."""
    return {
        "cycle_time": str(line.cycle_time),
        "tasks": [[p.task, p.mated_station, p.side, *map(str, p.start)] for p in line.placements],
        "staff": {station_name(station): name for station, name in line.choices.items()},
    }


def _line_from_json(data: dict[str, Any]) -> Solution:
    placements = tuple(
        Placement(task, number, side, tuple(map(_time, starts)))
        for task, number, side, *starts in data["tasks"]
    )
    choices = {station_of(station): name for station, name in data["staff"].items()}
    return Solution(_time(data["cycle_time"]), placements, choices)


def _time(text: str) -> int | Decimal:
    return int(text) if text.isdecimal() else Decimal(text)
