"""Times a task where set-ups or rules add time. `Timing` hands over to this for such a problem.

A task is first *proposed*: each rule is asked what it adds for each model, and the start and finish
are worked out. If the task is then placed, `perform` makes that proposal part of the station.
"""

import math

from talbcore._kernels.jit.intrinsics import call
from talbcore._kernels.jit.kernel import Kernel, inlined_kernel
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.records import ProblemTables
from talbcore._kernels.turn import Turn
from talbcore._model.arrays import Ints

# Rules answer in floats. So much noise, in ticks and as a share, is not rounded up to a tick.
_NOISE, _RELATIVE_NOISE = 1e-6, 1e-14
# A longer time fits no cycle either, and this one leaves room in `STATION_SPAN`.
_MOST_TICKS = float(2**40)


@struct
class AddedTime:
    """Moments are on the clock of `Timing`, whose `earliest` and `ends` these are."""

    tables: ProblemTables
    turn: Turn
    is_used: bool
    functions: Ints
    owners: Ints
    count: int
    """The addresses of each rule's `add_time` and `self`, and how many there are."""
    has_matrix: bool
    forward: Ints
    backward: Ints
    """[task, task], in ticks."""
    earliest: Ints
    ends: Ints
    closed: Ints
    """[side, model]: when the closing set-up would end, if no further task came."""
    starts: Ints
    """[model], for the proposed task."""
    durations: Ints
    closings: Ints
    """[side, model], for the proposed task and any synchronous partner."""
    origin: int = 0
    proposed: int = -1
    """2 × task + side, for as long as the proposal holds."""
    finish: int = 0
    wait: int = 0
    """The proposal's answers to `Timing.finish` and `Timing.wait`."""
    held_until: int = 0
    propose_at: int = 0
    """The address of `propose`. Called by name, it would be compiled into every decoder."""
    has_rounded: bool = False
    asking: int = -1
    """The rule that is running, and so is to blame for an error."""

    def open(self, origin: int) -> None:
        self.origin = origin
        for row in range(2 * self.tables.stride):
            self.closed[row], self.turn._counts[row] = origin, 0

    def move_to(self, mated_station: int) -> None:
        self.turn.mated_station, self.proposed = mated_station, -1

    def consider(self, task: int, side: int) -> None:
        """Make this the proposal."""
        if self.proposed != 2 * task + side:
            _call_propose(self, task, side)

    def perform(self, task: int, side: int, loads: Ints, first: int) -> int:
        """Do the proposed task or its partner. Returns its latest finish."""
        tables, latest = self.tables, 0
        for model in range(tables.models):
            row = side * tables.stride + model
            finish = self.ends[row] = self.starts[model] + self.durations[row]
            loads[first + model] += self.durations[row]
            latest = max(latest, finish - self.origin)
            if self.durations[row] > 0:
                self.closed[row] = finish + self.closings[row]
                self.turn._note(model, task, side, finish - self.origin)
        self.proposed = -1
        return latest

    def close(self) -> None:
        for row in range(2 * self.tables.stride):
            self.ends[row] = max(self.ends[row], self.closed[row])

    def _propose(self, task: int, side: int) -> None:
        tables, partner = self.tables, self.tables.partner[task]
        self.finish = self.wait = 0
        for model in range(tables.models):
            self.held_until = 0
            prompt = start = self._ask(task, side, model)
            if partner >= 0:
                start = max(start, self._ask(partner, 1 - side, model))
            start = self.starts[model] = max(start, self.held_until)
            row = side * tables.stride + model
            finish = start + self.durations[row] + self.closings[row]
            if self.durations[row] == 0:
                finish = max(finish, self.closed[row])
            self.finish = max(self.finish, finish - self.origin)
            self.wait = max(self.wait, start - prompt)
        self.proposed = 2 * task + side

    def _ask(self, task: int, side: int, model: int) -> int:
        """Note a task's duration, closing set-up and wait. Returns when its worker is set up."""
        tables, turn, row = self.tables, self.turn, side * self.tables.stride + model
        time, prompt = tables.time_at(task, turn.mated_station, side, model), int(self.ends[row])
        self.held_until = max(self.held_until, self.earliest[task * tables.stride + model])
        self.durations[row] = self.closings[row] = 0
        if time == 0:
            return prompt
        turn.task, turn.side, turn._column = task, side, model
        turn._setup = turn._closing = turn._wait = turn._longer = 0.0
        count = turn.task_count(side)
        if self.has_matrix:
            first = turn.task_at(side, 0) if count else task
            last = turn.task_at(side, count - 1) if count else task
            turn._setup = self.forward[last * tables.size + task] * tables.tick
            turn._closing = self.backward[task * tables.size + first] * tables.tick
        for rule in range(self.count):
            self.asking = rule
            call(self.functions[rule], self.owners[rule], turn, 0, 0)
        self.asking = -1
        self.durations[row] = time + self._in_ticks(turn._longer)
        self.closings[row] = self._in_ticks(turn._closing)
        self.held_until = max(self.held_until, self.origin + self._in_ticks(turn._wait))
        if count == 0:
            return prompt
        free = self.origin + turn._ticks_at(side, count - 1)
        return max(prompt, free + self._in_ticks(turn._setup))

    def _in_ticks(self, time: float) -> int:
        """Rounded up, so that a line that fits here fits in the checker's exact times."""
        if time == 0:
            return 0
        exact = min(time / self.turn._units[self.turn._column], _MOST_TICKS)
        ticks = math.ceil(exact * (1 - _RELATIVE_NOISE) - _NOISE)
        self.has_rounded |= ticks - exact > _NOISE + _RELATIVE_NOISE * exact
        return ticks


@Kernel
def propose(_: AddedTime, added: AddedTime, task: int, side: int) -> float:
    added._propose(task, side)
    return 0.0


@inlined_kernel
def _call_propose(added: AddedTime, task: int, side: int) -> None:
    call(added.propose_at, 0, added, task, side)
