"""The sections of tagged text that list workers or robots. They become the setting `staff`."""

from typing import Any

import attrs

from talb_app._files.draft import Draft
from talb_app._files.quantities import shortened, whole_number
from talbcore._model.task import Task
from talbcore._plugins.registry import registry

WORKERS, ROBOTS, LIMITS = "number of workers", "type of the robots", "limit of the robots"
CANNOT = 100_000
"""The time of a task that a worker cannot do."""


def staff_of(draft: Draft, size: int, limits: list[tuple[str, str]]) -> dict[str, Any]:
    """`size` workers or types of robot, called 1, 2 and so on. `limits` are rows with places."""
    if "staff" not in registry().names("setting"):
        raise draft.error("its times depend on the worker or robot; install talb-staff")
    people: dict[str, dict[str, Any]] = {str(n): {"name": str(n)} for n in range(1, size + 1)}
    for place, line in limits:
        with draft.at(place, f"<{LIMITS}>"):
            if len(fields := line.replace(",", " ").split()) != 2:
                raise ValueError(f"a row is a type and a count, not {shortened(line)!r}")
            kind, count = map(whole_number, fields)
            if str(kind) not in people:
                raise ValueError(f"there is no type {kind}; the types are 1 to {size}")
            if people[str(kind)].setdefault("count", count) != count:
                raise ValueError(f"type {kind} is given two different limits")
    return {"format": 1, "people": list(people.values())}


def with_own_times(task: Task) -> Task:
    """A task that was read with a time for each worker. Its own becomes the least of them."""
    times = {str(number): time for number, time in enumerate(task.times, 1)}
    own = {name: time for name, time in times.items() if time != CANNOT}
    dashed = tuple(name for name in times if name not in own)
    return attrs.evolve(task, times=min(own.values(), default=0), data=own, dashed=dashed)
