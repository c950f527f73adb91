"""A task, with its times and its data."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from talbcore._errors import Fault, InputError
from talbcore._model.time import Time, TimeLike, as_time, plain_number


def as_times(value: TimeLike | Iterable[TimeLike]) -> tuple[Time, ...]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(as_time, value))
    return (as_time(value),)


def _text(value: object) -> str:
    return str(value)


def _numbers(values: Any, task: Any, what: str) -> tuple[Time, ...]:
    try:
        return as_times(values)
    except InputError as error:
        raise InputError(Fault(f"task {task.id}, {what}: {error}", "", ("task", task.id))) from None


def _own_times(values: Any, task: Any, field: Any) -> tuple[Time, ...]:
    return _numbers(values, task, field.name)


def _data(values: Mapping[str, object], task: Any) -> Mapping[str, Time | str]:
    if isinstance(values, Watched):
        return values
    return {
        str(column): value if isinstance(value, str) else _numbers([value], task, str(column))[0]
        for column, value in values.items()
        if value is not None and not (isinstance(value, str) and not value)
    }


class Watched(dict[str, Time | str]):
    """A task's data that notes which columns are asked for."""

    asked: set[str]

    def __getitem__(self, column: str) -> Time | str:
        self.asked.add(column)
        return super().__getitem__(column)

    def get(self, column: str, default: Any = None) -> Any:
        return self[column] if column in self else default  # noqa: SIM401


# These are given the task as well, so that an error can name it. mypy does not know them yet.
_OWN_TIMES = attrs.Converter(_own_times, takes_self=True, takes_field=True)
_OWN_DATA = attrs.Converter(_data, takes_self=True)


@attrs.frozen
class Task:
    """A piece of work: one time, or one per model, and a side (`L`, `R`, or `E` for either)."""

    id: str = attrs.field(converter=_text)
    times: tuple[Time, ...] = attrs.field(converter=_OWN_TIMES)  # type: ignore[misc]
    side: str = "E"
    name: str = ""
    data: Mapping[str, Time | str] = attrs.field(factory=dict, converter=_OWN_DATA, hash=False)  # type: ignore[misc]
    """Numbers or labels by column, for rules and goals. A blank is left out."""
    rates: tuple[Time, ...] = attrs.field(default=(), converter=_OWN_TIMES, kw_only=True)  # type: ignore[misc]
    """The share of products that get it: one, or one per model. It counts under an overload."""
    crew: int = attrs.field(default=1, converter=plain_number, kw_only=True)
    """2 if both workers of a mated station do it together.

    Methods and rules see such a task as a synchronous pair, whose second task has a crew of 0.
    """
    dashed: tuple[str, ...] = attrs.field(default=(), kw_only=True, repr=False)
    """The columns where it has a dash. `data` leaves those out, as it does a blank."""
