"""Allocates the kernels' structs for a problem."""

from typing import Any

import numpy as np

from talbcore._kernels.builder import Builder
from talbcore._kernels.engine import VARY, Engine
from talbcore._kernels.line import Line, PlainLine
from talbcore._kernels.plan import Plan
from talbcore._kernels.ready import BLOCK, LANES, LONGEST_TIME, VACANT, Ready
from talbcore._kernels.records import INVOLVED, LOADS, TRAIL_VIEWS, Facts, Indices, Trail
from talbcore._kernels.schedule import Schedule
from talbcore._kernels.shortcuts import Shortcuts
from talbcore._kernels.stream import Stream
from talbcore._model.arrays import Ints, adjacency
from talbcore._model.bounds import classic_bound
from talbcore._model.problem import Problem


def _indices(values: object) -> Indices:
    return np.asarray(values, np.int32)


def _facts(problem: Problem, has_stations: bool) -> Facts:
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
    return Facts(
        size=size,
        models=models,
        length=length,
        row_width=LOADS + 4 * models,
        mean_load=arrays.times.sum(axis=0).max() / stations,
        shares=np.array(problem.shares),
        times=arrays.times,
        longest=arrays.times.max(axis=1),
        short_times=_indices(np.minimum(arrays.times.max(axis=1), LONGEST_TIME)),
        gates=_indices(
            arrays.sides @ np.array([1, 2]) + INVOLVED * (restricted | has_stations | (models > 1))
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


def _trail(facts: Facts, capacity: int) -> Trail:
    block = np.zeros((len(TRAIL_VIEWS), facts.size), np.int32)
    views: dict[str, Any] = dict(zip(TRAIL_VIEWS, block, strict=True))
    views["order"][:] = views["rank"][:] = np.arange(facts.size)
    views["gate"][:] = facts.gates
    return Trail(block=block, rows=np.zeros(capacity * facts.row_width, np.int64), **views)


def _ready(size: int) -> Ready:
    slots = np.full((size // LANES + 4) * BLOCK, VACANT, np.int32)
    # A row that straddles two cache lines is slow to read back.
    slots = slots[-slots.ctypes.data // slots.itemsize % LANES :]
    slots[:LANES] = -1
    return Ready(slots=slots)


def assemble(
    problem: Problem, choices: Ints, stream: Stream, *, has_sides: bool, has_stations: bool
) -> Engine:
    """An engine for genomes with these numbers of choices per gene, with no components yet."""
    facts = _facts(problem, has_stations)
    size, models = facts.size, facts.models

    def zeros(count: int) -> Ints:
        return np.zeros(count, np.int64)

    # A type-I line has an empty mated station only ahead of a fixed or a planned one.
    station_limit = facts.length or max(size, int(facts.fixed.max()) + 1)
    capacity = station_limit + size + 1
    trail = _trail(facts, capacity)
    is_plain = facts.gates.max() < INVOLVED and facts.times.sum() < LONGEST_TIME
    builder = Builder(
        facts=facts,
        trail=trail,
        waiting=_indices(zeros(size)),
        ready=_ready(size),
        found=_indices(zeros(size + 1)),
        earliest=zeros(size * models),
        ends=zeros(2 * models),
        starts=zeros(models),
        ignores_cycle=has_stations and facts.length > 0,
    )
    return Engine(
        builder=builder,
        line=(PlainLine if is_plain else Line)(_builder=builder, _stream=stream),
        plan=Plan(
            size=size,
            genome=zeros(len(choices)),
            order=np.arange(size),
            side=zeros(size),
            mated_station=zeros(size),
        ),
        schedule=Schedule(_facts=facts, _trail=trail),
        shortcuts=Shortcuts(
            facts=facts,
            builder=builder,
            trail=trail,
            base=_trail(facts, capacity),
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
