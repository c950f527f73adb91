"""What `--from` takes over from last week's plan, less what `--without` drops.

The plan's settings become a list of terms, each as one flag would give it. `reading.py` asks for
them in three rounds: how to read the task list, the cycle time and the mix, and then the rules.
"""

import contextlib
import json
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from talb_app._files.draft import Draft, figures
from talb_app._files.lines import saved_terms
from talb_app._files.quantities import SECONDS
from talb_app._files.saved import as_flags, bare, carries, is_set, setting_flags
from talbcore._errors import Fault, InputError
from talbcore._model.problem import Problem
from talbcore._model.statement import as_parts
from talbcore._model.time import as_time
from talbcore._plugins.components import converted_to, default_of, fields, spec, split_spec
from talbcore._plugins.registry import registry
from talbcore._plugins.settings import _rules_of
from talbcore._search.amending import amend
from talbcore._search.caps import Cap

_GENERAL = {"one_sided": bool, "time_unit": str, "reader": str}
"""The ways of reading that are not one reader's own."""
_GIVEN = ("cycle_time", "mated_stations")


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


class Carried:
    """The terms of a plan. Each method takes those that the user's flags leave open."""

    def __init__(self, path: str | Path | None, without: Iterable[str], only: str = "") -> None:
        """Without a path, nothing carries. `only` limits it to one kind of term."""
        self.path, self._taken = path, list[Term]()
        saved = saved_terms(Draft(path)) if path else {}
        self._unit = saved.get("unit")
        try:
            self._terms = [term for term in _terms(saved) if only in ("", term.kind)]
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(Fault(f"its settings are damaged: {error}", str(path))) from None
        dropped = [term for name in without for term in self._named(name)]
        self._terms = [term for term in self._terms if term not in dropped]

    def reading(self, instance: str | Path, given: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords of `read` that say how to read the task list, with the `given` ones."""
        found: dict[str, Any] = {}
        for term in (term for term in self._terms if term.kind == "reading"):
            flags, value = given.get(term.key), term.value
            if is_set(flags) and (term.key != "column" or _is_recast(value, flags)):
                continue
            field = _reader_fields().get(term.key)
            if field and field.metadata.get("metavar") == "FILE":
                value = str(Path(instance).parent / Path(value).name)
            if field and field.default == ():
                value = (*found.get(term.key, _listed(flags)), value)
            found[term.key] = value
            self._taken.append(term)
        return found

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        """Adds to an error in the task list that it was read under flags that nobody typed."""
        try:
            yield
        except InputError as error:
            if not self._taken:
                raise
            advice = "A flag replaces any of these, and --without NAME drops it."
            raise InputError(*error.faults, Fault(f"{self.notice()} {advice}")) from None

    def overload(self, given: object) -> Any:
        return given if given is not None else next(iter(self._take("overload")), None)

    def add_mix(self, draft: Draft) -> None:
        """Gives the draft the plan's demands, unless it has its own."""
        count = len(draft.tasks[0].times) if draft.tasks else 1
        for term in (term for term in self._terms if term.key == "demand"):
            if draft.demands or draft.given["demand"] is not None:
                return
            if len(term.value) == count:
                draft.demands = tuple(*self._take("demand"))
            else:
                draft.notices.append(
                    f"The mix in {self.path} is for other models, and is left out."
                )

    def given(self, draft: Draft) -> tuple[Any, int | None]:
        """The plan's cycle time or length, for a run whose flags give neither."""
        is_one_model = not draft.tasks or len(draft.tasks[0].times) == 1
        if draft.given["demand"] is not None and (figures(draft)["available_time"] or is_one_model):
            return None, None  # That demand is meant to set the cycle time.
        cycle_time, length = (next(iter(self._take(key)), None) for key in _GIVEN)
        stated = {f.quantity.value for key in _GIVEN for f in figures(draft)[key]}
        if (cycle_time or length) and (
            stated - {cycle_time, length} or figures(draft)["available_time"]
        ):
            key = "cycle-time" if cycle_time else "mated-stations"
            draft.notices.append(
                f"{draft.path} gives a cycle time or a length too, but that of {self.path} holds. "
                f"To use the task list's, give --without {key}."
            )
        if cycle_time and self._unit != draft.unit and {str(self._unit), draft.unit} <= {*SECONDS}:
            cycle_time = f"{cycle_time} {self._unit}"
        return cycle_time, length

    @property
    def saved_settings(self) -> dict[str, Any]:
        return {term.key: term.value for term in self._terms if term.kind == "setting"}

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Plugins' settings, such as staff, that neither a flag nor the task list gives."""
        terms = [term for term in self._terms if term.kind == "setting" and term.key not in given]
        for term in terms:
            with self._applying(term):
                _rules_of({term.key: term.value})
        return {term.key: term.value for term in terms}

    def rules(self, given: Iterable[Any]) -> list[str]:
        """Those that no given rule of the same name and column replaces."""
        terms = [term for term in self._terms if term.key == "rules"]
        topics = {_topic(rule) for rule in given} if terms else set()
        terms = [term for term in terms if _topic(term.value) not in topics]
        for term in terms:
            with self._applying(term):
                registry().create("rule", term.value)
        return [term.value for term in terms]

    def with_conditions(self, problem: Problem, given: Mapping[str, Any]) -> Problem:
        """With the rules, closures, caps and goals. `given` has the keywords for `amend`."""
        terms = [Term("rules", rule) for rule in self.rules(given["rules"])]
        if closed := [term.value for term in self._terms if term.key == "close"]:
            terms.append(Term("close", ",".join(closed)))
        capped = {_topic(goal) for goal in _capped(given.get("at_most", ()))}
        first = _topic(given["minimise"]) if "minimise" in given else None
        for term in self._terms:
            if (
                term.key == "keep_numbers"
                or (term.key == "at_most" and _topic(*term.value) not in capped)
                or (term.key == "then" and not given["then"] and _topic(term.value) != first)
            ):
                terms.append(term)
        for term in terms:
            with self._applying(term):
                if term.key == "close":  # As a rule, since the line may have become shorter.
                    problem = amend(problem, rules=f'talbcore/close:stations="{term.value}"')
                else:
                    problem = amend(problem, **{term.key: term.value})
        return problem

    def notice(self) -> str:
        if not self._taken:
            return f"No settings are taken over from {self.path}."
        flags = " ".join(dict.fromkeys(term.flag for term in self._taken))
        return f"Taken over from {self.path}: {flags}."

    def _take(self, key: str) -> list[Any]:
        terms = [term for term in self._terms if term.key == key]
        self._taken += terms
        return [term.value for term in terms]

    @contextlib.contextmanager
    def _applying(self, term: Term) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError) as error:
            causes = error.faults if isinstance(error, InputError) else [error]
            name = "close" if term.key == "close" else term.name.partition(",")[0]
            about = f"it was saved under {term.flag}, which cannot be applied now"
            advice = f"To go on without it, add --without {name!r}"
            faults = (Fault(f"{about}: {cause}", str(self.path)) for cause in causes)
            raise InputError(*faults, Fault(advice)) from None
        self._taken.append(term)

    def _named(self, name: str) -> list[Term]:
        if found := [term for term in self._terms if term.goes_by(name)]:
            return found
        if "," in name and ":" not in name:
            return [term for part in name.split(",") for term in self._named(part)]
        has = ", ".join(dict.fromkeys(repr(term.name) for term in self._terms)) or "nothing"
        raise InputError(f"--without: {self.path} has no {name!r} to drop. It carries {has}.")


