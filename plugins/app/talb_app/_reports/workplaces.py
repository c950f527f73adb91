"""A line as its workers meet it: for each station and product, the steps, set-ups and waits.

The terminal, the pictures and the workbook all draw from this, so that they agree.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from talbcore._model import crews
from talbcore._model.problem import Problem
from talbcore._model.products import Exact, Product
from talbcore._model.remembering import remembered
from talbcore._model.solution import Solution
from talbcore._model.steps import Step
from talbcore._model.timing.clock import Clock, Job
from talbcore._model.timing.timetable import ways_of
from talbcore._model.timing.turns import Way
from talbcore._protocols.component import offers


class Wait(NamedTuple):
    time: float = 0.0
    tasks: tuple[str, ...] = ()
    """Those of the other side that it is for."""
    rule: str = ""
    """The rule that asks for it, if one does."""


@attrs.frozen
class Cycle:
    """What one worker does on one product."""

    product: str
    """The model's name, or "Average". It is blank where there is only one product."""
    steps: tuple[Step, ...]
    waits: tuple[Wait, ...]
    """For each step, the wait between its set-up and its start."""
    limit: float
    """When the work has to end: the cycle time, or later under an overload, or infinity."""

    @property
    def load(self) -> float:
        return round(sum(step.time for step in self.steps), 6)

    @property
    def setup(self) -> float:
        return round(sum(step.setup + step.closing for step in self.steps), 6)

    @property
    def end(self) -> float:
        """When the worker is ready for the next product."""
        return round(max((s.finish + s.closing for s in self.steps if s.time), default=0), 6)


@attrs.frozen
class Workplace:
    """One station of a line, for a writer that shows it."""

    mated_station: int
    side: str
    name: str
    """As in "2L", or "2" on a one-sided line."""
    state: str
    """ "locked", "closed", or blank."""
    cycles: tuple[Cycle, ...]
    """One for each model, and under an overload a last one for the average product.

    Each has `product` (its name), `steps`, a wait before each step in `waits` (with its `time`,
    and the `tasks` or the `rule` that it is for), `load`, `setup`, `end` and the `limit` on that.
    """
    worker: str = ""
    """Who, or which robot, works there, where a rule chooses. The times are then theirs."""

    @property
    def is_used(self) -> bool:
        return bool(self.cycles[0].steps)

    @classmethod
    def along(cls, problem: Problem, line: Solution) -> "list[Workplace]":
        """Every station of a line, valid or not, with those where nobody works."""
        return list(workplaces(problem, line))

    @staticmethod
    def takt_warning(problem: Problem, line: Solution) -> str:
        """A few sentences if the models' demand-weighted finish at a station is past the cycle.

        `line` is valid for `problem`. The text is blank if there is nothing to warn of, as always
        without an overload.
        """
        from talb_app._reports.takt import takt_warning

        return takt_warning(problem, line)


@remembered
def workplaces(
    problem: Problem, line: Solution, *, skipping: bool = False, at_rates: bool = False
) -> list[Workplace]:
    """With `skipping`, nobody waits on behalf of a task that the product does not have.

    A line's own start times keep such a task in its place, which can hold up those behind it.
    With `at_rates`, the same holds, and an option takes each model only its share of the time.
    """
    solo, work = crews.split(problem), {}
    needs: dict[str, list[str]] = defaultdict(list)
    for before, after in solo.precedence:
        needs[after].append(before)
    products = [_at_rates(solo, product) if at_rates else product for product in solo._products]
    for way in ways_of(solo, crews.split_line(problem, line)):
        for index, given in enumerate(way.clocks):
            events = _with_real_waits(way, products[index], needs)
            clock = _replayed(solo, products[index], events) if skipping or at_rates else given
            for side in "LR":
                rows = list(_steps(clock, events, side))
                steps = crews.join_steps(problem, [step for step, _ in rows])
                work[events[0][0].mated_station, side, index] = steps, [wait for _, wait in rows]

    def cycles(number: int, side: str) -> Iterator[Cycle]:
        for index, product in enumerate(problem._products):
            steps, waits = work.get((number, side, index), ((), ()))
            limit = round(float(product.limit(line.cycle_time)), 6)
            yield Cycle(_name(problem, product.model), tuple(steps), tuple(waits), limit)

    sides = "LR" if has_two_sides(problem, line) else "L"
    states = _states(problem)
    return [
        Workplace(
            n,
            side,
            f"{n}{side}" if sides == "LR" else str(n),
            states.get((n, side), ""),
            (*cycles(n, side),),
            line.choices.get((n, side), "") if problem.options else "",
        )
        for n, side in itertools.product(range(1, line.mated_stations + 1), sides)
    ]


