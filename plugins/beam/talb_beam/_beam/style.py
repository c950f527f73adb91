"""The style of one beam search: which task it tries first, and which partial lines it keeps."""

import attrs
import numpy as np

import talbcore
from talb_beam._beam.kernels.deadlines import Deadlines
from talb_beam._beam.kernels.station import Station
from talb_beam._common.styles import drawn, lumpiness
from talb_beam._common.types import Flags, Floats, Ints


@attrs.frozen
class Style:
    """The settings of one beam search: its direction, its effort and its weights."""

    backward: bool = False

    # Which task to try first. Times are in units of the mean task, and the noise is 1 to 9.
    long: float = drawn(0.2, 0.02, 0.7)
    urgent: float = drawn(2.0, 0.3, 12)
    lumpy: float = drawn(2.0, 0.3, 6)
    side_bonus: float = drawn(0.3, 0.05, 2)
    due_bonus: float = drawn(3.0, 0.3, 20)
    wait_penalty: float = drawn(5.0, 3, 100)

    # How hard to search for the children of one partial line, and which to note.
    nodes: int = drawn(300, 150, 2000)
    nodes_per_dive: int = drawn(50, 20, 300)
    tolerance: float = drawn(1.0, 0.1, 5)
    quota: int = drawn(8, 2, 20)

    # What it is worth to have placed a task that is long, urgent or bound to a side.
    price_long: float = drawn(1.0, 0.1, 3)
    price_urgent: float = drawn(1.0, 0.03, 5)
    price_lumpy: float = drawn(3.0, 0.5, 20)
    price_sided: float = drawn(0.3, 0.05, 3)

    # Which children to keep. Having little idle time weighs 1.
    worth: float = drawn(0.5, 0.15, 4)
    tight: float = drawn(0.5, 0.03, 2)
    jitter: float = drawn(0.2, 0.05, 1)
    sibling_penalty: float = drawn(0.3, 0.05, 2)

    def apply(
        self, arrays: talbcore.Arrays, deadlines: Deadlines, station: Station, between: Flags
    ) -> Floats:
        """Set the station's priorities, and return what placing each task is worth."""
        work = arrays.times.sum(axis=1)
        mean = max(1.0, float(work.mean()))
        latest = (deadlines.finish.reshape(arrays.times.shape) - arrays.times).min(axis=1)
        urgency = (latest.max() - latest) / max(deadlines.cycle_time, np.ptp(latest) / 10)
        lumps = lumpiness(arrays.times / deadlines.cycle_time, 0.1)
        # A task between those of a zone is ready only once the zone is open, and must then follow.
        station.priority[:] = self.long * work / mean + self.urgent * urgency + 100 * between
        station.priority[:] += self.lumpy * lumps.mean(axis=1)
        station.wait_penalty = self.wait_penalty / mean
        station.side_bonus, station.due_bonus = self.side_bonus, self.due_bonus
        sided = ~arrays.sides.all(axis=1)
        rate = self.price_long * work / mean + self.price_urgent * urgency
        prices: Floats = work * (rate + self.price_sided * sided)
        prices += self.price_lumpy * deadlines.cycle_time * lumps.sum(axis=1)
        return prices

    def score(self, slack: Ints, tightest: Ints, worth: Floats, rng: np.random.Generator) -> Floats:
        score = _standard(slack) + self.tight * _standard(tightest) + self.worth * _standard(worth)
        return score + self.jitter * rng.standard_normal(len(score))


def _standard(values: Ints | Floats) -> Floats:
    centred = values - values.sum() / len(values)
    scaled: Floats = centred / (np.sqrt(centred @ centred / len(values)) + 1e-9)
    return scaled
