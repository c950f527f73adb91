"""What a plan asks of the workers for one product: tasks, set-ups, and whom each task waits for.

A *routine* is the work at one mated station on one product. It has no start times, since these
depend on the products ahead, and both simulations work them out from it. Times are whole
millionths of the user's unit, so that the two can agree exactly.

A *slot* is a number for one task on one side, by which other tasks wait for it.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import attrs

import talbcore
from talb_sequence._products import Product
from talbcore import Problem, Solution, Step

PER_UNIT = 10**6


def millionths(time: float | Decimal) -> int:
    return round(time * PER_UNIT)


class Job(NamedTuple):
    """One worker's part in a task."""

    slot: int
    side: int
    time: int
    setup: int
    """Between the worker's job before and this one."""
    after: tuple[tuple[int, int], ...]
    """(slot, delay): it starts no sooner than this long after that one has ended."""
    earliest: int
    """Its soonest start after the product has entered."""


@attrs.frozen(eq=False)
class Routine:
    events: tuple[tuple[Job, ...], ...]
    """Each is one job, or two that start together. None waits for a later one."""
    closing: tuple[int, int]
    """Each worker's set-up after their last job."""
    skipped: tuple[tuple[int, tuple[int, ...]], ...]
    """(slot, slots) for each task that the product lacks. It counts as done when those are."""


class Routines:
    """Makes each routine of a valid plan once, when the first product needs it."""

    def __init__(self, problem: Problem, plan: Solution) -> None:
        self._problem = problem
        self._rules: list[Any] = [
            rule for rule in (problem.setups, *problem.rules) if talbcore.offers(rule, "added_time")
        ]
        self._planned: dict[tuple[int, int], Step] = {}
        """By model and slot: the step as the plan has it, on a product with every option."""
        slots: dict[tuple[str, str], int] = {}
        for step in talbcore.steps(problem, plan):
            if step.model is not None:
                slot = slots.setdefault((step.task.id, step.side), len(slots))
                self._planned[step.model, slot] = step
        self.station_of = [self._planned[0, slot].mated_station - 1 for slot in slots.values()]
        """By slot: its mated station, from 0."""
        self._tasks = [task for task, _ in slots]
        self._slots_of: dict[str, list[int]] = defaultdict(list)
        self._slots_at: list[list[int]] = [[] for _ in range(plan.mated_stations)]
        for slot, task in enumerate(self._tasks):
            self._slots_of[task].append(slot)
            self._slots_at[self.station_of[slot]].append(slot)
        self._tasks_at = [frozenset(self._tasks[s] for s in own) for own in self._slots_at]
        self._before: dict[str, list[int]] = defaultdict(list)
        for before, after in problem.precedence:
            self._before[after] += self._slots_of[before]
        self._partner = dict(pair for p in problem.synchronous for pair in (p, p[::-1]))
        self._times = _times_before_rules(problem)
        self._made: dict[tuple[int, int, frozenset[str]], Routine] = {}

    def along(self, product: Product) -> tuple[Routine, ...]:
        """One for each mated station."""
        return tuple(
            self.at(station, product.model, product.without & tasks)
            for station, tasks in enumerate(self._tasks_at)
        )

    def at(self, station: int, model: int, without: frozenset[str] = frozenset()) -> Routine:
        if (station, model, without) not in self._made:
            self._made[station, model, without] = self._make(station, model, without)
        return self._made[station, model, without]

    def _make(self, station: int, model: int, without: frozenset[str]) -> Routine:
        planned = {slot: self._planned[model, slot] for slot in self._slots_at[station]}
        skipped = {s for s, step in planned.items() if not step.time or step.task.id in without}
        # The plan's starts tell the order of work, and who goes first in a zone.
        in_turn = sorted(planned.keys() - skipped, key=lambda slot: (planned[slot].start, slot))
        events, closing = [], [0, 0]
        done: dict[int, Step] = {}  # as timed with no product ahead, for the rules to look at
        for slots in self._events(in_turn):
            after = {slot: self._predecessors(slot, planned, skipped) for slot in slots}
            sides = [planned[slot].side for slot in slots]
            awaited = set[int]().union(*after.values())
            ends = (step.finish for s, step in done.items() if s in awaited or step.side in sides)
            start, jobs = max(ends, default=0.0), []
            for slot in slots:
                job, last_setup = self._job(slot, planned[slot], start, after[slot], done)
                closing[job.side] = last_setup
                jobs.append(job)
            done |= _timed(jobs, planned, done)
            events.append(tuple(jobs))
        passed_on = [(s, tuple(self._predecessors(s, planned, skipped))) for s in sorted(skipped)]
        return Routine(tuple(events), (closing[0], closing[1]), tuple(passed_on))

    def _events(self, in_turn: list[int]) -> Iterator[list[int]]:
        waiting = dict.fromkeys(in_turn)
        while waiting:
            task = self._tasks[next(iter(waiting))]
            together = [*self._slots_of[task], *self._slots_of[self._partner.get(task, "")]]
            event = [slot for slot in together if slot in waiting]
            for slot in event:
                del waiting[slot]
            yield event

    def _predecessors(self, slot: int, planned: dict[int, Step], skipped: set[int]) -> set[int]:
        """In place of one that is skipped at this mated station, its own."""
        found, pending = set[int](), [slot]
        while pending:
            later = pending.pop()
            for before in set(self._before[self._tasks[later]]) - found:
                # Where one worker is done with a task for two sooner, the plan may let them go on.
                if before in planned and planned[before].finish > planned[later].start:
                    continue
                found.add(before)
                if before in skipped:
                    pending.append(before)
        return found - skipped

    def _job(
        self, slot: int, planned: Step, start: float, after: set[int], done: dict[int, Step]
    ) -> tuple[Job, int]:
        """With what the rules add, and the set-up that follows if it stays the worker's last."""
        time = float(self._times[planned.choice][planned.task.id][planned.model or 0])
        step = attrs.evolve(planned, start=start, finish=start + time, setup=0.0, closing=0.0)
        waits, earliest, answers = [(before, 0) for before in sorted(after)], 0, []
        for rule in self._rules:
            answers.append(added := rule.added_time(self._problem, step, tuple(done.values())))
            if added.not_before:
                causes = list(self._causes(rule, step, done, added.not_before))
                waits += causes
                moments = [millionths(done[other].finish) + delay for other, delay in causes]
                if millionths(added.not_before) > max(moments, default=0):
                    earliest = max(earliest, millionths(added.not_before))
        setup = 0
        if any(other.side == step.side for other in done.values()):
            setup = millionths(sum(added.setup for added in answers))
        whole = millionths(time + sum(added.longer for added in answers))
        job = Job(slot, "LR".index(step.side), whole, setup, tuple(waits), earliest)
        return job, millionths(sum(added.closing for added in answers))

    def _causes(
        self, rule: Any, step: Step, done: dict[int, Step], moment: float
    ) -> Iterator[tuple[int, int]]:
        """A rule names a moment, not whom to wait for. Make each step late, and see if it moves."""
        for slot, other in done.items():
            far = moment + other.finish + 1
            late = attrs.evolve(other, start=other.start + far, finish=other.finish + far)
            earlier = tuple((done | {slot: late}).values())
            if (moved := rule.added_time(self._problem, step, earlier).not_before) > moment:
                yield slot, millionths(moved - late.finish)


