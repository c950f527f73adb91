"""The compiled simulation, which searches. After a change it times only what the change reaches.

It keeps a row of times for each beat (see `_simulation.py`), counted from the moment at which
that beat's products enter. So a stop in the morning leaves the afternoon's rows as they are.
Times are whole numbers in floats, which are exact and cannot overflow.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

import talbcore
from talb_sequence._routines import Routine
from talb_sequence._simulation import Pace

Ints: TypeAlias = npt.NDArray[np.int64]
Floats: TypeAlias = npt.NDArray[np.float64]

# A row begins with the beat's own figures. Each mated station's follow, and then the slots.
_STOP, _DRIFT, _HEAD = 0, 1, 2
_LEFT_END, _RIGHT_END, _LATEST, _ROUTINE, _PER_STATION = 0, 1, 2, 3, 4


@talbcore.struct
class Day:
    """A sequence and its times. A routine is a list of *nodes*, each of which gives one time."""

    size: int
    stations: int
    cycle: float
    window: float
    reach: int
    """How many beats back a task can have begun and still be unfinished."""
    width: int
    order: Ints
    """[position]: the product."""
    routine_of: Ints
    """[product, mated station]"""
    first_node: Ints
    column: Ints
    time: Floats
    earliest: Floats
    first_wait: Ints
    wait_offset: Ints
    """From the start of a row to the time that is waited for."""
    wait_beats: Ints
    wait_delay: Floats
    rows: Floats
    stop_time: float = 0.0
    drift: float = 0.0
    since: Floats
    """[n]: the time since the products of n beats ago entered."""
    touched: Ints
    """[mated station]: the last beat in which a time changed that a later beat can feel."""
    changes: int = 0
    changed_at: Ints
    changed_from: Floats


def new_day(day: Sequence[Sequence[Routine]], station_of: Sequence[int], pace: Pace) -> Day:
    """With nothing timed yet. `day` is as for `simulate`, and `station_of` is by slot."""
    size, stations, reach = len(day), len(day[0]), -(-pace.window // pace.cycle)
    width = _HEAD + _PER_STATION * stations + len(station_of)
    places = {routine: station for product in day for station, routine in enumerate(product)}
    numbers = {routine: number for number, routine in enumerate(places, 1)}
    first_node, first_wait, nodes, waits = [0, 0], [0], [], []
    for routine, station in places.items():
        for column, time, earliest, awaited in _nodes(routine, station, station_of, stations):
            nodes.append((column, time, earliest))
            waits += [(c - n * width, n, delay) for (c, n), delay in awaited.items() if n <= reach]
            first_wait.append(len(waits))
        first_node.append(len(nodes))
    columns, times, earliests = np.array(nodes, float).T
    offsets, beats, delays = np.array(waits, float).reshape(-1, 3).T
    cells = (reach + 1 + size + stations) * width
    return Day(
        size=size,
        stations=stations,
        cycle=pace.cycle,
        window=pace.window,
        reach=reach,
        width=width,
        order=np.arange(size),
        routine_of=np.array([[numbers[routine] for routine in product] for product in day]),
        first_node=np.array(first_node),
        column=columns,
        time=times,
        earliest=earliests,
        first_wait=np.array(first_wait),
        wait_offset=offsets,
        wait_beats=beats,
        wait_delay=delays,
        rows=np.zeros(cells),
        since=np.zeros(reach + 1),
        touched=np.zeros(stations, np.int64),
        # A swap can change each time twice. Only the part that is ever written takes memory.
        changed_at=np.empty(2 * cells + 1, np.int64),
        changed_from=np.empty(2 * cells + 1),
    )


_Waits: TypeAlias = dict[tuple[int, int], int]
"""The delay after each (column, beats back)."""


def _nodes(
    routine: Routine, station: int, station_of: Sequence[int], stations: int
) -> Iterator[tuple[int, int, int, _Waits]]:
    """(column, time, earliest start, waits) for each job, worker's end and skipped task."""
    ends, slots = _HEAD + _PER_STATION * station, _HEAD + _PER_STATION * stations

    def source(slot: int) -> tuple[int, int]:
        return slots + slot, station - station_of[slot]

    last = [(ends + _LEFT_END, 1), (ends + _RIGHT_END, 1)]
    for event in routine.events:
        pairs = [(source(slot), delay) for job in event for slot, delay in job.after]
        pairs += [(last[job.side], job.setup) for job in event]
        waits = dict(sorted(pairs))  # Of two delays after the same time, the longer stays.
        for job in event:
            yield slots + job.slot, job.time, max(each.earliest for each in event), waits
            last[job.side] = source(job.slot)
    for side, closing in enumerate(routine.closing):
        yield ends + side, closing, 0, {last[side]: 0}
    for slot, before in routine.skipped:
        yield slots + slot, 0, 0, dict.fromkeys(map(source, before), 0)


