"""The checker's part on time: do the start times that a line gives leave room for everything?"""

import itertools
from collections.abc import Iterator, Sequence

from talbcore._errors import Fault
from talbcore._model.problem import Problem
from talbcore._model.products import Exact, Product
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time, rounded_up
from talbcore._model.timing.timetable import ways_of
from talbcore._model.timing.turns import Way


def timing_faults(problem: Problem, solution: Solution, ways: Sequence[Way]) -> Iterator[Fault]:
    """For a line that holds no task twice, and none that the problem lacks. `ways` may be empty."""
    placed = {placement.task: placement for placement in solution.placements}
    finish = {
        task.id: [s + t for s, t in zip(placed[task.id].start, task.times, strict=True)]
        for task in problem.tasks
        if task.id in placed
    }
    if not ways and (problem._timed_by or problem.overload):
        ways = ways_of(problem, solution)
    for way in ways:
        for job in itertools.chain(*way.events):
            finish[job.task] = [clock.slots[job.number].finish for clock in way.clocks]
    yield from _overruns(problem, solution, finish)
    yield from _overlaps(problem, placed, finish)
    for way in ways:
        yield from _missed_setups_and_waits(way, solution.cycle_time)


def _overruns(
    problem: Problem, solution: Solution, finish: dict[str, list[Exact]]
) -> Iterator[Fault]:
    cycle_time = solution.cycle_time
    limits = [(product, product.limit(cycle_time)) for product in problem._products]
    for p in solution.placements:
        if min(p.start) < 0:
            yield task_fault(
                f"task {p.task} starts at {min(p.start)}, before the cycle does", p.task
            )
        late: dict[str, list[str]] = {}
        for (product, limit), end in zip(limits, finish[p.task], strict=True):
            if end > limit:
                ends = late.setdefault(product.limit_in_words(cycle_time), [])
                ends.append(f"at {rounded_up(end)}{_for(product)}")
        for limit_in_words, ends in late.items():
            cause = f"task {p.task} at station {station_name(p)} ends {' and '.join(ends)}"
            yield task_fault(f"{cause}, after {limit_in_words}", p.task)


def _overlaps(
    problem: Problem, placed: dict[str, Placement], finish: dict[str, list[Exact]]
) -> Iterator[Fault]:
    def too_early(first: str, second: str) -> list[Product]:
        """The models in which the second starts before the first ends."""
        rows = zip(problem._products, finish[first], placed[second].start, strict=False)
        return [product for product, end, start in rows if end > start]

    for before, after in problem.precedence:
        if before not in placed or after not in placed:
            continue
        early, late = placed[before], placed[after]
        if early.mated_station > late.mated_station:
            cause = f"task {after} is at station {station_name(late)}, ahead of its predecessor"
            yield task_fault(f"{cause} {before} at {station_name(early)}", after, before)
        elif early.mated_station == late.mated_station and (models := too_early(before, after)):
            where = " and".join(map(_for, models)) if len(models) < problem.model_count else ""
            yield task_fault(
                f"task {after} starts before its predecessor {before} ends{where}", after, before
            )
    in_order = sorted(placed.values(), key=lambda p: (station_name(p), p.start, finish[p.task]))
    for a, b in itertools.pairwise(in_order):
        if station_name(a) == station_name(b) and too_early(a.task, b.task):
            fault = "overlap"
            if problem.model_count > 1:
                fault += ", or change order between models,"
            cause = f"tasks {a.task} and {b.task} {fault} at station {station_name(a)}"
            yield task_fault(cause, a.task, b.task)


def _missed_setups_and_waits(way: Way, cycle_time: Time) -> Iterator[Fault]:
    if not way.early_starts and way.cycle_time <= cycle_time:
        return
    for job, clock in itertools.product(itertools.chain(*way.events), way.clocks):
        slot, product = clock.slots[job.number], clock.product
        task, whose = f"task {job.task} at station {job.mated_station}{job.side}", _for(product)
        if slot.start < slot.soonest and (slot.held_by or slot.setup):
            need = f"rule {slot.held_by} holds it" if slot.held_by else "its set-up lasts"
            yield task_fault(
                f"{task} starts at {slot.start}{whose}, but {need} until {slot.soonest}", job.task
            )
        if slot.finish <= product.limit(cycle_time) < (free := clock.free_after(job.number)):
            cause = f"the closing set-up after {task} ends at {rounded_up(free)}{whose}"
            yield task_fault(f"{cause}, after {product.limit_in_words(cycle_time)}", job.task)


def _for(product: Product) -> str:
    return f" for {product.title}" if product.title else ""


def station_name(placement: Placement) -> str:
    return f"{placement.mated_station}{placement.side}"


def task_fault(cause: str, *tasks: str) -> Fault:
    return Fault(cause, subject=("task", *tasks))