def _timed(jobs: Sequence[Job], planned: dict[int, Step], done: dict[int, Step]) -> dict[int, Step]:
    """The steps of an event, as soon after those that are done as they can be."""
    start = 0
    for job in jobs:
        own = [(s, job.setup) for s, step in done.items() if step.side == planned[job.slot].side]
        waits = (wait for wait in itertools.chain(job.after, own[-1:]) if wait[0] in done)
        start = max(start, job.earliest, *(millionths(done[s].finish) + d for s, d in waits))
    return {
        job.slot: attrs.evolve(
            planned[job.slot],
            start=start / PER_UNIT,
            finish=(start + job.time) / PER_UNIT,
            setup=job.setup / PER_UNIT,
            closing=0.0,
        )
        for job in jobs
    }


def _times_before_rules(problem: Problem) -> dict[str, dict[str, Any]]:
    """By the name of who is at a station (or a blank) and by task: its time for each model."""
    ids = [task.id for task in problem.tasks]
    own: Sequence[Any] = [task.times for task in problem.tasks]
    for rule in problem.rules:
        if talbcore.offers(rule, "shortest_times"):
            own = rule.shortest_times(problem)
    rows = {option.name: option.times or own for option in problem.options} | {"": own}
    return {name: dict(zip(ids, times, strict=True)) for name, times in rows.items()}
