"""The people and robots of a problem, and the form in which its setting `staff` holds them."""

import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import attrs

from talbcore import Fault, InputError, Problem

FORMAT = 1
MAX_PEOPLE = 1000
SLOWEST, QUICKEST = Decimal("0.01"), Decimal(100)
TICKS = {"x", "×", "✓", "✔", "●", "•", "1", "yes", "y", "ja", "oui", "true"}
NOTHING = {"", "-", "–", "—", "0", "no", "n", "nein", "non", "false", "none", "n/a"}
STATION = re.compile(r"([1-9]\d{0,3})([LR]?)", re.ASCII)


def _pace(value: object) -> Decimal:
    pace = Decimal(str(value))
    if not SLOWEST <= pace <= QUICKEST:
        raise ValueError(f"a pace is {value}, outside {SLOWEST} to {QUICKEST}")
    return pace


def _count(value: object) -> int | None:
    if value is None or (type(value) is int and value >= 0):
        return value
    raise ValueError(f"a count is {value!r}, not a whole number")


def _text(value: object) -> str:
    if isinstance(value, str) and value.strip():
        return value
    raise ValueError(f"{value!r} is no name")


def _texts(values: object) -> tuple[str, ...]:
    if isinstance(values, list | tuple):
        return tuple(map(_text, values))
    raise ValueError(f"{values!r} is no list")


def _stations(values: object) -> tuple[str, ...]:
    if all(map(STATION.fullmatch, _texts(values))):
        return _texts(values)
    raise ValueError(f"{values!r} are no stations such as 2L")


def _data(values: Mapping[str, object]) -> dict[str, object]:
    return {heading.casefold(): value for heading, value in values.items()}


@attrs.frozen
class Person:
    """A row of the staff table: someone, or a type of robot."""

    name: str = attrs.field(converter=_text)
    pace: Decimal = attrs.field(default=Decimal(1), converter=_pace)
    skills: tuple[str, ...] = attrs.field(default=(), converter=_texts)
    count: int | None = attrs.field(default=1, converter=_count)
    """`None` is any number."""
    current: tuple[str, ...] = attrs.field(default=(), converter=_stations)
    data: dict[str, object] = attrs.field(factory=dict, converter=_data)
    """The further columns, by their headings in lower case."""


def people_in(value: Any) -> list[Person]:
    """Raises `ValueError`, since the value may come from a saved plan that was edited."""
    try:
        if value.get("format", FORMAT) != FORMAT:
            cause = f"it is in format {value['format']!r}, and this plugin reads {FORMAT}"
            raise ValueError(f"{cause}; upgrade talb-staff")
        people = [Person(**row) for row in value["people"]]
    except (TypeError, KeyError, AttributeError, ArithmeticError):
        raise ValueError('it must be a file, or as in {"people": [{"name": "Ana"}]}') from None
    if not 0 < len(people) <= MAX_PEOPLE:
        raise ValueError(f"it lists {len(people):,} people; the limits are 1 and {MAX_PEOPLE:,}")
    name, count = Counter(person.name.casefold() for person in people).most_common(1)[0]
    if count > 1:
        raise ValueError(f"the name {name!r} is given twice")
    return people


def everyone(problem: Problem, needed_by: str) -> list[Person]:
    if "staff" not in problem.settings:
        cause = "there is no staff; give --staff FILE, or add a sheet Staff to the workbook"
        raise InputError(Fault(cause, needed_by))
    return people_in(problem.settings["staff"])


def absentees(problem: Problem, people: list[Person]) -> set[str]:
    """One `--absent` may list several names, unless the whole of it is somebody's."""
    names = {person.name.casefold(): person.name for person in people}
    found = set()
    for given in problem.settings.get("absent", ()):
        parts = [given.strip()] if given.strip().casefold() in names else listed(given)
        for part in parts or [given]:
            if part.casefold() not in names:
                cause = f"nobody on the staff is called {part!r}. It has {some([*names.values()])}."
                raise InputError(Fault(cause, "--absent"))
            found.add(names[part.casefold()])
    return found


def listed(text: str) -> list[str]:
    """The items of a cell such as `axle, brakes`."""
    return [item.strip() for item in re.split("[,;\uff0c\uff1b、]", text) if item.strip()]


def some(names: list[str], most: int = 12) -> str:
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if names[most:] else shown
