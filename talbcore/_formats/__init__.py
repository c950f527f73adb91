"""Files in and out."""

from pathlib import Path

from talbcore._problem import Problem, Task
from talbcore._time import TimeLike


def read(
    path: str | Path,
    *,
    cycle_time: TimeLike | None = None,
    mated_stations: int | None = None,
    one_sided: bool = False,
) -> Problem:
    """Read a problem in the tagged format."""
    sections: dict[str, list[list[str]]] = {}
    for line in Path(path).read_text("utf-8-sig").splitlines():
        if line.startswith("<"):
            rows = sections.setdefault(line.strip("<> "), [])
        elif line.strip():
            rows.append(line.replace(",", " ").split())

    def pairs(name: str) -> list[tuple[str, str]]:
        return [(a, b) for a, b in sections.get(name, [])]

    if cycle_time is None and mated_stations is None:
        if "cycle time" in sections:
            cycle_time = sections["cycle time"][0][0]
        else:
            mated_stations = int(sections["mated-station number"][0][0])
    sides = dict(pairs("task directions"))
    return Problem(
        [
            Task(t, times, "L" if one_sided else sides.get(t, "E"))
            for t, *times in sections["task times"]
        ],
        pairs("precedence relations"),
        cycle_time=cycle_time,
        mated_stations=mated_stations,
        fixed=[(t, int(j), side) for t, j, side in sections.get("positional constraints", [])],
        together=pairs("positive zoning"),
        apart=pairs("negative zoning"),
        separate=pairs("negative station zoning"),
        synchronous=pairs("synchronous tasks"),
        name=Path(path).stem,
    )
