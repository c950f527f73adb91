"""What goes to a worker, and what comes back."""

from typing import Any

import attrs

FAILED = "failed"
TRACE = ("seconds", "cpu_seconds", "evaluations", "cycle_time", "mated_stations", "stations")


@attrs.frozen(kw_only=True)
class Job:
    """Problem and method stay pickled until they reach the process that a plugin may crash."""

    problem: bytes
    method: bytes
    seed: int
    iterative: bool
    limit: tuple[str, float]
    patience: float


@attrs.frozen(kw_only=True)
class Outcome:
    status: str
    cycle_time: float | None = None
    mated_stations: int | None = None
    stations: int | None = None
    evaluations: int | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    error: str = ""
    """Why the run failed, in the first line; then any traceback."""
    trace: list[list[float]] = attrs.field(factory=list)
    """One row of `TRACE` per improvement."""
    result: dict[str, Any] | None = None
    machine: dict[str, Any] = attrs.field(factory=dict)