@talbcore.kernel
def retime(day: Day, first: int, last: int, can_undo: bool) -> None:
    """Brings the times up to date after `day.order` has changed from `first` to `last`."""
    never = -day.reach - 2
    for station in range(day.stations):
        day.touched[station] = never
    last_change, last_stop_change = never, never
    for beat in range(first, day.size + day.stations - 1):
        is_shifted = beat - last_stop_change <= 2 * day.reach + 1 and day.reach > 0
        is_stirred = is_shifted or beat - last_change <= day.reach
        low, high = max(0, beat - day.size + 1), min(day.stations - 1, beat)
        if not is_stirred:
            if beat >= last + day.stations:
                break
            low, high = max(low, beat - last), min(high, beat - first)
        row = (beat + day.reach + 1) * day.width
        for back in range(1, day.reach + 1):
            day.since[back] = day.since[back - 1] + day.cycle
            if beat - back - day.reach >= 0:
                day.since[back] += day.rows[row - (back + day.reach) * day.width + _STOP]
        has_changed = is_shifted
        for station in range(high, low - 1, -1):
            routine = day.routine_of[day.order[beat - station] * day.stations + station]
            own = row + _HEAD + _PER_STATION * station
            is_stale = day.rows[own + _ROUTINE] != routine
            if is_stirred and not is_stale:
                is_stale = _is_reached(day, beat, station, own, is_shifted)
            if is_stale and _work(day, row, own, routine):
                day.touched[station] = last_change = beat
                has_changed = True
        if has_changed and _settle(day, beat, row):
            last_stop_change = beat
        if not can_undo:
            day.changes = 0


@talbcore.kernel
def undo(day: Day, stop_time: float, drift: float) -> None:
    """Takes back all that was timed since `day.changes` was 0, when these were its figures."""
    for change in range(day.changes - 1, -1, -1):
        day.rows[day.changed_at[change]] = day.changed_from[change]
    day.changes, day.stop_time, day.drift = 0, stop_time, drift


@talbcore.kernel
def _write(day: Day, index: int, value: float) -> None:
    day.changed_at[day.changes] = index
    day.changed_from[day.changes] = day.rows[index]
    day.changes += day.rows[index] != value
    day.rows[index] = value


@talbcore.kernel
def _is_reached(day: Day, beat: int, station: int, own: int, is_shifted: bool) -> bool:
    """Whether the work that it may wait for has changed, or is late and has had another stop."""
    if day.touched[station] == beat - 1:
        return True
    if is_shifted and day.rows[own - day.width + _LATEST] > day.cycle:
        return True
    for back in range(1, min(day.reach, station) + 1):
        if day.touched[station - back] >= beat - back:
            return True
        if is_shifted and day.rows[own - back * (day.width + _PER_STATION) + _LATEST] > day.cycle:
            return True
    return False


@talbcore.kernel
def _work(day: Day, row: int, own: int, routine: int) -> bool:
    """Times one routine, and says whether a time past the end of the cycle has changed."""
    latest, latest_change = 0.0, 0.0
    for node in range(day.first_node[routine], day.first_node[routine + 1]):
        start = day.earliest[node]
        for wait in range(day.first_wait[node], day.first_wait[node + 1]):
            end = day.rows[row + day.wait_offset[wait]] - day.since[day.wait_beats[wait]]
            start = max(start, end + day.wait_delay[wait])
        index, finish = row + day.column[node], start + day.time[node]
        before = day.rows[index]
        latest = max(latest, finish)
        latest_change = max(latest_change, max(before, finish) if before != finish else 0.0)
        _write(day, index, finish)
    _write(day, own + _LATEST, latest)
    _write(day, own + _ROUTINE, routine)
    return latest_change > day.cycle


@talbcore.kernel
def _settle(day: Day, beat: int, row: int) -> bool:
    """Works out a beat's stop and drift, and says whether the stop has changed."""
    stood = 0.0
    for back in range(1, day.reach + 1):
        stood += day.rows[row - back * day.width + _STOP]
    stop, drift = 0.0, 0.0
    for station in range(max(0, beat - day.size + 1), min(day.stations, beat + 1)):
        for side in range(2):
            past = day.rows[row + _HEAD + _PER_STATION * station + side] - day.cycle - stood
            stop = max(stop, past - day.window)
            # The stops that came after this work had ended did not hold it back.
            for back in range(1, day.reach):
                place = day.window - back * day.cycle
                if past < place:
                    past = min(place, past + day.rows[row - back * day.width + _STOP])
            drift += min(max(past, 0.0), day.window)
    stop_change = stop - day.rows[row + _STOP]
    day.stop_time += stop_change
    day.drift += drift - day.rows[row + _DRIFT]
    _write(day, row + _STOP, stop)
    _write(day, row + _DRIFT, drift)
    return bool(stop_change != 0)
