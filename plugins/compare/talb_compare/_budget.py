"""How long a run may take."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

from talb_compare._defaults import CPU_LIMIT
from talbcore import InputError

KINDS = ("max_evaluations", "time_limit", "cpu_limit", "tau")
_TITLES = {
    "max_evaluations": "{:,} evaluations",
    "time_limit": "{:g} s",
    "cpu_limit": "{:g} s of CPU",
    "tau": "τ = {:g}",
}


@attrs.frozen
class Budget:
    """A run gets the last of `amounts`. Its results at the others are read from its trace."""

    kind: str
    amounts: tuple[float, ...]

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> "Budget | None":
        """The one budget that `settings` give under the names in `KINDS`, if any."""
        given = [kind for kind in KINDS if settings.get(kind) not in (None, ())]
        if len(given) > 1:
            raise InputError(f"give one kind of budget, not {' and '.join(given)}")
        if not given:
            return None
        kind, value = given[0], settings[given[0]]
        amounts = value if isinstance(value, list | tuple) else [value]
        whole = kind == "max_evaluations"
        if not amounts or not all(_is_amount(amount, whole) for amount in amounts):
            wanted = "a whole number" if whole else "a number"
            raise InputError(f"{kind} must be {wanted} above 0, or a list of them, not {value!r}")
        return cls(kind, tuple(sorted(set(map(int if whole else float, amounts)))))

    @property
    def shares(self) -> tuple[float, ...]:
        return tuple(amount / self.amounts[-1] for amount in self.amounts)

    def limit(self, tasks: int) -> tuple[str, float]:
        """The argument of `talbcore.solve`, and its value."""
        if self.kind == "tau":
            return "cpu_limit", round(tasks * tasks * self.amounts[-1] / 1000, 9)
        return self.kind, self.amounts[-1]

    def title(self, share: float = 1.0) -> str:
        amount = self.amounts[-1] * share
        return _TITLES[self.kind].format(round(amount) if self.kind == KINDS[0] else amount)


def _is_amount(value: object, whole: bool) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return 0 < value < math.inf and (not whole or value == int(value))


DEFAULT = Budget("cpu_limit", (CPU_LIMIT,))