def how_it_was_read(reader: Any, general: Mapping[str, Any]) -> str:
    """As JSON, for a plan to save. A second file goes by its name, and is sought by the list."""
    found = {
        key: value for key, value in general.items() if value and isinstance(value, str | bool)
    }
    for key, field in fields(type(reader)).items():
        value = getattr(reader, key)
        is_plain = all(isinstance(part, str | int) for part in as_parts(value))
        if key in _reader_fields() and is_plain and value != default_of(field):
            is_file = field.metadata.get("metavar") == "FILE" and isinstance(value, str)
            found[key] = Path(value).name if is_file else value
    return json.dumps(found) if found else ""


def _reader_fields() -> "dict[str, attrs.Attribute[Any]]":
    readers = (registry().entry("reader", name).component for name in registry().names("reader"))
    return {key: field for reader in readers for key, field in fields(reader).items()}


def _terms(saved: Mapping[str, Any]) -> Iterator[Term]:
    known = _GENERAL | {key: field.type for key, field in _reader_fields().items()}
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


def _topic(part: Any) -> tuple[str, str]:
    """What a rule or a goal is about: its name, and its column if it has one."""
    text = part.name if isinstance(part, type) else part if isinstance(part, str) else spec(part)
    name, parameters = split_spec(bare(text))
    return name, parameters.get("column", "").casefold()


def _capped(caps: Any) -> list[Any]:
    if isinstance(caps, Mapping):
        return list(caps)
    return [cap.goal if isinstance(cap, Cap) else cap[0] for cap in caps]


def _listed(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(map("=".join, given.items()))
    return as_parts(given or ())


def _is_recast(saved: str, given: Any) -> bool:
    """Whether a `--column` that is given names the saved one's heading, or its role."""
    role, _, heading = saved.casefold().partition("=")
    pairs = [text.casefold().partition("=") for text in _listed(given)]
    return any(h == heading or (r == role != "ignore") for r, _, h in pairs)


def _is_same(saved: str | None, typed: str) -> bool:
    """`5.0` was typed as `5`."""
    with contextlib.suppress(ArithmeticError):
        return saved == typed or Decimal(saved or "") == Decimal(typed)
    return False
