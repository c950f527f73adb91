"""Reads from a run's trace what it had found at a share of its budget."""

from typing import Any

import numpy as np
import numpy.typing as npt

from talb_compare._job import TRACE
from talb_compare._plan import Instance

_CLOCK = {"time_limit": "seconds", "cpu_limit": "cpu_seconds", "max_evaluations": "evaluations"}
_LINE = ("cycle_time", "mated_stations", "stations")


class TraceReader:
    """For the runs on one instance, at ascending shares."""

    def __init__(self, instance: Instance, shares: npt.NDArray[np.float64]) -> None:
        kind, amount = instance.limit
        self._clock, self._measure = TRACE.index(_CLOCK[kind]), TRACE.index(instance.measure)
        self._moments = np.round(shares * amount, 6)

    def values(self, trace: list[list[float]]) -> npt.NDArray[np.float64]:
        """At each share; NaN before the first line."""
        steps = np.array([np.nan] + [point[self._measure] for point in trace])
        return steps[self._improvements(trace)]

    def rewound(self, trace: list[list[float]]) -> dict[str, Any]:
        """The figures of a run that were different at the last share."""
        count = self._improvements(trace)[-1]
        if count == len(trace):
            return {}
        if count == 0:
            return dict.fromkeys(_LINE) | {"status": "unknown"}
        point = dict(zip(TRACE, trace[count - 1], strict=True))
        return {"status": "feasible", **{name: point[name] for name in _LINE}}

    def _improvements(self, trace: list[list[float]]) -> npt.NDArray[np.intp]:
        return np.array([point[self._clock] for point in trace]).searchsorted(
            self._moments, "right"
        )
