"""An experiment as the store keeps it: which runs belong to it, and under what names."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs

from talb_compare._budget import Budget


class RunKey(NamedTuple):
    instance: str
    method: str
    budget: str
    seed: int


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

    @property
    def limit(self) -> tuple[str, float]:
        return self.budget.limit(self.tasks)

    @property
    def measure(self) -> str:
        """The figure of a run by which it is scored."""
        return "stations" if self.type == "I" else "cycle_time"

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
        lists: dict[str, Any] = {"instances": Instance, "methods": Contender, "skipped": Skipped}
        for name, kind in lists.items():
            data[name] = [kind(**item) for item in data[name]]
        return cls(**data)
