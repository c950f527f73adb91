"""A line that its user builds step by step, where a decoder would be called by talb.

A builder is only a list of steps. It shares the decoders' line with its copies, and takes its
steps again whenever one of them has used that line in between.
"""

import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
import numpy.typing as npt

from talbcore._errors import InputError
from talbcore._kernels.allocation import new_judge, zeros
from talbcore._kernels.jit.struct import address_of
from talbcore._kernels.partial_line import PLACED
from talbcore._model import crews
from talbcore._model.arrays import Ints
from talbcore._model.assignment import as_solution, timed
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import TimeLike, as_time
from talbcore._plugins.method import Method
from talbcore._plugins.registry import registry
from talbcore._search.judging import BoundTerms, with_cycle_for_rules
from talbcore._search.restating import for_methods
from talbcore._search.search import Search
from talbcore._search.stepping import Stepper, take_steps

_NO_LIMIT = 1 << 40


class _Shared:
    def __init__(self, stated: Problem, trial: TimeLike | None) -> None:
        if stated.type is None:
            raise InputError("the problem needs a cycle time or a number of mated stations")
        if trial is not None and (stated.type == "I" or as_time(trial) <= 0):
            raise InputError("a trial cycle time is for type II, and must be above 0")
        as_decoder = Method(None, decoder=registry().create("decoder", "talbcore/first-fit"))
        self.stated, self.trial, self.problem = stated, trial, for_methods(stated, as_decoder)
        problem, arrays, size = self.problem, self.problem.arrays, len(self.problem.tasks)
        self.judge = judge = new_judge(problem, 0)
        self.terms = BoundTerms(problem, (), judge._line, judge._goals, judge._schedule)
        partial, options = judge._line._partial, len(problem.options)
        ticks = arrays.cycle_time if trial is None else arrays.to_ticks(as_time(trial))
        partial.cycle_time = _NO_LIMIT if ticks is None else min(ticks, _NO_LIMIT)
        last_empty = arrays.mated_stations or -1
        if problem.type == "I" and (problem.fixed or problem.rules or problem.current):
            last_empty = judge.capacity - size - 2  # That leaves a mated station for each task.
        self.stepper = Stepper(
            partial=partial,
            legal=np.zeros(2 * size + 1 + 2 * options, np.uint8),
            waits=zeros(2 * size),
            finishes=zeros(2 * size),
            ends=zeros(2),
            choices=partial.tables.choices if options else zeros(2 * judge.capacity),
            limits=zeros(0) if arrays.option_limits is None else arrays.option_limits,
            free=zeros(options),
            sides=int(arrays.sides.max(axis=0) @ (1, 2)),
            last_empty=last_empty,
        )
        self.holds: list[int] | None = None
        """The steps that the line shows, as the very list of their builder."""

    def take(self, steps: list[int], *, anew: bool) -> None:
        self.holds = None
        try:
            take_steps()(address_of(self.stepper), np.array(steps, np.int64), anew)
        except Exception as error:
            self.terms.blame(error)
            raise


