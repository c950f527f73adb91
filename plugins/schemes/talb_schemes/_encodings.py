"""The encodings of section 3.1 beside the core's `soe`.

A genome is an order, or a mated station per task; then any separators; then any sides.
"""

from typing import ClassVar, Self

import attrs
import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import Plan, Problem, Segment


@talbcore.struct
class _Tables:
    mated_stations: int
    work: npt.NDArray[np.int64]
    only_side: npt.NDArray[np.int64]
    """-1 for an either-side task."""
    by_weight: npt.NDArray[np.int64]
    first_successor: npt.NDArray[np.int64]
    successors: npt.NDArray[np.int64]
    predecessor_count: npt.NDArray[np.int64]
    waiting: npt.NDArray[np.int64]
    feasible: npt.NDArray[np.int64]

    def follow_precedence(self, order: npt.NDArray[np.int64], size: int) -> None:
        """Write `feasible`: the order, with each task held back until its predecessors came."""
        for task in range(size):
            self.waiting[task] = self.predecessor_count[task] + 1
        count = released = 0
        for index in range(size):
            self.waiting[order[index]] -= 1
            if self.waiting[order[index]] == 0:
                self.feasible[count] = order[index]
                count += 1
            while released < count:
                task = self.feasible[released]
                released += 1
                for arc in range(self.first_successor[task], self.first_successor[task + 1]):
                    self.waiting[self.successors[arc]] -= 1
                    if self.waiting[self.successors[arc]] == 0:
                        self.feasible[count] = self.successors[arc]
                        count += 1
        if count < size:
            raise ValueError("the genome is no permutation")


def _length(problem: Problem) -> int:
    return problem.mated_stations or talbcore.classic_bound(problem).mated_stations


@attrs.frozen
class _Scheme:
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, section 3.1"
    has_order: ClassVar[bool] = True
    gives_stations: ClassVar[bool] = False
    gives_sides: ClassVar[bool] = False
    _tables: _Tables = attrs.field(default=None, repr=False, eq=False)

    def segments(self, problem: Problem) -> list[Segment]:
        size, length = len(problem.tasks), _length(problem)
        segments = [Segment(size) if self.has_order else Segment(size, choices=length)]
        if self.has_order and self.gives_stations:
            segments.append(Segment(length - 1, choices=size + 1))
        if self.gives_sides:
            segments.append(Segment(size, choices=2))
        return segments

    def prepare(self, problem: Problem) -> Self:
        arrays, size = problem.arrays, len(problem.tasks)
        weights = np.zeros(size) if self.has_order else arrays.positional_weights
        tables = _Tables(
            mated_stations=_length(problem),
            work=arrays.times.sum(axis=1),
            only_side=np.where(arrays.sides.all(axis=1), -1, arrays.sides.argmax(axis=1)),
            by_weight=np.argsort(-weights, kind="stable"),
            first_successor=np.searchsorted(arrays.arcs[:, 0], np.arange(size + 1)),
            successors=arrays.arcs[:, 1],
            predecessor_count=np.bincount(arrays.arcs[:, 1], minlength=size),
            waiting=np.zeros(size, np.int64),
            feasible=np.zeros(size, np.int64),
        )
        return attrs.evolve(self, tables=tables)

    @talbcore.kernel
    def express(self, plan: Plan) -> None:
        tables, size = self._tables, plan.size
        separators = tables.mated_stations - 1 if self.has_order and self.gives_stations else 0
        for index in range(size):
            plan.order[index] = plan.genome[index] if self.has_order else tables.by_weight[index]
            if not self.has_order:
                plan.mated_station[index] = plan.genome[index]
            if self.gives_sides:
                plan.side[index] = plan.genome[size + separators + index]
        if separators:
            tables.follow_precedence(plan.order, size)
            for task in range(size):
                plan.mated_station[task] = 0
            for separator in range(separators):
                if plan.genome[size + separator] < size:
                    plan.mated_station[tables.feasible[plan.genome[size + separator]]] += 1
            for index in range(1, size):
                before = plan.mated_station[tables.feasible[index - 1]]
                plan.mated_station[tables.feasible[index]] += before

    @talbcore.kernel
    def encode(self, plan: Plan) -> None:
        """Cuts the order into equal loads, and gives either-side tasks to the lighter side."""
        tables, size = self._tables, plan.size
        separators = tables.mated_stations - 1 if self.has_order and self.gives_stations else 0
        tables.follow_precedence(plan.order, size)
        total = done = left_surplus = 0
        for task in range(size):
            total += tables.work[task]
        for separator in range(separators):
            plan.genome[size + separator] = 0
        for index in range(size):
            task = tables.feasible[index]
            middle = (done + tables.work[task] / 2) / total
            mated_station = min(int(middle * tables.mated_stations), tables.mated_stations - 1)
            done += tables.work[task]
            if self.has_order:
                plan.genome[index] = plan.order[index]
            else:
                plan.genome[task] = mated_station
            for separator in range(mated_station, separators):
                plan.genome[size + separator] = index + 1
            if self.gives_sides:
                side = (
                    tables.only_side[task] if tables.only_side[task] >= 0 else int(left_surplus > 0)
                )
                plan.genome[size + separators + task] = side
                left_surplus += tables.work[task] * (1 - 2 * side)


@attrs.frozen
class SDOE(_Scheme):
    """A task order and a side per task."""

    name: ClassVar[str] = "sdoe"
    gives_sides: ClassVar[bool] = True


@attrs.frozen
class WOE(_Scheme):
    """A mated station per task; positional weights give the order."""

    name: ClassVar[str] = "woe"
    has_order: ClassVar[bool] = False
    gives_stations: ClassVar[bool] = True


@attrs.frozen
class WDOE(WOE):
    """A mated station and a side per task; positional weights give the order."""

    name: ClassVar[str] = "wdoe"
    gives_sides: ClassVar[bool] = True


@attrs.frozen
class POE(_Scheme):
    """A task order, and separators that cut it into mated stations."""

    name: ClassVar[str] = "poe"
    gives_stations: ClassVar[bool] = True


@attrs.frozen
class PDOE(POE):
    """A task order, separators that cut it into mated stations, and a side per task."""

    name: ClassVar[str] = "pdoe"
    gives_sides: ClassVar[bool] = True
