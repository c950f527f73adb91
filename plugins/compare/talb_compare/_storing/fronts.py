"""Measures fronts. Goals come in different units, so each instance first gets a common scale."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
import numpy.typing as npt

Values: TypeAlias = npt.NDArray[np.float64]
"""[line, goal]."""

REFERENCE_POINT = 1.1
"""In each scaled goal. It lies beyond the worst value, so that a front's ends count too."""


def front_of(values: Values) -> Values:
    """The lines of which none is at least as good as another in all goals, by the first goal."""
    import moocore

    return np.unique(moocore.filter_dominated(values), axis=0) if len(values) else values


@attrs.frozen(eq=False)
class Scale:
    """Maps each goal's best value in any run's front to 0, and its worst to 1."""

    best: Values
    worst: Values
    joint: Values
    """The front of all the runs together."""

    @classmethod
    def of(cls, fronts: Sequence[Values]) -> "Scale":
        lines = np.concatenate(fronts)
        return cls(lines.min(axis=0), lines.max(axis=0), front_of(lines))

    def hypervolume(self, values: Values) -> float:
        """The scaled volume that these lines dominate. More is better."""
        import moocore

        volume = moocore.hypervolume(self._scaled(values), ref=REFERENCE_POINT)
        return round(float(volume), 12)  # Equal fronts must tie, in whatever order they are summed.

    def igd_plus(self, values: Values) -> float:
        """How far the joint front is ahead of these lines, on average. Less is better."""
        import moocore

        return round(float(moocore.igd_plus(self._scaled(values), self._scaled(self.joint))), 12)

    @property
    def reference_point(self) -> Values:
        """The point from which hypervolume is measured, in the goals' own units."""
        return (self.best + REFERENCE_POINT * self._span).round(9)

    def to_json(self) -> dict[str, Any]:
        return {
            "best": self.best.tolist(),
            "worst": self.worst.tolist(),
            "reference_point": self.reference_point.tolist(),
            "joint_front": self.joint.tolist(),
            "hypervolume": self.hypervolume(self.joint),
        }

    @property
    def _span(self) -> Values:
        return np.where(self.worst > self.best, self.worst - self.best, 1)

    def _scaled(self, values: Values) -> Values:
        return (values - self.best) / self._span
