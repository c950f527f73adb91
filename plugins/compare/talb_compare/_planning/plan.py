"""An experiment as the store keeps it: which runs belong to it, and under what names."""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import attrs

from talb_compare._common import CPU_LIMIT
from talbcore import InputError

_TITLES = {
    "max_evaluations": "{:,} evaluations",
    "time_limit": "{:g} s",
    "cpu_limit": "{:g} s of CPU",
    "tau": "τ = {:g}",
}
KINDS = tuple(_TITLES)
GOAL = "goal_"
"""Begins the key of an objective's value in a run's record."""
HYPERVOLUME, IGD_PLUS = "hypervolume", "igd_plus"


@attrs.frozen
class Budget:
    """A run gets the last of `amounts`. Its results at the others are read from its trace."""

    kind: str
    amounts: tuple[float, ...]

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> "Budget":
        """The one budget that `settings` give under the names in `KINDS`, or the default."""
        given = [kind for kind in KINDS if _amounts(settings.get(kind))]
        if len(given) > 1:
            raise InputError(f"give one kind of budget, not {' and '.join(given)}")
        kind, value = (given[0], settings[given[0]]) if given else ("cpu_limit", CPU_LIMIT)
        amounts = _amounts(value)
        whole = kind == "max_evaluations"
        if not all(_is_amount(amount, whole) for amount in amounts):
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


def spoken(criterion: str) -> str:
    if criterion == IGD_PLUS:
        return "IGD+"
    return criterion.removeprefix(GOAL) if GOAL in criterion else criterion.replace("_", " ")


def _amounts(value: Any) -> list[Any]:
    """A list that is given, but empty, counts as one amount, which is then refused."""
    if value is None or (isinstance(value, tuple) and not value):
        return []
    is_many = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return (list(value) or [value]) if is_many else [value]


def _is_amount(value: object, whole: bool) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return 0 < float(value) < math.inf and (not whole or float(value).is_integer())


class RunKey(NamedTuple):
    instance: str
    method: str
    budget: str
    seed: int

    @property
    def limit(self) -> tuple[str, float]:
        """The argument of `talbcore.solve`, and its value."""
        kind, _, amount = self.budget.partition("=")
        return kind, int(amount) if kind == "max_evaluations" else float(amount)


@attrs.frozen(kw_only=True)
class Reference:
    """What the user's own table says of an instance, in the figure by which it is scored."""

    best: float | None
    bound: float | None
    mated_stations: int | None
    """Of the best line, where that figure is its stations."""
    optimal: bool
    source: str

    def is_refuted_by(self, value: float, mated_stations: int) -> bool:
        """Whether a line is better than the bound, or than a best value that is called optimal."""
        if self.mated_stations and mated_stations != self.mated_stations:
            # A bound on stations may hold only for the shortest lines.
            return self.optimal and mated_stations < self.mated_stations
        least = self.best if self.optimal else self.bound
        return least is not None and round(value, 6) < round(least, 6)


@attrs.frozen(kw_only=True)
class Instance:
    name: str
    group: str
    key: str
    fingerprint: str
    type: str
    tasks: int
    bound: float
    """The papers' lower bound, in the user's units."""
    reference: str
    budget: Budget
    seeds: list[int]
    # A plan of store format 1 lacks the rest.
    rules: list[str] = attrs.field(factory=list)
    goals: list[str] = attrs.field(factory=list)
    """The objectives that judge its lines. Their values follow `TRACE` in a run's trace."""
    minimises: bool = False
    """Whether the first of them comes before the problem's own goal."""
    known_as: str = attrs.field(default=attrs.Factory(lambda it: it.fingerprint, takes_self=True))
    """The fingerprint without later goals, which leave the best value of the first as it is."""
    # A plan of store format 2 lacks the rest.
    front: list[str] = attrs.field(factory=list)
    """Goals of equal rank. They take the place of `goals`, in a run's trace too."""
    conditions: list[str] = attrs.field(factory=list)
    """What else decides whether a line is valid, such as a cap, in words."""
    # A plan of store format 3 lacks the rest.
    given: Reference | None = None

    @property
    def limit(self) -> tuple[str, float]:
        return self.budget.limit(self.tasks)

    @property
    def clock(self) -> str:
        """The figure of a run that its budget limits."""
        clocks = {"time_limit": "seconds", "max_evaluations": "evaluations"}
        return clocks.get(self.budget.kind, "cpu_seconds")

    @property
    def measure(self) -> str:
        """The figure of a run by which it is scored."""
        return self.criteria[0]

    @property
    def criteria(self) -> list[str]:
        """The figures of a run by which it is judged, in their order."""
        if self.front:
            return [HYPERVOLUME, IGD_PLUS]
        criteria = [GOAL + goal for goal in self.goals]
        criteria.insert(self.minimises, "stations" if self.type == "I" else "cycle_time")
        return criteria

    def ranking(self, count: int | None = None) -> list[str]:
        """The figures that order lines by the first `count` criteria, as the core does."""
        pair = {"stations": ["mated_stations", "stations"]}
        return [key for one in self.criteria[:count] for key in pair.get(one, [one])]

    def run_key(self, method: str, seed: int) -> RunKey:
        return RunKey(self.key, method, "{}={}".format(*self.limit), seed)


@attrs.frozen(kw_only=True)
class Contender:
    label: str
    factors: dict[str, str]
    keys: list[str | None]
    """The method's key on each instance, as defaults follow the problem type; `None` if skipped."""


@attrs.frozen(kw_only=True)
class Skipped:
    method: str
    reason: str
    instances: list[str]


@attrs.frozen(kw_only=True)
class Plan:
    name: str
    seed: int
    blocks: str | None
    instances: list[Instance]
    methods: list[Contender]
    skipped: list[Skipped]
    notes: list[str]
    file: str | None = None
    """The text of the experiment file, if there was one. Flags may have overridden it.

    `None` in a plan of store format 1 or 2, which does not tell.
    """
    table_notes: list[str] = attrs.field(factory=list)
    """What the user should know about their table of reference values."""

    @property
    def largest(self) -> int:
        """The first instance with the most tasks."""
        return max(range(len(self.instances)), key=lambda row: self.instances[row].tasks)

    def runs(self) -> Iterator[tuple[int, int, int, RunKey]]:
        """(instance, method, repetition, key), so that an unfinished experiment is balanced."""
        for repetition in range(max(len(instance.seeds) for instance in self.instances)):
            for row, instance in enumerate(self.instances):
                for column, method in enumerate(self.methods):
                    if repetition < len(instance.seeds) and (key := method.keys[row]):
                        seed = instance.seeds[repetition]
                        yield row, column, repetition, instance.run_key(key, seed)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Plan":
        for instance in data["instances"]:
            budget = instance["budget"]
            instance["budget"] = Budget(budget["kind"], tuple(budget["amounts"]))
            if given := instance.get("given"):
                instance["given"] = Reference(**given)
        lists: dict[str, Any] = {"instances": Instance, "methods": Contender, "skipped": Skipped}
        for name, kind in lists.items():
            data[name] = [kind(**item) for item in data[name]]
        return cls(**data)
