"""Turns stations as planners write them into mated stations and sides.

A label is the text of a cell: `3L`, `3 left`, `Station 30`, `Operator 4` or a name. One without a
side stands either for a mated station or for one worker.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from talb_tables._cells.sides import station_of
from talb_tables._cells.words import OPERATOR, fold, shortened
from talb_tables._table.tables import Column
from talbcore import Draft, Task

Stop: TypeAlias = tuple[str, int, str]
"""A task, its mated station and its side."""

_OTHER = {"L": "R", "R": "L"}


class Entry(NamedTuple):
    task: Task
    label: str
    side: str
    """From a column of its own, or else `E`."""
    place: str


def stops_of(
    entries: list[Entry], column: Column, arcs: Iterable[tuple[str, str]], draft: Draft
) -> tuple[list[Stop], str]:
    """Each entry's mated station and side, and a clause that says how the labels were read."""
    labels = {entry.label: station_of(entry.label) for entry in entries}
    is_mated, is_operator = "mated" in fold(column.label), OPERATOR.search(fold(column.label))
    numbered = {label: found for label, found in labels.items() if found}
    if (
        is_mated
        or (numbered and not is_operator)
        or any(re.search(r"\d", t) for t in {*labels} - {*numbered})
    ):
        for entry in (entry for entry in entries if entry.label not in numbered):
            cause = f"{shortened(entry.label)!r} is not a station such as 2L or 3R"
            draft.fault(entry.place, f"task {entry.task.id}: {cause}")
        entries = [entry for entry in entries if entry.label in numbered]
    elif len(numbered) < len(labels):
        return _by_worker(entries, None, arcs)
    numbers = [numbered[entry.label][0] for entry in entries]
    said = [{entry.side, numbered[entry.label][1]} - {"E"} for entry in entries]
    for entry in (entry for entry, sides in zip(entries, said, strict=True) if len(sides) > 1):
        draft.fault(entry.place, f"task {entry.task.id}: it needs one side, L or R")
    entries = [e._replace(side=min(s, default="E")) for e, s in zip(entries, said, strict=True)]
    used = sorted(set(numbers))
    rank = {number: index for index, number in enumerate(used, 1)}
    has_sides = any(numbered[entry.label][1] != "E" for entry in entries)
    if (
        not is_mated
        and not has_sides
        and _are_workers(entries, [*map(rank.get, numbers)], is_operator)
    ):
        return _by_worker(
            entries, {e.label: n for e, n in zip(entries, numbers, strict=True)}, arcs
        )
    clauses = []
    if used and (used[0] >= 10 or (used[0] == 0 and not is_mated)):
        numbers = [rank[number] for number in numbers]
        clauses.append(f"stations {used[0]} to {used[-1]} are mated stations 1 to {len(used)}")
    sides = [_side(entry) for entry in entries]
    loads: dict[tuple[int, str], int | Decimal] = defaultdict(int)
    for entry, number, side in zip(entries, numbers, sides, strict=True):
        loads[number, side] += max(entry.task.times)
    for index in (index for index, side in enumerate(sides) if side == "E"):
        task, number = entries[index].task, numbers[index]
        if task.crew == 2:
            sides[index] = "L+R"
            continue
        if any(said) and any(task.times):
            draft.fault(entries[index].place, f"task {task.id}: it needs one side, L or R")
        sides[index] = min("LR", key=lambda side: loads[number, side])
        loads[number, sides[index]] += max(task.times)
    if not any(said) and any(entry.task.side == "E" and entry.task.crew == 1 for entry in entries):
        clauses.append("a task for either side is taken to be on the less loaded one")
    stops = [(e.task.id, n, side) for e, n, side in zip(entries, numbers, sides, strict=True)]
    return stops, ", and ".join(clauses)


def _side(entry: Entry) -> str:
    return entry.task.side if entry.side == "E" else entry.side


def _are_workers(entries: list[Entry], ranks: list[int | None], is_operator: object) -> bool:
    """Whether each label stands for one worker, rather than for a mated station.

    It does under a heading such as Operator, or if odd and even labels keep to opposite sides.
    """
    sided = [
        (rank or 0, _side(e)) for rank, e in zip(ranks, entries, strict=True) if _side(e) != "E"
    ]
    alternate = len({(rank % 2 == 1) == (side == "L") for rank, side in sided}) < 2
    could_be_mated = len(sided) == len(entries) and len(set(ranks)) < 4
    return bool(is_operator) or (alternate and not could_be_mated)


def _by_worker(
    entries: list[Entry], numbers: dict[str, int] | None, arcs: Iterable[tuple[str, str]]
) -> tuple[list[Stop], str]:
    """Pairs neighbouring workers into mated stations, where the sides of their tasks allow it."""
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in entries:
        votes[entry.label][_side(entry)] += 1
    worker = {entry.task.id: entry.label for entry in entries}
    feeds = {(worker[a], worker[b]) for a, b in arcs if a in worker and b in worker}
    order = sorted(votes, key=numbers.__getitem__) if numbers else _by_precedence([*votes], feeds)
    own = {w: "L" if v["L"] > v["R"] else "R" if v["R"] else "" for w, v in votes.items()}
    at: dict[str, tuple[int, str]] = {}
    unplaced = ((index, name) for index, name in enumerate(order) if name not in at)
    for number, (index, first) in enumerate(unplaced, 1):
        second, third = [*order[index + 1 : index + 3], "", ""][:2]
        # Two who wait for each other must face each other.
        is_taken = {(second, third), (third, second)} <= feeds and (second, first) not in feeds
        is_pair = second and not is_taken and not (own[first] and own[first] == own[second])
        at[first] = number, own[first] or (is_pair and _OTHER.get(own[second])) or "L"
        if is_pair:
            at[second] = number, _OTHER[at[first][1]]
    shown = [f"{name} at {at[name][0]}{at[name][1]}" for name in order[:12]]
    if len(order) > 12:
        shown.append("…")
    clause = f"each is taken for one worker, {', '.join(shown)} (if not, write them as in 2L)"
    return [(entry.task.id, *at[entry.label]) for entry in entries], clause


def _by_precedence(workers: list[str], feeds: set[tuple[str, str]]) -> list[str]:
    """Sorts the workers as they first appear, but each after those whose work they need."""
    feeders: dict[str, set[str]] = {name: set() for name in workers}
    for first, second in feeds - {pair[::-1] for pair in feeds}:
        feeders[second].add(first)
    order = []
    while feeders:
        order.append(min(feeders, key=lambda name: sum(map(feeders.__contains__, feeders[name]))))
        del feeders[order[-1]]
    return order
