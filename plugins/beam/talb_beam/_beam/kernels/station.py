"""The mated station being filled, as a stack with one frame for each choice made."""

import numpy as np

import talbcore
from talb_beam._beam.kernels.graph import Graph
from talb_beam._common.types import Floats, Ints

# `place` of a task that is at neither side of this mated station.
AHEAD = -1
BEHIND = 2

# A frame. The fields with a side are two wide.
CHOICE = 0  # the task that the choice from this frame placed, or PASS
ACTING = 1  # the side that made that choice
READY = 2  # the length of `ready`
IDLE = 3  # summed over the models
TASKS_KEY = 4
RESTRICTIONS_KEY = 5
OPEN_ZONES = 6
PLACED = 7
LAST = 8  # by side: its latest task, or -1
PASSED = 10  # by side: whether it is waiting for the other side to place a task
BARRED = 12  # by side: how many of `ready` it has passed over since its latest task
BARRED_KEY = 14
# Then, for each model: the two sides' clocks, and three kinds of slack (see `measure_slack`).
CLOCK = 16
SLACK = 18
PER_MODEL = 6

PASS = -1
NO_CHOICE = -2


@talbcore.struct
class Station:
    number: int
    open_sides: int
    """A bit for each side that may take tasks."""
    allowance: int
    """The most idle time, summed over the models, that is still of interest."""
    lead: int
    """How long before its synchronous partner a task may start."""
    frame_size: int
    frames: Ints
    tried: Floats
    """[depth]: the appeal of the choice last tried. Choices are tried in falling order."""
    keys: Ints
    """[depth]: its `situation_key`."""
    place: Ints
    """[task]: `AHEAD`, `BEHIND`, or its side here."""
    turn: Ints
    previous: Ints
    """[task]: the one before it on its side."""
    waiting: Ints
    """[task]: its predecessors that are still ahead."""
    ready: Ints
    """Tasks in the order in which they became ready. Placed ones stay listed."""
    release: Ints
    finish: Ints
    shortest: Ints
    """[2 * model + side]: the shortest task that the side could still take."""
    zone_side: Ints
    zone_placed: Ints
    zone_gates: Ints
    """[zone]: how many tasks from outside it are still to come before it can be completed."""
    zone_failed: Ints
    """[zone]: whether a dive has opened it here and could not complete it."""
    heeds_gates: int
    """Zones that wait for each other never open unless some dives ignore that."""
    priority: Floats
    appeal: Floats
    """[task]: its priority with this dive's noise."""
    noise: float
    """Drawn for each dive, so that some follow the priorities and some roam."""
    wait_penalty: float
    side_bonus: float
    due_bonus: float
    random: int
    steps: int
    explored: Ints
    """A hash table of situations from which every choice has been tried. Entries may be lost."""
    slot_mask: int
    salt: int


def station_for(graph: Graph, explored: Ints) -> Station:
    def per_task(columns: int = 1) -> Ints:
        return np.zeros(graph.size * columns, np.int64)

    # Each task may follow a pass by either side.
    depth, frame_size = 2 * graph.size + 4, CLOCK + PER_MODEL * graph.models
    return Station(
        number=0,
        open_sides=0,
        allowance=0,
        lead=0,
        frame_size=frame_size,
        frames=np.zeros(depth * frame_size, np.int64),
        tried=np.zeros(depth),
        keys=np.zeros(depth, np.int64),
        place=per_task(),
        turn=per_task(),
        previous=per_task(),
        waiting=per_task(),
        ready=per_task(),
        release=per_task(graph.models),
        finish=per_task(graph.models),
        shortest=np.zeros(2 * graph.models, np.int64),
        zone_side=np.zeros_like(graph.zone_size),
        zone_placed=np.zeros_like(graph.zone_size),
        zone_gates=np.zeros_like(graph.zone_size),
        zone_failed=np.zeros_like(graph.zone_size),
        heeds_gates=1,
        priority=np.zeros(graph.size),
        appeal=np.zeros(graph.size),
        noise=0.0,
        wait_penalty=0.0,
        side_bonus=0.0,
        due_bonus=0.0,
        random=0,
        steps=0,
        explored=explored,
        slot_mask=len(explored) - 1,
        salt=0,
    )


@talbcore.kernel
def mix(key: int, value: int) -> int:
    # Unsigned, here and below, since the compiler may assume that signed numbers never overflow.
    bits = np.uint64(key ^ value) * np.uint64(0x2545F4914F6CDD1D)
    bits = (bits ^ bits >> np.uint64(29)) * np.uint64(0x5851F42D4C957F2D) + np.uint64(1)
    return np.int64(bits)  # type: ignore[return-value]


@talbcore.kernel
def _wrapped_sum(key: int, value: int) -> int:
    return np.int64(np.uint64(key) + np.uint64(value))  # type: ignore[return-value]


@talbcore.kernel
def uniform(station: Station) -> float:
    bits = np.uint64(station.random) * np.uint64(6364136223846793005)
    station.random = np.int64(bits + np.uint64(1442695040888963407))  # type: ignore[assignment]
    return (station.random >> 24 & 0xFFFFFFFFFF) / 0x10000000000


@talbcore.kernel
def draw_appeal(station: Station, task: int) -> None:
    station.appeal[task] = station.priority[task] + station.noise * uniform(station)


@talbcore.kernel
def situation_key(graph: Graph, station: Station, frame: int) -> int:
    """Equal for two frames from which the same choices lead to the same sets of tasks."""
    frames = station.frames
    key = mix(station.salt + station.open_sides, frames[frame + TASKS_KEY])
    key = mix(key, frames[frame + RESTRICTIONS_KEY])
    for side in range(2):
        key = mix(
            key, _wrapped_sum(frames[frame + BARRED_KEY + side], frames[frame + PASSED + side])
        )
        for model in range(graph.models):
            clocks = frame + CLOCK + PER_MODEL * model
            key = mix(key, frames[clocks + side])
            # Tasks that end beyond the other side's clock can still hold up their successors.
            task = frames[frame + LAST + side]
            while task >= 0:
                finish = station.finish[task * graph.models + model]
                if finish <= frames[clocks + 1 - side]:
                    break
                key = mix(key, _wrapped_sum(graph.keys[task], finish))
                task = station.previous[task]
    return key
