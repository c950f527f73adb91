"""What the line-building kernels read and write."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from talbcore._kernels.jit.struct import struct
from talbcore._model.arrays import Floats, Ints

Indices: TypeAlias = npt.NDArray[np.int32]

# A task's permit is a set of bits. Bits 0 and 1 allow it on the left and on the right.
EITHER = 3
# Bit 2 marks a synchronous task, and bit 3 one with any restriction or a planned mated station.
PAIRED, RESTRICTED = 4, 8

# A row of `Decode.rows` describes one mated station. The last two blocks are [side, model], and
# begin on a cache line.
FIRST_STEP, TASK_COUNT, BROKEN_FIXED, BROKEN_TOGETHER, BROKEN_OTHER, LOADS = 0, 1, 3, 4, 5, 8
OVERRUNS = 6
"""The part of `BROKEN_OTHER` that is for tasks after which their station could not have closed."""
CHOSEN = 7
"""What `ProblemTables.chosen` gave when the mated station was filled."""


@struct
class ProblemTables:
    """The problem. `x[first_x[task] : first_x[task + 1]]` lists the task's x."""

    size: int
    padded_size: int
    """Rounded up to whole vectors."""
    models: int
    stride: int
    """The length of a row with a number for each model."""
    length: int
    """The mated stations of a type-II problem; 0 for type I."""
    row_width: int
    mean_load: float
    tick: float
    average: int
    """Under an overload, which of the models is the average product; otherwise -1."""
    stretch: float
    """What the other models' times were divided by."""
    is_short: bool
    """Whether any sum of times fits 32 bits."""
    shares: Floats
    times: Ints
    """[task, model]."""
    longest: Ints
    short_times: Indices
    """`longest` in 32 bits."""
    permits: Indices
    predecessor_count: Indices
    first_successor: Indices
    successors: Indices
    fixed: Indices
    partner: Indices
    leader: Indices
    faces_leader: Indices
    """The task whose planned side decides this one's, and whether the two face each other."""
    zone: Indices
    first_member: Indices
    members: Indices
    """Listed by zone."""
    first_apart: Indices
    apart: Indices
    first_separate: Indices
    separate: Indices
    option_count: int
    """0 unless a rule chooses."""
    option_times: Ints
    """[option + 1, task, model], or -1 for what cannot be done, as all in the first block."""
    choices: Ints
    """[mated station, side]: the option on the line at hand, or -1 for nobody."""

    def choice(self, mated_station: int, side: int) -> int:
        """For rules, which index by it. So it is 0 where nobody is, and no task can go."""
        if self.option_count == 0:
            return 0
        return max(0, int(self.choices[2 * mated_station + (side & 1)]))

    def chosen(self, mated_station: int) -> int:
        """Both options of a mated station, as one number."""
        left, right = self.choices[2 * mated_station], self.choices[2 * mated_station + 1]
        return int(left * (self.option_count + 1) + right)

    def option_time(self, task: int, mated_station: int, side: int, model: int) -> int:
        block = self.choices[2 * mated_station + side] + 1
        return int(self.option_times[(block * self.size + task) * self.stride + model])

    def time_at(self, task: int, mated_station: int, side: int, model: int) -> int:
        time = -1 if self.option_count == 0 else self.option_time(task, mated_station, side, model)
        return time if time >= 0 else int(self.times[task * self.stride + model])


@struct
class Decode:
    """A plan and how it was decoded: enough to resume at any mated station.

    A step is the number of tasks placed so far. The arrays from `order` on are views of `block`.
    """

    block: Indices
    order: Indices
    rank: Indices
    permit: Indices
    planned: Indices
    sequence: Indices
    step: Indices
    mated_station: Indices
    side: Indices
    ready_step: Indices
    ready_station: Indices
    rows: Ints
    length: int = 0
    trial: int = 0
    """The trial cycle time it was decoded for, or 0 if it cannot be resumed."""


DECODE_VIEWS = (
    *("order", "rank", "permit", "planned", "sequence", "step"),
    *("mated_station", "side", "ready_step", "ready_station"),
)
