"""Direction adjustment and constraint propagation (Tang et al. 2015, sections 4.3.1 and 4.3.2).

Positive zoning and synchronism tie tasks into groups that share a mated station, each on the
group's near or far side. A group shares its mated station and its `apart` restrictions. Only
the tasks on one of its sides share a `separate` restriction.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import attrs

from talbcore._errors import Fault
from talbcore._model.statement import Statement

_OPPOSITE = {"L": "R", "R": "L"}


@attrs.define
class Deductions:
    sides: dict[str, str]
    fixed: dict[str, int] = attrs.Factory(dict)
    zones: list[list[str]] = attrs.Factory(list)
    partner: dict[str, str] = attrs.Factory(dict)
    apart: set[tuple[str, str]] = attrs.Factory(set)
    separate: set[tuple[str, str]] = attrs.Factory(set)
    contradictions: list[Fault] = attrs.Factory(list)

    def contradict(self, cause: str, *subject: str) -> None:
        self.contradictions.append(Fault(f"restrictions contradict: {cause}", subject=subject))


def propagate(problem: Statement) -> Deductions:
    found = Deductions({task.id: task.side for task in problem.tasks})
    found.partner = dict(problem.synchronous) | {b: a for a, b in problem.synchronous}
    _fix(problem, found)
    mated_with: dict[str, list[str]] = {}
    zoned_with: dict[str, list[str]] = {}
    for on_far_side in _groups(problem, found):
        _share_sides(on_far_side, found)
        group = list(on_far_side)
        _share_position(group, found)
        mated_with |= dict.fromkeys(group, group)
        for side in (False, True):
            zone = [task for task, far in on_far_side.items() if far == side]
            zoned_with |= dict.fromkeys(zone, zone)
            if len(zone) > 1:
                found.zones.append(zone)

    for kind, tied, pairs in (
        ("apart", mated_with, found.apart),
        ("separate", zoned_with, found.separate),
    ):
        place = "mated station" if kind == "apart" else "station"
        for a, b in getattr(problem, kind):
            fixed_alike = a in found.fixed and found.fixed[a] == found.fixed.get(b)
            if kind == "separate":
                fixed_alike &= found.sides[a] == found.sides[b]
            if fixed_alike or b in tied.get(a, ()):
                cause = f"tasks {a} and {b} may not share a {place}, but other restrictions"
                found.contradict(f"{cause} put them at the same one", kind, a, b)
            for pair in itertools.product(tied.get(a, [a]), tied.get(b, [b])):
                pairs.add((min(pair), max(pair)))
    return found


def _fix(problem: Statement, found: Deductions) -> None:
    for task, number, side in problem.fixed:
        if task in found.fixed:
            found.contradict(f"task {task} is fixed at two stations", "fixed", task)
        elif found.sides[task] not in ("E", side):
            cause = f"task {task} has side {found.sides[task]} but is fixed on side {side}"
            found.contradict(cause, "fixed", task)
        found.fixed[task] = number
        found.sides[task] = side


def _groups(problem: Statement, found: Deductions) -> Iterator[dict[str, bool]]:
    """Each group, as whether each of its tasks is on the far side."""
    ties = defaultdict(list)
    for kind in ("together", "synchronous"):
        for a, b in getattr(problem, kind):
            ties[a].append((b, kind))
            ties[b].append((a, kind))
    while ties:
        queue = [next(iter(ties))]
        on_far_side = {queue[0]: False}
        for task in queue:
            for other, kind in ties.pop(task):
                far = on_far_side[task] != (kind == "synchronous")
                if other not in on_far_side:
                    on_far_side[other] = far
                    queue.append(other)
                elif on_far_side[other] != far and other in ties:
                    cause = f"tasks {task} and {other} must be at the same station"
                    found.contradict(f"{cause} and on opposite sides", kind, task, other)
        yield on_far_side


def _share_sides(on_far_side: dict[str, bool], found: Deductions) -> None:
    leader = next((task for task in on_far_side if found.sides[task] != "E"), None)
    if leader is None:
        return
    for task, far in on_far_side.items():
        same = far == on_far_side[leader]
        side = found.sides[leader] if same else _OPPOSITE[found.sides[leader]]
        if found.sides[task] not in ("E", side):
            found.contradict(
                f"tasks {leader} (side {found.sides[leader]}) and {task} (side "
                f"{found.sides[task]}) must be {'at one station' if same else 'on opposite sides'}",
                *("together" if same else "synchronous", leader, task),
            )
        found.sides[task] = side


def _share_position(group: list[str], found: Deductions) -> None:
    leader = next((task for task in group if task in found.fixed), None)
    if leader is None:
        return
    for task in group:
        if found.fixed.setdefault(task, found.fixed[leader]) != found.fixed[leader]:
            cause = f"tasks {leader} and {task} must share a mated station but are fixed at"
            found.contradict(
                f"{cause} {found.fixed[leader]} and {found.fixed[task]}", "fixed", task
            )
