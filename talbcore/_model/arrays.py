"""The problem as solvers see it."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias, cast

import attrs
import numpy as np
import numpy.typing as npt

from talbcore._model.graph import reachable, topological_order
from talbcore._model.propagation import propagate
from talbcore._model.statement import Statement
from talbcore._model.ticks import limited, tick_of
from talbcore._model.time import Time, exact, rounded_up
from talbcore._protocols.component import offers
from talbcore._protocols.problem import Option

Ints: TypeAlias = npt.NDArray[np.int64]
Floats: TypeAlias = npt.NDArray[np.float64]

LEFT = 0
RIGHT = 1
_NOWHERE: Any = attrs.Factory(lambda arrays: np.full(len(arrays.times), -1), takes_self=True)
_EQUAL: Any = attrs.Factory(lambda a: np.ones(a.times.shape[1]) / a.times.shape[1], takes_self=True)


def _rows(pairs: Iterable[tuple[int, int]]) -> Ints:
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)


def in_ticks(tick: Fraction) -> Callable[[Time | Fraction], int]:
    """Rounds up. Times repeat, and fractions are slow, so it remembers its answers."""
    return functools.cache(lambda time: math.ceil(Fraction(time) / tick))


@attrs.frozen(slots=False, eq=False, repr=False)
class Arrays:
    """A task is its index in `Problem.tasks`, mated stations count from 0, times are in ticks.

    Sides and restrictions include what follows from the stated ones. Do not write to the arrays.
    """

    tick: Time | Fraction
    """One tick in the user's units. It is a `Fraction` only under an overload."""
    times: Ints
    """[task, model]. Each column must fit the cycle.

    Under an overload of 25%, the models' times are divided by 1.25, and a last column holds the
    average product's. Under `any` there is only that column.
    """
    sides: npt.NDArray[np.bool_]
    """[task, side]: whether the task may be on `LEFT` or `RIGHT`."""
    arcs: Ints
    """Rows of (predecessor, successor), sorted."""
    cycle_time: int | None
    mated_stations: int | None
    fixed: Ints
    """[task]: its mated station, or -1. Its side is in `sides`."""
    zone: Ints
    """[task]: a number shared by all the tasks that must be at one station, or -1."""
    partner: Ints
    """[task]: its synchronous partner, or -1."""
    apart: Ints
    """Rows of two tasks that may not share a mated station."""
    separate: Ints
    """Rows of two tasks that may not share a station."""
    topological_order: Ints
    current_station: Ints = attrs.field(default=_NOWHERE, kw_only=True)
    current_side: Ints = attrs.field(default=_NOWHERE, kw_only=True)
    """[task]: where it is on the current line, or -1."""
    shares: Floats = attrs.field(default=_EQUAL, kw_only=True)
    """[model]: `times @ shares` is each task's work on the average product."""
    forward_setups: Ints | None = attrs.field(default=None, kw_only=True)
    backward_setups: Ints | None = attrs.field(default=None, kw_only=True)
    """[task, task], as in `Setups`. No overload divides them."""
    closed: Ints = attrs.field(factory=lambda: _rows([]), kw_only=True)
    """Rows of (mated station, side) that the rules give no task but those that are fixed there."""
    option_times: Ints | None = attrs.field(default=None, kw_only=True)
    """[option, task, model] where a rule chooses, or -1 for a task that an option cannot do.

    `times` then has the least of them.
    """
    option_limits: Ints | None = attrs.field(default=None, kw_only=True)
    """[option]: at how many stations it can be. For any number, that is the number of tasks."""
    is_exact: bool = attrs.field(default=True, kw_only=True)
    """Otherwise `times` are rounded up, so valid lines can be built but nothing can be proven."""

    @classmethod
    def of(cls, problem: Statement) -> "Arrays":
        number = {task.id: index for index, task in enumerate(problem.tasks)}
        step, is_exact = tick_of(problem)
        deduced, setups = propagate(problem), problem.setups
        cycle_time = None if problem.cycle_time is None else Fraction(problem.cycle_time) // step
        columns = [
            list(map(in_ticks(step * cycles), product.times.values()))
            for product, cycles in limited(problem)
        ]
        times = np.array(columns, np.int64).T.copy()

        def matrix(given: Mapping[tuple[str, str], Time]) -> Ints:
            table = np.zeros((len(number), len(number)), np.int64)
            cells = [number[first] * len(number) + number[second] for first, second in given]
            table.flat[cells] = list(map(in_ticks(step), given.values()))
            return table

        def numbered(pairs: Iterable[tuple[str, str]]) -> list[tuple[int, int]]:
            return [(number[first], number[second]) for first, second in pairs]

        def per_task(values: dict[str, int]) -> Ints:
            return np.array([values.get(task, -1) for task in number], np.int64)

        def under(option: Option) -> list[list[int]]:
            columns = []
            for product, cycles in limited(problem):
                own, ticks = product.by_option.get(option.name, {}), in_ticks(step * cycles)
                columns.append([ticks(own[task]) if task in own else -1 for task in number])
            return columns

        arcs, option_times, option_limits = numbered(problem.precedence), None, None
        if options := problem.options:
            option_times = np.array(list(map(under, options)), np.int64).transpose(0, 2, 1).copy()
            limits = [min(option.limit or len(number), len(number)) for option in options]
            option_limits = np.array(limits, np.int64)
        return cls(
            tick=rounded_up(step) if rounded_up(step) == step else step,
            # Rounded up, a task that just fits would not. It fills its station either way.
            times=times if is_exact or not cycle_time else np.minimum(times, cycle_time),
            sides=np.array([[deduced.sides[t] != "R", deduced.sides[t] != "L"] for t in number]),
            arcs=_rows(arcs),
            cycle_time=cycle_time,
            mated_stations=problem.mated_stations,
            fixed=per_task({task: place - 1 for task, place in deduced.fixed.items()}),
            zone=per_task({task: i for i, zone in enumerate(deduced.zones) for task in zone}),
            partner=per_task({task: number[other] for task, other in deduced.partner.items()}),
            apart=_rows(numbered(deduced.apart)),
            separate=_rows(numbered(deduced.separate)),
            topological_order=np.array(topological_order(len(number), arcs), np.int64),
            current_station=per_task({task: place - 1 for task, place, _ in problem.current}),
            current_side=per_task({task: int(side == "R") for task, _, side in problem.current}),
            shares=np.eye(len(columns))[-1] if problem.overload else np.array(problem.shares),
            forward_setups=matrix(setups.forward) if setups else None,
            backward_setups=matrix(setups.backward) if setups else None,
            closed=_rows(
                (mated_station - 1, int(side == "R"))
                for rule in problem.rules
                if offers(rule, "reserved_stations")
                for mated_station, side in rule.reserved_stations(cast(Any, problem))
            ),
            option_times=option_times,
            option_limits=option_limits,
            is_exact=is_exact,
        )

    @functools.cached_property
    def side_count(self) -> int:
        """2, or 1 if all tasks are bound to the same side."""
        return int(self.sides.any(axis=0).sum())

    @functools.cached_property
    def _slowest(self) -> Ints:
        """As `times`, under the option that needs the longest for each."""
        return self.times if self.option_times is None else self.option_times.max(axis=0)

    @functools.cached_property
    def precedes(self) -> npt.NDArray[np.bool_]:
        """[a, b]: whether a comes before b, directly or through other tasks."""
        size = len(self.times)
        width = (size + 7) // 8
        rows = reachable(self.topological_order.tolist(), self.arcs.tolist())
        packed = np.frombuffer(b"".join(row.to_bytes(width, "little") for row in rows), np.uint8)
        return np.unpackbits(packed.reshape(size, width), 1, size, "little").view(np.bool_)

    @functools.cached_property
    def positional_weights(self) -> Ints:
        """[task]: its time plus that of all tasks after it, summed over the models."""
        work = self.times.sum(axis=1)
        weights: Ints = work + np.array([work[row].sum() for row in self.precedes], np.int64)
        return weights

    def to_time(self, ticks: int) -> Time:
        """In the user's units, rounded up to six decimals."""
        time = int(ticks) * self.tick
        return rounded_up(time) if isinstance(time, Fraction) else exact(time)

    def to_ticks(self, time: Time) -> int:
        """Rounded down."""
        return Fraction(time) // Fraction(self.tick)


def adjacency(size: int, pairs: Ints) -> tuple[Ints, Ints]:
    """Rows of pairs, such as `Arrays.arcs`, as two flat arrays that a kernel can walk.

    Returns `(first, others)`, where `others[first[t] : first[t + 1]]` is what t is paired with.

    Args:
        size: The number of tasks.
        pairs: Rows of two task numbers.
    """
    ordered = pairs[np.argsort(pairs[:, 0], kind="stable")]
    first = np.searchsorted(ordered[:, 0], np.arange(size + 1)).astype(np.int64)
    return first, np.ascontiguousarray(ordered[:, 1])