@remembered
def last_steps(problem: Problem, line: Solution) -> dict[tuple[str, int | None], Step]:
    """By task and model. A task for two ends when the slower of its workers does."""
    steps = (s for place in workplaces(problem, line) for c in place.cycles for s in c.steps)
    return {(s.task.id, s.model): s for s in sorted(steps, key=lambda step: step.finish)}


def has_two_sides(problem: Problem, line: Solution) -> bool:
    sides = {task.side for task in problem.tasks} | {p.side for p in line.placements}
    return sides | {side for _, _, side in problem.current} != {"L"}


def _name(problem: Problem, model: int | None) -> str:
    if model is None:
        return "Average"
    if problem.model_count == 1:
        return "All options" if problem.overload else ""
    return problem.models[model] if problem.models else f"Model {model + 1}"


def _states(problem: Problem) -> dict[tuple[int, str], str]:
    return {
        station: "locked" if offers(rule, "fixed_tasks") else "closed"
        for rule in problem.rules
        if offers(rule, "reserved_stations")
        for station in rule.reserved_stations(problem)
    }


def _at_rates(problem: Problem, product: Product) -> Product:
    if product.model is None:
        return product
    rates = {t.id: t.rates[product.model % len(t.rates)] for t in problem.tasks if t.rates}

    def scaled(times: Mapping[str, Exact]) -> dict[str, Exact]:
        return {task: round(time * rates.get(task, 1), 6) for task, time in times.items()}

    by_option = {name: scaled(times) for name, times in product.by_option.items()}
    return attrs.evolve(product, times=scaled(product.times), by_option=dict(by_option))


def _takes_time(product: Product, job: Job) -> bool:
    return bool(product.time_of(job.task, job.choice))


def _with_real_waits(way: Way, product: Product, needs: dict[str, list[str]]) -> list[list[Job]]:
    """Where a job's predecessor takes this product no time, it waits for what that one needs."""
    real: dict[str, set[int]] = {}
    events = []
    for event in way.events:
        jobs = []
        for job in event:
            after = set[int]().union(*(real.get(task, ()) for task in needs[job.task]))
            real[job.task] = {job.number} if _takes_time(product, job) else after
            jobs.append(job._replace(after=sorted(after), starts=()))
        events.append(jobs)
    return events


def _replayed(problem: Problem, product: Product, events: Sequence[list[Job]]) -> Clock:
    clock = Clock(problem, product)
    for event in events:
        clock.perform([job for job in event if _takes_time(product, job)])
        for job in (job for job in event if not _takes_time(product, job)):
            clock.perform([job._replace(after=())])
    return clock


def _steps(clock: Clock, events: Sequence[list[Job]], side: str) -> Iterator[tuple[Step, Wait]]:
    ending = defaultdict(list)
    for job in itertools.chain(*events):
        if job.side != side and _takes_time(clock.product, job):
            ending[clock.slots[job.number].finish].append(job)
    free = 0
    for event, job in ((e, job) for e in events for job in e if job.side == side):
        slot, wait = clock.slots[job.number], Wait()
        if _takes_time(clock.product, job):
            if (time := slot.start - slot.setup - free) > 0:
                facing = ending[slot.start]
                causes = [other for other in facing if other.number in job.after]
                rule = slot.held_by if not causes and slot.soonest == slot.start else ""
                causes = causes or facing or [other for other in event if other.side != side]
                wait = Wait(float(time), tuple(crews.own_id(c.task) for c in causes), rule)
            free = max(free, slot.finish)
        yield clock.step(job, slot, is_last=clock.last.get(side) == job.number), wait
