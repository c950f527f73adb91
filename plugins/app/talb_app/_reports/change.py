"""A line beside the current one, in the figures and words that all outputs share."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

import attrs

from talb_app._reports.metrics import metrics
from talb_app._reports.reprints import reprints, staff_changes
from talb_app._reports.words import figure
from talb_app._reports.workplaces import Workplace, has_two_sides
from talbcore._errors import Fault
from talbcore._model.checker import faults
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.current import current_line
from talbcore._model.rebalancing.moves import Station, moves, renumbering
from talbcore._model.remembering import remembered
from talbcore._model.solution import BOTH, Solution
from talbcore._model.time import Time, as_time, exact
from talbcore._words import counted


@attrs.frozen
class Change:
    """How a line differs from the current one, for a writer that shows before and after."""

    today: Solution
    title: str
    """As in "3 tasks to move"."""
    marks: dict[str, str]
    """For each task that is not at its current station: "new", or as in "from 2L"."""
    rows: list[tuple[str, str, str, str]]
    """The moves, then the new and the removed tasks, as (task, name, from, to).

    Both stations go by their current numbers, as in "3R", "3R (renumbered 2R)" or "added 4L".
    """
    renumbered: list[str]
    """A sentence for each stretch of mated stations that only gets new numbers."""
    figures: list[tuple[str, Time, Time]]
    """(title, before, after)."""
    work: tuple[dict[Station, tuple[Time, Time]], ...]
    """Before and after: each station's load and latest finish, both the largest of any model.

    Under an overload they are the average product's.
    """
    faults: list[Fault] = attrs.Factory(list)
    """What is wrong with the current line. A new task is no fault."""
    places: list[tuple[str, Station | None, Station | None]] = attrs.Factory(list)
    """Each place on the floor: its name as in `rows`, and its station before and after."""
    reprints: dict[str, tuple[str, ...]] = attrs.Factory(dict)
    """The sheets to print again, by their new names, as in "2L", with what changed on each.

    That is some of "tasks", "order", "times", "worker" and "number".
    """
    staff: list[tuple[str, str, str]] = attrs.Factory(list)
    """Who changes station, as (name, from, to). Stations go as in `rows`, or are "none"."""

    @property
    def reprints_title(self) -> str:
        """As in "3 sheets to print again"."""
        if not self.reprints:
            return "No sheet to print again"
        return f"{counted(len(self.reprints), 'sheet')} to print again"

    @classmethod
    def of(cls, problem: Problem, line: Solution) -> "Change | None":
        """`None` if the problem has no current line."""
        return _change(problem, line)


@remembered
def _change(problem: Problem, line: Solution) -> Change | None:
    if (current := current_line(problem)) is None:
        return None
    for_two = {task.id for task in problem.tasks if task.crew == 2}
    old = {t: (number, BOTH if t in for_two else side) for t, number, side in problem.current}
    now = {p.task: (p.mated_station, p.side) for p in line.placements}
    moved = dict.fromkeys(task for task, _, _ in moves(problem, line))
    kept = {new: former for former, new in renumbering(problem, line).items()}
    pairs = _paired(kept, max(number for number, _ in old.values()), line.mated_stations)
    was = {new: former for former, new in pairs if new}
    shifted = {new: former for new, former in was.items() if former and former != new}
    has_sides = has_two_sides(problem, line)

    def name(number: int, side: str) -> str:
        return f"{number}{side}" if has_sides else str(number)

    def target(number: int, side: str) -> str:
        if number in shifted:
            return f"{name(shifted[number], side)} (renumbered {name(number, side)})"
        if shifted and not was[number]:
            return f"added {name(number, side)}"
        return name(number, side)

    def source(task: str) -> str:
        """Beside the new numbers, one that has since gone to another station would mislead."""
        number = old[task][0]
        if was.get(number, number) != number:
            return f"from old {name(*old[task])}"
        return f"from {name(*old[task])}"

    work = _work(problem, current), _work(problem, line)
    places = [
        (target(new, side) if new else name(former, side), *stations)
        for former, new in pairs
        for side in "LR"
        for stations in [(_if_in(work[0], former, side), _if_in(work[1], new, side))]
        if any(stations)
    ]
    names = {task.id: task.name for task in problem.tasks}
    new = [task for task in now if task not in old]
    rows = [(task, names[task], name(*old[task]), target(*now[task])) for task in moved]
    rows += [(task, names[task], "new", target(*now[task])) for task in new]
    rows += [(task, "", name(*at), "removed") for task, at in old.items() if task not in names]
    before, after = _figures(problem, current, work[0]), _figures(problem, line, work[1])
    return Change(
        current,
        f"{counted(len(moved), 'task')} to move" if moved else "No task moves",
        {task: source(task) for task in moved} | dict.fromkeys(new, "new"),
        rows,
        list(_renumbered(shifted)),
        [(title, before[title], after[title]) for title in before],
        work,
        current_faults(problem, current),
        places,
        reprints(problem, line, current, places),
        staff_changes(problem, line, places),
    )


@remembered
def current_faults(problem: Problem, current: Solution) -> list[Fault]:
    """The checker names the missing tasks first, and those are only new."""
    return faults(problem, current)[
        len(problem.tasks) - len({p.task for p in current.placements}) :
    ]


def _paired(kept: dict[int, int], old_length: int, new_length: int) -> list[tuple[int, int]]:
    """Each mated station's number before and after, or 0 where it is added or given up.

    `kept` has the old number by the new one for those that keep a task. The others follow on.
    """
    anchors = [(0, 0), *sorted((b, a) for a, b in kept.items()), (old_length + 1, new_length + 1)]
    pairs: list[tuple[int, int]] = []
    for (old, new), (next_old, next_new) in itertools.pairwise(anchors):
        pairs += itertools.zip_longest(range(old, next_old), range(new, next_new), fillvalue=0)
    return pairs[1:]


def _if_in(work: Collection[Station], number: int, side: str) -> Station | None:
    return (number, side) if (number, side) in work else None


def _renumbered(was: dict[int, int]) -> Iterator[str]:
    for shift, numbers in itertools.groupby(sorted(was), lambda new: was[new] - new):
        first, last = min(run := list(numbers)), max(run)
        if first == last:
            yield f"Renumbered: mated station {first + shift}, now {first}"
        else:
            old = f"{first + shift} to {last + shift}"
            yield f"Renumbered: mated stations {old}, now {first} to {last}"


def _work(problem: Problem, line: Solution) -> dict[Station, tuple[Time, Time]]:
    work, has_long_digits = {}, problem.overload or problem.options
    for place in (place for place in Workplace.along(problem, line) if place.is_used):
        cycles = place.cycles[-1:] if problem.overload else place.cycles
        figures = max(cycle.load for cycle in cycles), max(cycle.end for cycle in cycles)
        load, end = (as_time(float(figure(f)) if has_long_digits else f) for f in figures)
        work[place.mated_station, place.side] = load, end
    return work


def _figures(
    problem: Problem, line: Solution, work: Mapping[Station, tuple[Time, Time]]
) -> dict[str, Time]:
    loads, ends = zip(*work.values(), strict=True)
    # A line that overruns is only as fast as its slowest station.
    balance = metrics(problem, attrs.evolve(line, cycle_time=max(*ends, line.cycle_time) or 1))
    unit = f" ({problem.unit})" if problem.unit else ""
    return {
        "Mated stations": line.mated_stations,
        "Stations": line.stations,
        f"Latest finish{unit}": max(ends),
        f"Heaviest load{unit}": max(loads),
        f"Lightest load{unit}": min(loads),
        "Efficiency (%)": Decimal(f"{100 * balance.efficiency:.1f}"),
        "Smoothness": exact(Decimal(f"{round(balance.smoothness, 6):.4g}")),
    }
