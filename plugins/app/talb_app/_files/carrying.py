"""What `--from` takes over from last week's plan, less what `--without` drops.

`reading.py` asks for the plan's terms in three rounds: how to read the task list, the cycle time
and the mix, and then the rules.
"""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from talb_app._files.draft import Draft, figures
from talb_app._files.flags import bare, is_set
from talb_app._files.lines import saved_terms
from talb_app._files.quantities import SECONDS
from talb_app._files.terms import Term, lasting_terms, reader_fields
from talbcore._errors import Fault, InputError
from talbcore._model.problem import Problem
from talbcore._model.statement import as_parts
from talbcore._plugins.components import spec, split_spec
from talbcore._plugins.registry import registry
from talbcore._plugins.settings import _rules_of
from talbcore._search.amending import amend
from talbcore._search.caps import Cap

_GIVEN = ("cycle_time", "mated_stations")


class Carried:
    """The terms of a plan. Each method takes those that the user's flags leave open."""

    def __init__(self, path: str | Path | None, without: Iterable[str], only: str = "") -> None:
        """Without a path, nothing carries. `only` limits it to one kind of term."""
        self.path, self._taken = path, list[Term]()
        saved = saved_terms(Draft(path)) if path else {}
        self._unit = saved.get("unit")
        try:
            self._terms = [term for term in lasting_terms(saved) if only in ("", term.kind)]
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
            field = reader_fields().get(term.key)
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


def _topic(part: Any) -> tuple[str, str]:
    """What a rule or a goal is about: its name, and its column if it has one."""
    text = spec(part) if attrs.has(type(part)) else getattr(part, "name", part)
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
