"""The tastes of one beam search. No one setting suits all lines, so they are drawn at random."""

from collections import deque
from typing import Any

import attrs
import numpy as np

import talbcore
from talb_beam._kernels.deadlines import Deadlines
from talb_beam._kernels.station import Station
from talb_beam._types import Flags, Floats, Ints


@attrs.frozen
class Style:
    backward: bool = False

    # Which task to try first. Times are in units of the mean task, and the noise is 1 to 9.
    long: float = 0.5
    urgent: float = 1.0
    side_bonus: float = 0.3
    due_bonus: float = 1.0
    wait_penalty: float = 5.0

    # How hard to search for the children of one partial line, and which to note.
    nodes: int = 300
    nodes_per_dive: int = 50
    tolerance: float = 1.0
    quota: int = 8

    # What it is worth to have placed a task that is long, urgent or bound to a side.
    price_long: float = 1.0
    price_urgent: float = 1.0
    price_sided: float = 0.3

    # Which children to keep. Having little idle time weighs 1.
    worth: float = 0.5
    tight: float = 0.5
    jitter: float = 0.2
    sibling_penalty: float = 0.3

    def apply(
        self, arrays: talbcore.Arrays, deadlines: Deadlines, station: Station, between: Flags
    ) -> Floats:
        """Set the station's priorities, and return what placing each task is worth."""
        work = arrays.times.sum(axis=1)
        mean = max(1.0, float(work.mean()))
        latest = (deadlines.finish.reshape(arrays.times.shape) - arrays.times).min(axis=1)
        urgency = (latest.max() - latest) / deadlines.cycle_time
        # A task between those of a zone is ready only once the zone is open, and must then follow.
        station.priority[:] = self.long * work / mean + self.urgent * urgency + 100 * between
        station.wait_penalty = self.wait_penalty / mean
        station.side_bonus, station.due_bonus = self.side_bonus, self.due_bonus
        sided = ~arrays.sides.all(axis=1)
        rate = self.price_long * work / mean + self.price_urgent * urgency
        prices: Floats = work * (rate + self.price_sided * sided)
        return prices

    def score(self, slack: Ints, tightest: Ints, worth: Floats, rng: np.random.Generator) -> Floats:
        score = _standard(slack) + self.tight * _standard(tightest) + self.worth * _standard(worth)
        return score + self.jitter * rng.standard_normal(len(score))


# Each is drawn evenly on a logarithmic scale.
_RANGES = {
    "long": (0.02, 1),
    "urgent": (0.05, 5),
    "side_bonus": (0.05, 2),
    "due_bonus": (0.05, 20),
    "wait_penalty": (3, 100),
    "nodes": (80, 1200),
    "nodes_per_dive": (30, 500),
    "tolerance": (0.1, 5),
    "quota": (2, 20),
    "price_long": (0.1, 3),
    "price_urgent": (0.05, 3),
    "price_sided": (0.05, 3),
    "worth": (0.1, 3),
    "tight": (0.03, 2),
    "jitter": (0.05, 1),
    "sibling_penalty": (0.05, 2),
}


class Styles:
    """Draws variations of the styles that have lately come furthest."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._recent: deque[tuple[float, Style]] = deque(maxlen=24)

    def draw(self) -> Style:
        rng, parent, change = self._rng, Style(), 1.0
        if len(self._recent) >= 8:
            rivals = [self._recent[index] for index in rng.integers(len(self._recent), size=3)]
            parent, change = max(rivals, key=lambda rated: rated[0])[1], 0.3
        changes: dict[str, Any] = {
            name: type(getattr(parent, name))(low * (high / low) ** rng.random())
            for name, (low, high) in _RANGES.items()
            if rng.random() < change
        }
        if rng.random() < 0.5:
            changes["backward"] = rng.random() < 0.5
        return attrs.evolve(parent, **changes)

    def rate(self, style: Style, progress: float) -> None:
        self._recent.append((progress, style))


def _standard(values: Ints | Floats) -> Floats:
    centred = values - values.sum() / len(values)
    scaled: Floats = centred / (np.sqrt(centred @ centred / len(values)) + 1e-9)
    return scaled
