"""Whether a run came out the same when it was done again."""

from typing import Any

import attrs

from talb_compare._planning.identity import digest
from talb_compare._storing.store import FAILED, Outcome

_FIGURES = ("status", "cycle_time", "mated_stations", "stations", "evaluations")


@attrs.frozen
class Essence:
    """All of a run that its seed and an evaluation budget decide, and the versions behind it."""

    figures: dict[str, Any]
    digests: dict[str, str]
    versions: dict[str, str]
    error: str

    @classmethod
    def of(cls, outcome: Outcome) -> "Essence":
        result = outcome.result or {}
        points = result.get("front", {}).get("points", [])
        bulky = {
            "line": result.get("tasks"),
            "front": [(point["values"], point["solution"]["tasks"]) for point in points],
            "trace": [row[2:] for row in outcome.trace],  # without the clocks
        }
        return cls(
            {name: getattr(outcome, name) for name in _FIGURES} | result.get("goals", {}),
            {name: digest(content) for name, content in bulky.items()},
            result.get("method", {}).get("versions", {}),
            outcome.error.partition("\n")[0],
        )


def difference(old: Essence, new: Essence) -> str:
    """How two runs differ, in a sentence, or nothing if they do not."""
    if (new.figures["status"] == FAILED) > (old.figures["status"] == FAILED):
        return f"done again, it failed: {new.error}"
    changes = [
        f"{name.replace('_', ' ')} {shown(value)} instead of {shown(old.figures.get(name))}"
        for name, value in new.figures.items()
        if not is_same(value, old.figures.get(name))
    ] or [f"another {name}" for name, value in new.digests.items() if value != old.digests[name]]
    if not changes:
        return ""
    packages = [
        f"{name} {old.versions.get(name, 'absent')} then, {new.versions.get(name, 'absent')} now"
        for name in sorted(old.versions | new.versions)
        if old.versions and old.versions.get(name) != new.versions.get(name)
    ]
    versions = "; ".join(packages) or "no package's version differs"
    return f"done again, it gave {', '.join(changes)} ({versions})"


def is_same(one: Any, other: Any) -> bool:
    """Whether two values are equal, apart from the rounding with which numbers are stored."""
    if isinstance(one, int | float) and isinstance(other, int | float):
        return abs(one - other) <= 1e-7 + 1e-11 * abs(one)
    return bool(one == other)


def shown(value: Any) -> str:
    return "none" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
