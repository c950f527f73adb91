"""Allocates the kernels' structs for a problem."""

from typing import Any

import numpy as np

from talbcore._kernels.added_time import AddedTime
from talbcore._kernels.choice_genes import ChoiceGenes
from talbcore._kernels.evaluation import VARY, Evaluation
from talbcore._kernels.foresight import Foresight
from talbcore._kernels.goals import Goals
from talbcore._kernels.jit import BLOCK, LANES, MODEL_LANES
from talbcore._kernels.jit.struct import address_of
from talbcore._kernels.judge import Judge
from talbcore._kernels.line import ChoiceLine, Line, MatrixLine, OneModelLine, PlainLine
from talbcore._kernels.partial_line import PartialLine, Rules
from talbcore._kernels.plan import Plan
from talbcore._kernels.ready import LONGEST_TIME, VACANT, Ready
from talbcore._kernels.records import (
    DECODE_VIEWS,
    LOADS,
    PAIRED,
    RESTRICTED,
    Decode,
    Indices,
    ProblemTables,
)
from talbcore._kernels.schedule import Schedule
from talbcore._kernels.shortcuts import Shortcuts
from talbcore._kernels.stream import Stream
from talbcore._kernels.timing import Timing
from talbcore._kernels.turn import Turn
from talbcore._model.arrays import Arrays, Ints, adjacency
from talbcore._model.bounds import classic_bound
from talbcore._model.deadlines import NEVER, groups
from talbcore._model.problem import Problem
from talbcore._protocols.component import declared, offers
from talbcore._protocols.method import Encoding
from talbcore._protocols.problem import Rule

_SHORTEST_HORIZON = 100


