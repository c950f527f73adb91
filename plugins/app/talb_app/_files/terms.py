"""What a plan was saved under, as a list of terms. Each is what one flag would give."""

import contextlib
import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from talb_app._files.flags import as_flags, bare, carries, setting_flags
from talbcore._model.statement import as_parts
from talbcore._model.time import as_time
from talbcore._plugins.components import converted_to, default_of, fields, split_spec
from talbcore._plugins.registry import registry

_GENERAL = {"one_sided": bool, "time_unit": str, "reader": str}
"""The ways of reading that are not one reader's own."""


class Term(NamedTuple):
    key: str
    """The keyword of `read`."""
    value: Any
    kind: str = ""
    """`reading` for a way to read the task list, and `setting` for a plugin's."""

    @property
    def flag(self) -> str:
        if self.kind == "setting":
            return " ".join(setting_flags({self.key: self.value}))
        return " ".join(as_flags(self.key, self.value))

    @property
    def name(self) -> str:
        """What `--without` calls it."""
        if self.key in ("close", "column"):
            return str(self.value)
        if self.key in ("rules", "then"):
            return bare(self.value)
        return bare(*self.value) if self.key == "at_most" else self.key.replace("_", "-")

    def goes_by(self, name: str) -> bool:
        """`limit`, `Strain` and `limit:column=Strain` all name `limit:column=Strain,most=16`."""
        name = name.strip().removeprefix("--").casefold()
        if name in (self.name.casefold(), self.key, self.flag.split()[0].removeprefix("--")):
            return True
        if self.key == "close":
            return name.removeprefix("close:").removeprefix("stations=") in (
                self.value.lower(),
                self.value.rstrip("LR"),
            )
        if self.key not in ("rules", "then", "at_most"):
            return False
        own, parameters = split_spec(self.name.casefold())
        if ":" not in name:
            return name in (own, parameters.get("column"))
        other, given = split_spec(name)
        return own == other and all(_is_same(parameters.get(k), v) for k, v in given.items())


def lasting_terms(saved: Mapping[str, Any]) -> Iterator[Term]:
    """Those that carry over. `saved` is as the solution JSON has it under "problem"."""
    known = _GENERAL | {key: field.type for key, field in reader_fields().items()}
    for key, value in (saved.get("reading") or {}).items():
        if key not in known:
            raise ValueError(f"no reader that is installed has the option {key!r}")
        yield from (
            Term(key, part, "reading") for part in as_parts(converted_to(value, known[key]))
        )
    if saved.get("type") == "I" and saved.get("cycle_time"):
        yield Term("cycle_time", as_time(saved["cycle_time"]))
    if saved.get("type") == "II" and saved.get("mated_stations"):
        yield Term("mated_stations", converted_to(saved["mated_stations"], int))
    if len(demands := saved.get("demands") or ()) > 1:
        yield Term("demand", list(map(as_time, demands)))
    yield from (Term(key, saved[key]) for key in ("overload", "keep_numbers") if saved.get(key))
    for rule in as_parts(saved.get("rules") or ()):
        name, parameters = split_spec(bare(rule))
        is_ours = rule.startswith("talbcore/") or _is_built_in(name)
        if is_ours and name == "close":
            for station in parameters.get("stations", "").split("+"):
                sides = [""] if station.endswith(("L", "R")) else ["L", "R"]
                yield from (Term("close", station + side) for side in sides)
        elif not (is_ours and name in ("lock", "pin")):
            yield Term("rules", rule)
    for goal, most in (saved.get("at_most") or {}).items():
        yield Term("at_most", {goal: most})
    goals = [str(goal) for goal in as_parts(saved.get("then") or ())]
    if goals and bare(goals[0]) == "moves":  # A running line brings it, in the first place.
        del goals[0]
    yield from (Term("then", goal) for goal in goals)
    for name, value in (saved.get("settings") or {}).items():
        if carries(name):
            yield Term(name, value, "setting")


def _is_built_in(rule: str) -> bool:
    """A plugin of an earlier release may have a rule of the same name as one of ours."""
    return rule in registry().names("rule") and registry().entry("rule", rule).package == "talbcore"


def how_it_was_read(reader: Any, general: Mapping[str, Any]) -> str:
    """As JSON, for a plan to save. A second file goes by its name, and is sought by the list."""
    found = {
        key: value for key, value in general.items() if value and isinstance(value, str | bool)
    }
    for key, field in fields(type(reader)).items():
        value = getattr(reader, key)
        is_plain = all(isinstance(part, str | int) for part in as_parts(value))
        if key in reader_fields() and is_plain and value != default_of(field):
            is_file = field.metadata.get("metavar") == "FILE" and isinstance(value, str)
            found[key] = Path(value).name if is_file else value
    return json.dumps(found) if found else ""


def reader_fields() -> "dict[str, attrs.Attribute[Any]]":
    readers = (registry().entry("reader", name).component for name in registry().names("reader"))
    return {key: field for reader in readers for key, field in fields(reader).items()}


def _is_same(saved: str | None, typed: str) -> bool:
    """`5.0` was typed as `5`."""
    with contextlib.suppress(ArithmeticError):
        return saved == typed or Decimal(saved or "") == Decimal(typed)
    return False
