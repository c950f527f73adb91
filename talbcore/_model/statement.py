"""A problem as the user states it. `Problem` adds the assurance that it is sound."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Self, TypeAlias

import attrs

from talbcore._model.options import options_of, quickest, shortened, tasks_under
from talbcore._model.products import Product, as_overload, products_of
from talbcore._model.setups import Setups
from talbcore._model.task import Task, as_times
from talbcore._model.time import Time, TimeLike, as_time, plain_number
from talbcore._protocols.component import declared, offers
from talbcore._protocols.problem import Objective, Option, Rule

Pairs: TypeAlias = tuple[tuple[str, str], ...]

# A field with this mark only rules lines out or ranks them, so a relaxed copy does without it.
_NARROWS = {"narrows": True}
# Every method handles these fields, or can safely ignore them. Any other is a feature, so a field
# that is added and forgotten here makes methods refuse a problem, and never prove what is false.
KNOWN_TO_ALL = {
    *("tasks", "precedence", "cycle_time", "mated_stations", "models", "demands"),
    *("fixed", "together", "apart", "separate", "synchronous", "then", "current", "keep_numbers"),
    *("current_names", "settings"),
}
FEATURES_OF_RULES = {
    "added_time": "added_time",
    "choices": "station_options",
    "shorter_tasks": "shortest_times",
}
"""Each with the method by which a rule brings it."""


def _texts(values: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(str, values))


def _pairs(pairs: Iterable[tuple[object, object]]) -> Pairs:
    return tuple(dict.fromkeys((str(first), str(second)) for first, second in pairs))


def _positions(rows: Iterable[tuple[object, int, str]]) -> tuple[tuple[str, int, str], ...]:
    return tuple(dict.fromkeys((str(task), plain_number(n), side) for task, n, side in rows))


def _names(rows: Iterable[tuple[int, str, str]]) -> tuple[tuple[int, str, str], ...]:
    return tuple(sorted((int(number), str(side), str(name)) for number, side, name in rows))


def _optional_time(value: TimeLike | None) -> Time | None:
    return None if value is None else as_time(value)


def as_parts(parts: Iterable[Any]) -> tuple[Any, ...]:
    """Rules or goals, of which a lone name or component is one."""
    return tuple(parts) if isinstance(parts, Iterable) and not isinstance(parts, str) else (parts,)


def _tasks(tasks: Iterable[Task]) -> tuple[Task, ...]:
    return tuple(tasks)


@attrs.frozen(slots=False, repr=False)
class Statement:
    tasks: tuple[Task, ...] = attrs.field(converter=_tasks)
    precedence: Pairs = attrs.field(default=(), converter=_pairs)
    """(predecessor, successor)."""
    cycle_time: Time | None = attrs.field(default=None, converter=_optional_time, kw_only=True)
    mated_stations: int | None = attrs.field(default=None, converter=plain_number, kw_only=True)
    fixed: tuple[tuple[str, int, str], ...] = attrs.field(
        default=(), converter=_positions, kw_only=True
    )
    """(task, mated station, side)."""
    together: Pairs = attrs.field(default=(), converter=_pairs, kw_only=True)
    """At the same station."""
    apart: Pairs = attrs.field(default=(), converter=_pairs, kw_only=True)
    """Not at the same mated station."""
    separate: Pairs = attrs.field(default=(), converter=_pairs, kw_only=True)
    """Not at the same station."""
    synchronous: Pairs = attrs.field(default=(), converter=_pairs, kw_only=True)
    """The same start on opposite sides."""
    models: tuple[str, ...] = attrs.field(default=(), converter=_texts, kw_only=True)
    """The models' names, if they have any."""
    demands: tuple[Time, ...] = attrs.field(default=(), converter=as_times, kw_only=True)
    """One per model. They weigh metrics and objectives; equal if left out."""
    overload: str | None = attrs.field(default=None, converter=as_overload, kw_only=True)
    """`25%` or `any`: how far a model may overrun the cycle, if the average product fits it."""
    setups: Setups | None = attrs.field(default=None, kw_only=True, metadata=_NARROWS)
    rules: tuple[Rule, ...] = attrs.field(
        default=(), converter=as_parts, kw_only=True, metadata=_NARROWS
    )
    """Further conditions on a valid line. `amend` adds these, and what follows, by name."""
    caps: tuple[Any, ...] = attrs.field(
        default=(), converter=as_parts, kw_only=True, metadata=_NARROWS
    )
    """Upper limits on goals, each a `Cap`. That on `moves` is `max_moves`."""
    then: tuple[Objective, ...] = attrs.field(
        default=(), converter=as_parts, kw_only=True, metadata=_NARROWS
    )
    """Objectives that decide, in order, among the lines that are best by the problem's own goal."""
    minimise: Objective | None = attrs.field(default=None, kw_only=True, metadata=_NARROWS)
    """An objective that comes before the problem's own goal."""
    front: tuple[Objective, ...] = attrs.field(
        default=(), converter=as_parts, kw_only=True, metadata=_NARROWS
    )
    """Goals of equal rank. A run then keeps each line that no other matches in all of them."""
    current: tuple[tuple[str, int, str], ...] = attrs.field(
        default=(), converter=_positions, kw_only=True, metadata=_NARROWS
    )
    """The running line, as (task, mated station, side) in the order of work. It may be invalid."""
    current_names: tuple[tuple[int, str, str], ...] = attrs.field(
        default=(), converter=_names, kw_only=True, metadata=_NARROWS
    )
    """The choices of the plan that `current` came from, as (mated station, side, option)."""
    current_times: Mapping[str, tuple[tuple[Time, ...], tuple[Time, ...]]] = attrs.field(
        default={}, kw_only=True, eq=False
    )
    """Each task's starts and finishes by model on that plan, as far as it gives them."""
    max_moves: int | None = attrs.field(
        default=None, converter=plain_number, kw_only=True, metadata=_NARROWS
    )
    keep_numbers: bool = attrs.field(default=False, converter=bool, kw_only=True, metadata=_NARROWS)
    """Whether stations keep their numbers even though nothing names one."""
    settings: Mapping[str, Any] = attrs.field(
        default={}, kw_only=True, hash=False, metadata=_NARROWS
    )
    """The values of plugins' settings, by name. `amend` sets them, and adds their rules."""
    places: Mapping[tuple[str, ...], str] = attrs.field(factory=dict, kw_only=True, eq=False)
    """Where each `Fault.subject` stands in the user's file; `("file",)` serves for the rest."""
    unit: str = attrs.field(default="", kw_only=True, eq=False)
    name: str = attrs.field(default="", kw_only=True, eq=False)

    @property
    def type(self) -> Literal["I", "II"] | None:
        """`None` while neither a cycle time nor a number of mated stations is given."""
        if self.cycle_time is not None:
            return "I"
        return None if self.mated_stations is None else "II"

    @property
    def model_count(self) -> int:
        return len(self.tasks[0].times)

    @property
    def shares(self) -> tuple[float, ...]:
        """Each model's part of the demand."""
        demands = self.demands or (1,) * self.model_count
        return tuple(float(demand) / float(sum(demands)) for demand in demands)

    @property
    def goals(self) -> tuple[Objective, ...]:
        """`minimise`, if there is one, and `then`."""
        return self.then if self.minimise is None else (self.minimise, *self.then)

    @property
    def features(self) -> frozenset[str]:
        """What a method must say that it `handles`: each field beyond the basic ones that is set.

        Three more stand for what a rule does: `added_time`, `choices` and `shorter_tasks`. A rule
        that does nothing but choose brings only `choices`, since `arrays` holds all that it says.
        """
        features = set(set_fields(self)) - KNOWN_TO_ALL
        for feature, method in FEATURES_OF_RULES.items():
            if any(offers(rule, method) for rule in self.rules):
                features.add(feature)
        if not any(offers(rule, "violations") or offers(rule, "added_time") for rule in self.rules):
            features.discard("rules")
        return frozenset(features)

    @functools.cached_property
    def options(self) -> tuple[Option, ...]:
        """Each station in use gets one of these, if a rule chooses. Solvers number them from 0."""
        return options_of(self)

    @property
    def current_choices(self) -> dict[tuple[int, str], str]:
        """Today's option at each station, by `current_names` or else by the options themselves."""
        known = {option.name for option in self.options}
        rows = self.current_names or [(*at, o.name) for o in self.options for at in o.current]
        return {(number, side): name for number, side, name in rows if name in known}

    def relaxed(self) -> Self:
        """Without rules, set-ups, caps and goals, and with each task at its least time.

        Each valid line stays valid, so bounds hold.
        """
        fields = [field for field in attrs.fields(type(self)) if field.metadata.get("narrows")]
        defaults = {field.name: field.default for field in fields}
        return attrs.evolve(self, tasks=self._quickest, **defaults)

    @property
    def has_plant_numbers(self) -> bool:
        """Whether no station may be renumbered: with `keep_numbers`, or if anything names one."""
        names_one = any(declared(Rule, rule).names_stations for rule in self.rules)
        return bool(self.keep_numbers or self.fixed or names_one)

    @property
    def longest_line(self) -> int | None:
        """The most mated stations for a type-I line: the current line's, if moves are minimised."""
        if self.type == "II" or not is_moves(self.minimise):
            return None
        return max((number for _, number, _ in self.current), default=None)

    @property
    def is_limited(self) -> bool:
        """Whether rules, set-ups, caps or `longest_line` rule out otherwise valid lines."""
        limits = {"rules", "choices", "setups", "caps", "max_moves"}
        return bool(self.features & limits or self.longest_line)

    @functools.cached_property
    def _products(self) -> tuple[Product, ...]:
        def products(tasks: Sequence[Task]) -> tuple[Product, ...]:
            return products_of(tasks, self.models, self.demands, self.overload)

        found = products(self._quickest)
        if self.options:
            for product, own in zip(found, products(self._shortened), strict=True):
                product.unstaffed.update(own.times)
        for option in self.options:
            if able := tasks_under(option, self._shortened):
                for product, own in zip(found, products(able), strict=True):
                    product.by_option[option.name] = own.times
        return found

    @functools.cached_property
    def _shortened(self) -> tuple[Task, ...]:
        return shortened(self)

    @functools.cached_property
    def _quickest(self) -> tuple[Task, ...]:
        return quickest(self._shortened, self.options)

    @functools.cached_property
    def _timed_by(self) -> list[Any]:
        """All that changes times: the set-up matrices, and rules that take time or choose."""
        parts = (self.setups, *self.rules)
        return [p for p in parts if offers(p, "added_time") or offers(p, "station_options")]

    @functools.cached_property
    def _adding_time(self) -> list[Any]:
        return [part for part in self._timed_by if offers(part, "added_time")]

    @functools.cached_property
    def _tasks_by_id(self) -> dict[str, Task]:
        return {task.id: task for task in self.tasks}


def set_fields(instance: Statement | Task) -> dict[str, Any]:
    """The fields that count for equality and are not at their default."""
    values = ((field, getattr(instance, field.name)) for field in attrs.fields(type(instance)))
    return {field.name: value for field, value in values if field.eq and value != field.default}


def is_moves(goal: object) -> bool:
    """Whether a goal is the built-in `moves`. A plugin may have another of that name."""
    return declared(Objective, goal).counts_moves
