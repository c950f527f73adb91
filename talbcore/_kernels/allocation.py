"""Allocates the kernels' structs for a problem."""

from typing import Any

import numpy as np

from talbcore._kernels.evaluation import VARY, Evaluation
from talbcore._kernels.jit import BLOCK, LANES
from talbcore._kernels.line import Line, PlainLine
from talbcore._kernels.partial_line import PartialLine
from talbcore._kernels.plan import Plan
from talbcore._kernels.ready import LONGEST_TIME, VACANT, Ready
from talbcore._kernels.records import DECODE_VIEWS, LOADS, SLOW_PATH, Decode, Indices, ProblemTables
from talbcore._kernels.schedule import Schedule
from talbcore._kernels.shortcuts import Shortcuts
from talbcore._kernels.stream import Stream
from talbcore._model.arrays import Ints, adjacency
from talbcore._model.bounds import classic_bound
from talbcore._model.problem import Problem


def _indices(values: object) -> Indices:
    return np.asarray(values, np.int32)


def _tables(problem: Problem, has_stations: bool) -> ProblemTables:
    arrays = problem.arrays
    size, models = arrays.times.shape
    zoned = np.flatnonzero(arrays.zone >= 0)
    first_successor, successors = map(_indices, adjacency(size, arrays.arcs))
    first_member, members = map(_indices, adjacency(size, np.c_[arrays.zone[zoned], zoned]))
    first_apart, apart = map(_indices, adjacency(size, np.r_[arrays.apart, arrays.apart[:, ::-1]]))
    both_ways = np.r_[arrays.separate, arrays.separate[:, ::-1]]
    first_separate, separate = map(_indices, adjacency(size, both_ways))
    restricted = (np.maximum.reduce([arrays.fixed, arrays.zone, arrays.partner]) >= 0) | (
        np.diff(first_apart) + np.diff(first_separate) > 0
    )
    length = arrays.mated_stations or 0
    stations = length * int(arrays.sides.any(axis=0).sum()) or classic_bound(problem).value
    return ProblemTables(
        size=size,
        models=models,
        length=length,
        row_width=LOADS + 4 * models,
        mean_load=arrays.times.sum(axis=0).max() / stations,
        shares=np.array(problem.shares),
        times=arrays.times,
        longest=arrays.times.max(axis=1),
        short_times=_indices(np.minimum(arrays.times.max(axis=1), LONGEST_TIME)),
        permits=_indices(
            arrays.sides @ np.array([1, 2]) + SLOW_PATH * (restricted | has_stations | (models > 1))
        ),
        predecessor_count=_indices(np.bincount(arrays.arcs[:, 1], minlength=size)),
        first_successor=first_successor,
        successors=successors,
        fixed=_indices(arrays.fixed),
        partner=_indices(arrays.partner),
        zone=_indices(arrays.zone),
        first_member=first_member,
        members=members,
        first_apart=first_apart,
        apart=apart,
        first_separate=first_separate,
        separate=separate,
    )


def _decode(tables: ProblemTables, capacity: int) -> Decode:
    block = np.zeros((len(DECODE_VIEWS), tables.size), np.int32)
    views: dict[str, Any] = dict(zip(DECODE_VIEWS, block, strict=True))
    views["order"][:] = views["rank"][:] = np.arange(tables.size)
    views["permit"][:] = tables.permits
    return Decode(block=block, rows=np.zeros(capacity * tables.row_width, np.int64), **views)


def _ready(size: int) -> Ready:
    slots = np.full((size // LANES + 4) * BLOCK, VACANT, np.int32)
    # A row that straddles two cache lines is slow to read back.
    slots = slots[-slots.ctypes.data // slots.itemsize % LANES :]
    slots[:LANES] = -1
    return Ready(slots=slots)


def allocate(
    problem: Problem, choices: Ints, stream: Stream, *, has_sides: bool, has_stations: bool
) -> Evaluation:
    """An evaluation for genomes with these numbers of choices per gene, with no components yet."""
    tables = _tables(problem, has_stations)
    size, models = tables.size, tables.models

    def zeros(count: int) -> Ints:
        return np.zeros(count, np.int64)

    # A type-I line has an empty mated station only ahead of a fixed or a planned one.
    station_limit = tables.length or max(size, int(tables.fixed.max()) + 1)
    capacity = station_limit + size + 1
    decode = _decode(tables, capacity)
    is_plain = tables.permits.max() < SLOW_PATH and tables.times.sum() < LONGEST_TIME
    partial = PartialLine(
        tables=tables,
        decode=decode,
        waiting=_indices(zeros(size)),
        ready=_ready(size),
        found=_indices(zeros(size + 1)),
        earliest=zeros(size * models),
        ends=zeros(2 * models),
        starts=zeros(models),
        ignores_cycle=has_stations and tables.length > 0,
    )
    return Evaluation(
        partial=partial,
        line=(PlainLine if is_plain else Line)(_partial=partial, _stream=stream),
        plan=Plan(
            size=size,
            genome=zeros(len(choices)),
            order=np.arange(size),
            side=zeros(size),
            mated_station=zeros(size),
        ),
        schedule=Schedule(_tables=tables, _decode=decode),
        shortcuts=Shortcuts(
            tables=tables,
            partial=partial,
            decode=decode,
            base=_decode(tables, capacity),
            affected=_indices(zeros(capacity)),
            moved=_indices(zeros(size)),
            enabled=False,
            has_sides=has_sides,
            has_stations=has_stations,
            station_limit=station_limit,
        ),
        functions=zeros(VARY),
        owners=zeros(VARY),
        choices=choices,
        winner=zeros(len(choices)),
        genome_size=len(choices),
        penalty=0.0,
    )
