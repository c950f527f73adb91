"""Times one product at one mated station, task by task."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

from talbcore._errors import TalbError, blame
from talbcore._model.problem import Problem
from talbcore._model.products import Exact, Product
from talbcore._model.steps import Added, Step
from talbcore._model.time import Time


class Job(NamedTuple):
    """A task at its station."""

    number: int
    task: str
    mated_station: int
    side: str
    after: Sequence[int]
    """The numbers of the jobs on the other side that it waits for."""
    starts: Sequence[Time] = ()
    """Each model's, where a line that is being checked gives them."""
    choice: str = ""


class Slot(NamedTuple):
    """When a job is done."""

    start: Exact
    finish: Exact
    setup: Exact = 0
    closing: Exact = 0
    """The set-up that follows if no other task does."""
    longer: Exact = 0
    """How much of its time the rules added."""
    soonest: Exact = 0
    """The earliest start that its set-up and its waits allow."""
    held_by: str = ""
    """The rule whose wait that is, if it is one."""


class Clock:
    def __init__(self, problem: Problem, product: Product) -> None:
        self._problem, self.product = problem, product
        self._rules = problem._adding_time
        self._earlier: tuple[Step, ...] = ()
        self.slots: dict[int, Slot] = {}
        """By the job's number."""
        self.ends: dict[str, Exact] = {}
        """By side: when its latest job ends."""
        self.last: dict[str, int] = {}
        """By side: the latest job that took this product any time, once rules have been asked."""
        self.has_waits = False
        self.early_starts = 0
        """How many given starts come sooner than the rules allow."""

    def copy(self) -> "Clock":
        other = copy.copy(self)
        other.slots, other.ends, other.last = self.slots.copy(), self.ends.copy(), self.last.copy()
        return other

    @property
    def end(self) -> Exact:
        """When both workers are ready for the next product."""
        return max([0, *self.ends.values(), *map(self.free_after, self.last.values())])

    def free_after(self, job: int) -> Exact:
        """When a job ends, with the closing set-up if that follows it."""
        slot = self.slots[job]
        return slot.finish + slot.closing if job in self.last.values() else slot.finish

    def duration(self, job: int) -> Exact:
        return self.slots[job].finish - self.slots[job].start

    def perform(self, jobs: Sequence[Job]) -> None:
        """Do a job, or two synchronous ones, after those that were done so far."""
        time_of, slots, ends, start = self.product.time_of, self.slots, self.ends, 0
        for job in jobs:
            start = max(start, ends.get(job.side, 0))
            for before in job.after:
                start = max(start, slots[before].finish)
        needs = {}
        if self._rules:  # They are not asked about a task that takes this product no time.
            needs = {j.number: self._ask(j, start) for j in jobs if time_of(j.task, j.choice)}
            for need in needs.values():
                start = max(start, need.soonest)
        for job in jobs:
            is_given = job.starts and self.product.model is not None
            begin = job.starts[self.product.model or 0] if is_given else start
            finish = begin + time_of(job.task, job.choice)
            if job.number in needs:
                need = needs[job.number]
                slot = Slot(begin, finish + need.longer, *need[2:])
                self.last[job.side] = job.number
                self._earlier += (self.step(job, slot),)
                self.early_starts += begin < need.soonest
            else:
                slot = Slot(begin, finish)
            slots[job.number], ends[job.side] = slot, slot.finish

    def step(self, job: Job, slot: Slot, *, is_last: bool = False) -> Step:
        closing = float(slot.closing) if is_last else 0.0
        times = float(slot.start), float(slot.finish), float(slot.setup), closing
        task = self._problem._tasks_by_id[job.task]
        return Step(
            task, job.mated_station, job.side, self.product.model, *times, choice=job.choice
        )

    def _ask(self, job: Job, start: Exact) -> Slot:
        """The slot at `start`, with all that the rules add."""
        finish, exact = start + self.product.time_of(job.task, job.choice), self.product.exact
        step = self.step(job, Slot(start, finish))
        before = after = more = wait = 0.0
        held_by = ""
        for rule in self._rules:
            added = self._answer(rule, step)
            before, after, more = before + added.setup, after + added.closing, more + added.longer
            if added.not_before > wait:
                wait, held_by, self.has_waits = added.not_before, rule.name, True
        setup = soonest = 0
        if job.side in self.last:
            setup = exact(before)
            soonest = self.slots[self.last[job.side]].finish + setup
        if wait and exact(wait) > soonest:
            soonest = exact(wait)
        else:
            held_by = ""
        longer = exact(more)
        return Slot(start, finish + longer, setup, exact(after), longer, soonest, held_by)

    def _answer(self, rule: Any, step: Step) -> Added:
        try:
            added = rule.added_time(self._problem, step, self._earlier)
            if not isinstance(added, Added):
                raise ValueError(f"added_time() must return a talbcore.Added, not {added!r}")
        except TalbError:
            raise
        except Exception as error:
            raise blame("rule", rule, error) from error
        return added