def _aligned(values: Any) -> Any:
    """A vector that straddles two cache lines is slow to copy and to read back."""
    spare = np.empty(values.size + 64, values.dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    spare[start : start + values.size] = values.ravel()
    return spare[start : start + values.size]


def _indices(values: object) -> Indices:
    indices: Indices = _aligned(np.asarray(values, np.int32))
    return indices


def _zero_indices(count: int) -> Indices:
    return _indices(np.zeros(count, np.int32))


def zeros(count: int) -> Ints:
    numbers: Ints = _aligned(np.zeros(count, np.int64))
    return numbers


def _tables(
    problem: Problem, *, has_stations: bool = False, foresight: bool = False, longest: int = 0
) -> ProblemTables:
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
    stride = 1 if models == 1 else -(-models // MODEL_LANES) * MODEL_LANES
    leader, faces_leader = map(_indices, groups(arrays, zones=foresight))
    length = arrays.mated_stations or 0
    stations = length * arrays.side_count or classic_bound(problem).value
    option_times, choices = zeros(0), zeros(0)
    if arrays.option_times is not None:
        option_times = np.pad(arrays.option_times, ((1, 0), (0, 0), (0, stride - models)))
        option_times[0] = -1
        room = (
            length or max(size, int(arrays.fixed.max()) + 1, _SHORTEST_HORIZON, longest) + size + 1
        )
        choices = np.full(2 * room, -1)
    return ProblemTables(
        size=size,
        padded_size=-(-size // LANES) * LANES,
        models=models,
        stride=stride,
        tick=float(arrays.tick),
        average=models - 1 if problem.overload else -1,
        stretch=float(problem._products[0].cycles or 1),
        is_short=arrays._slowest.sum() + size * _longest_setup(arrays) < LONGEST_TIME,
        leader=leader,
        faces_leader=faces_leader,
        length=length,
        row_width=LOADS + 4 * stride,
        mean_load=arrays.times.sum(axis=0).max() / stations,
        shares=arrays.shares,
        times=_aligned(np.pad(arrays.times, ((0, 0), (0, stride - models)))),
        longest=arrays.times.max(axis=1),
        short_times=_indices(np.minimum(arrays.times.max(axis=1), LONGEST_TIME)),
        permits=_indices(
            arrays.sides @ np.array([1, 2])
            + PAIRED * (arrays.partner >= 0)
            + RESTRICTED * (restricted | has_stations)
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
        option_count=len(problem.options),
        option_times=option_times.ravel(),
        choices=choices,
    )


def _longest_setup(arrays: Arrays) -> int:
    matrices = (arrays.forward_setups, arrays.backward_setups)
    return max(0 if matrix is None else int(matrix.max()) for matrix in matrices)


def _timing(problem: Problem, tables: ProblemTables) -> Timing:
    arrays, stride, count = problem.arrays, tables.stride, len(having("add_time", problem))
    earliest, ends = zeros((tables.size + 1) * stride), zeros(2 * stride)
    cells = tables.size * tables.models * bool(problem._timed_by)
    stretches = np.where(np.arange(stride) == tables.average, 1, tables.stretch)
    added = AddedTime(
        tables=tables,
        turn=Turn(
            _tables=tables,
            _units=stretches * tables.tick,
            _counts=zeros(2 * stride),
            _work=_zero_indices(2 * cells),
            _finishes=zeros(cells),
        ),
        is_used=bool(problem._timed_by),
        functions=zeros(count),
        owners=zeros(count),
        count=count,
        has_matrix=problem.setups is not None,
        forward=zeros(0) if arrays.forward_setups is None else arrays.forward_setups,
        backward=zeros(0) if arrays.backward_setups is None else arrays.backward_setups,
        earliest=earliest,
        ends=ends,
        closed=zeros(2 * stride),
        starts=zeros(stride),
        durations=zeros(2 * stride),
        closings=zeros(2 * stride),
    )
    return Timing(tables=tables, added=added, earliest=earliest, ends=ends, latest=zeros(2))


def having(method: str, problem: Problem) -> list[Rule]:
    """The rules that the kernels ask in this way: `allows` or `add_time`."""
    return [rule for rule in problem.rules if offers(rule, method)]


def _fastest_line(problem: Problem, tables: ProblemTables) -> type[Line]:
    """`Line` does for any problem. Its subclasses leave out what a problem does not have."""
    if not tables.is_short or tables.models > 1:
        return Line
    is_asked = having("allows", problem) or having("add_time", problem)
    is_plain = not is_asked and tables.permits.max() < RESTRICTED
    if not problem._timed_by:
        return PlainLine if is_plain else OneModelLine
    if not (is_plain and problem.arrays.times.all()) or (problem.options and problem.setups):
        return Line
    return ChoiceLine if problem.options else MatrixLine


def _horizon(tables: ProblemTables) -> int:
    """A type-I line has an empty mated station only ahead of one that a task has to wait for."""
    return tables.length or max(tables.size, int(tables.fixed.max()) + 1, _SHORTEST_HORIZON)


def _decode(tables: ProblemTables, longest: int = 0) -> Decode:
    block = _zero_indices(len(DECODE_VIEWS) * tables.padded_size)
    rows = block.reshape(len(DECODE_VIEWS), -1)[:, : tables.size]
    views: dict[str, Any] = dict(zip(DECODE_VIEWS, rows, strict=True))
    views["order"][:] = views["rank"][:] = np.arange(tables.size)
    views["permit"][:] = tables.permits
    capacity = tables.length or max(_horizon(tables), longest) + tables.size + 1
    return Decode(block=block, rows=zeros(capacity * tables.row_width), **views)


def _line(
    problem: Problem, tables: ProblemTables, units: list[list[int]] | None, longest: int = 0
) -> Line:
    size, rules = tables.size, len(having("allows", problem))
    slots = _indices(np.full((size // LANES + 4) * BLOCK, VACANT))
    slots[:LANES] = -1
    partial = PartialLine(
        tables=tables,
        decode=_decode(tables, longest),
        timing=_timing(problem, tables),
        rules=Rules(functions=zeros(rules), owners=zeros(rules), count=rules),
        ready=Ready(slots=slots),
        waiting=_zero_indices(size),
        found=_zero_indices(size + 1),
        moved=_zero_indices(size),
        work=_zero_indices(2 * size + 2),
    )
    unit, arcs = np.full(size, -1), problem.arrays.arcs
    for number, members in enumerate(units or ()):
        unit[members] = number
    inner = arcs[unit[arcs[:, 0]] == unit[arcs[:, 1]]]
    foresight = Foresight(
        partial=partial,
        unit=_indices(unit),
        first_member=_indices(np.cumsum([0, *map(len, units or ())])),
        members=_indices([task for members in units or () for task in members]),
        inner_predecessors=_indices(np.bincount(inner[:, 1], minlength=size)),
        due=_indices(np.full(size, NEVER)),
        sides=_zero_indices(size),
        starts=zeros(size),
        clocks=zeros(2),
        most_urgent=zeros(2),
        gap_until=zeros(2),
    )
    kind = _fastest_line(problem, tables)
    line = kind(_partial=partial, _foresight=foresight, _stream=Stream(state=0))
    partial.rules.line = address_of(line)
    return line


def _schedule(tables: ProblemTables, decode: Decode) -> Schedule:
    first, listed = (
        _zero_indices(n) for n in (2 * len(decode.rows) // tables.row_width, tables.size)
    )
    return Schedule(_tables=tables, _decode=decode, _first=first, _listed=listed)


def _goals(problem: Problem, count: int) -> Goals:
    caps = [cap.most for cap in problem.caps]
    if problem.max_moves is not None:
        caps.append(problem.max_moves)
    return Goals(
        functions=zeros(count + len(caps)),
        owners=zeros(count + len(caps)),
        count=count,
        leading=int(problem.minimise is not None),
        caps=np.array(caps, np.float64),
        cap_count=len(caps),
        longest_line=problem.longest_line or -1,
        best=np.full(count, np.inf),
    )


def new_judge(problem: Problem, goal_count: int, longest: int = 0) -> Judge:
    """With room for at least `longest` mated stations, and no rules or goals bound to it yet."""
    longest = max([longest, *(row[1] for row in problem.current)])
    tables = _tables(problem, longest=longest)
    line = _line(problem, tables, None, longest)
    decode = line._partial.decode
    return Judge(
        _line=line,
        _schedule=_schedule(tables, decode),
        _goals=_goals(problem, goal_count),
        capacity=len(decode.rows) // tables.row_width,
        cycle_time=problem.arrays.cycle_time or 0,
    )


def new_evaluation(
    problem: Problem,
    encoding: Encoding | None,
    choices: Ints,
    goal_count: int,
    units: list[list[int]] | None,
    tokens: tuple[Ints, Ints],
) -> Evaluation:
    """For genomes with these numbers of choices per gene, with no components bound to it yet.

    `tokens` are the `option_of` and `station_of` of its `ChoiceGenes`.
    """
    has_stations = declared(Encoding, encoding).gives_stations
    tables = _tables(problem, has_stations=has_stations, foresight=units is not None)
    line, size = _line(problem, tables, units), tables.size
    partial, decode = line._partial, line._partial.decode
    partial.ignores_cycle = has_stations and tables.length > 0
    planned_with = np.arange(size)
    for members in units or ():
        planned_with[members] = members[0]
    option_of, station_of = tokens
    return Evaluation(
        partial=partial,
        line=line,
        plan=Plan(
            size=size,
            genome=zeros(len(choices)),
            order=_aligned(np.arange(size)),
            side=zeros(size),
            mated_station=zeros(size),
        ),
        schedule=_schedule(tables, decode),
        shortcuts=Shortcuts(
            tables=tables,
            partial=partial,
            decode=decode,
            base=_decode(tables),
            affected=_zero_indices(len(decode.rows) // tables.row_width),
            moved=_zero_indices(size),
            planned_with=_indices(planned_with),
            enabled=False,
            has_sides=declared(Encoding, encoding).gives_sides,
            has_stations=has_stations,
            station_limit=_horizon(tables),
        ),
        goals=_goals(problem, goal_count),
        choice_genes=ChoiceGenes(
            tables=tables,
            decode=decode,
            stream=line._stream,
            first=len(choices) - len(option_of),
            size=len(option_of),
            option_of=option_of,
            station_of=station_of,
            stations=len(station_of),
            held=np.arange(len(option_of)),
            seen=zeros(len(option_of)),
        ),
        functions=zeros(VARY),
        owners=zeros(VARY),
        choices=_aligned(choices),
        winner=zeros(len(choices)),
        genome_size=len(choices),
        penalty=0.0,
        surcharge=100.0
        * float(problem.arrays._slowest.sum() + size * (1 + _longest_setup(problem.arrays))),
        horizon=_horizon(tables),
    )