class LineBuilder:
    """Builds a line, one mated station after another, by the steps that you choose.

    A step is a number. With n tasks, `2 * task + side` places a task, `2 * n` closes the mated
    station, and `2 * n + 1 + 2 * option + side` gives a side one of a rule's options. Tasks, sides
    and ticks are those of `builder.problem.arrays`. A builder and its copies serve one thread.

    In type II a mated station takes any amount of work, unless a trial `cycle_time` limits all but
    the last. `steps` are taken at once.
    """

    def __init__(
        self, problem: Problem, cycle_time: TimeLike | None = None, steps: Iterable[int] = ()
    ) -> None:
        self._shared = _Shared(problem, cycle_time)
        self._steps: list[int] = []
        for step in steps:
            self.take(step)

    @property
    def problem(self) -> Problem:
        """As methods see it: the second worker of a task for two has a task, after all others."""
        return self._shared.problem

    @property
    def steps(self) -> tuple[int, ...]:
        """Those taken so far."""
        return tuple(self._steps)

    @property
    def legal(self) -> npt.NDArray[np.bool_]:
        """[step]: whether it can be taken next."""
        return self._stepper.legal.astype(np.bool_)

    @property
    def is_over(self) -> bool:
        """Whether no step is legal: either all tasks are placed, or this is a dead end."""
        return self._stepper.legal_count == 0

    @property
    def placed(self) -> npt.NDArray[np.bool_]:
        """[task]."""
        return np.equal(self._stepper.partial.waiting, PLACED)

    @property
    def mated_station(self) -> int:
        """The open one, from 0."""
        return self._stepper.partial.mated_station

    @property
    def stations(self) -> int:
        """How many have a task so far."""
        return self._stepper.stations

    @property
    def ends(self) -> Ints:
        """[side]: as `Line.end`."""
        return self._stepper.ends.copy()

    @property
    def waits(self) -> Ints:
        """[task, side]: as `Line.wait` where the task can go next, and otherwise 0."""
        return self._stepper.waits.reshape(-1, 2).copy()

    @property
    def finishes(self) -> Ints:
        """[task, side]: likewise `Line.finish`."""
        return self._stepper.finishes.reshape(-1, 2).copy()

    @property
    def choices(self) -> Ints:
        """[mated station, side], up to the open one: the option that was chosen, or -1."""
        return self._stepper.choices.reshape(-1, 2)[: self.mated_station + 1].copy()

    def take(self, step: SupportsIndex) -> None:
        """Take a legal step. Any other raises `InputError`, and changes nothing."""
        legal, shared = self._stepper.legal, self._shared
        try:
            number = operator.index(step)
        except TypeError:
            number = -1
        if not 0 <= number < len(legal):
            raise InputError(f"there is no step {step!r}; steps run from 0 to {len(legal) - 1}")
        if not legal[number]:
            raise InputError(f"step {number} is not legal: {self._refusal(number)}")
        shared.take([number], anew=False)
        self._steps.append(number)
        shared.holds = self._steps

    def undo(self) -> None:
        """Take back the latest step."""
        if not self._steps:
            raise InputError("there is no step to take back")
        self._steps = self._steps[:-1]

    def copy(self) -> "LineBuilder":
        """A builder that goes on from here by itself."""
        other = object.__new__(type(self))
        other._shared, other._steps = self._shared, self._steps.copy()
        return other

    def solution(self) -> Solution | None:
        """The line, if all tasks are placed and the checker accepts it."""
        if not self.placed.all():
            return None
        problem, stated = self.problem, self._shared.stated
        line = with_cycle_for_rules(problem, timed(problem, *self._columns(), self.choices))
        solution = crews.join_line(stated, as_solution(problem, line))
        return None if check(stated, solution) else solution

    def submit(self, search: Search) -> bool:
        """Hand any valid line to a search, for one evaluation. Returns whether it was kept."""
        is_kept = False
        if self.placed.all():
            is_kept = search.submit(*self._columns(), choices=self.choices, if_valid=True)
        search.checkpoint(1)
        return is_kept

    __copy__ = copy

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._shared.stated, self._shared.trial, self.steps)

    @property
    def _stepper(self) -> Stepper:
        if self._shared.holds is not self._steps:
            self._shared.take(self._steps, anew=True)
            self._shared.holds = self._steps
        return self._shared.stepper

    def _columns(self) -> tuple[Any, Any, Any]:
        decode = self._stepper.partial.decode
        return decode.sequence.copy(), decode.mated_station.copy(), decode.side.copy()

    def _refusal(self, step: int) -> str:
        tasks, here = self.problem.tasks, f"mated station {self.mated_station + 1}"
        if self.is_over:
            return "all tasks are placed" if self.placed.all() else f"{here} is a dead end"
        if step == 2 * len(tasks):
            return (
                f"{here} cannot be closed: it is empty or the last, or lacks a task that it needs"
            )
        number, side = divmod(step if step < 2 * len(tasks) else step - 2 * len(tasks) - 1, 2)
        where = f"the {('left', 'right')[side]} of {here}"
        if step > 2 * len(tasks):
            name = self.problem.options[number].name
            return f"{name} cannot take {where}: it is not vacant, or no {name} is left"
        cause = "the cycle time, a restriction, a rule or the station's option forbids it"
        if waiting := self._stepper.partial.waiting[number]:
            cause = "it is placed already" if waiting == PLACED else "a predecessor is not placed"
        elif not self.problem.arrays.sides[number, side]:
            cause = "it belongs on the other side"
        return f"task {tasks[number].id} cannot go on {where}: {cause}"
