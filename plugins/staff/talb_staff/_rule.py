"""The rule that gives each station one of the staff. It only makes the tables of their times."""

import contextlib
import functools
import re
from collections.abc import Iterator
from decimal import ROUND_FLOOR, Decimal
from typing import ClassVar, TypeAlias

import attrs

import talbcore
from talb_staff._people import NOTHING, TICKS, Person, absentees, everyone, listed, some
from talbcore import Fault, InputError, Notation, Option, Problem, Task

Times: TypeAlias = tuple[int | Decimal, ...]

_SKILL = re.compile(r"(required |needed )?skills?( required| needed)?", re.IGNORECASE)
_MILLIONTH = Decimal("0.000001")
_MOST_FAULTS = 50


@attrs.frozen
class Staff(talbcore.Rule):
    """Each station gets one of the people or robots of `--staff`, and goes at their pace."""

    name: ClassVar[str] = "staff"

    def station_options(self, problem: Problem) -> list[Option]:
        people = everyone(problem, "--absent" if "absent" in problem.settings else "rule staff")
        absent = absentees(problem, people)
        present = [person for person in people if person.name not in absent and person.count != 0]
        if not present:
            raise InputError(Fault("nobody is left to work", "--absent" if absent else "--staff"))
        work = _Work(problem, people)
        options = [
            Option(person.name, person.count, work.times_of(person), _current(problem, person))
            for person in present
        ]
        if faults := list(work.undone(options)):
            raise InputError(*faults[:_MOST_FAULTS])
        return options


class _Work:
    """What the task table says about who can do each task, and how quickly."""

    def __init__(self, problem: Problem, people: list[Person]) -> None:
        self._problem, self._people = problem, people
        headings = dict.fromkeys(h for task in problem.tasks for h in (*task.data, *task.dashed))
        names = {person.name.casefold() for person in people}
        self._own_columns: dict[str, tuple[str, str]] = {}
        """By a name in lower case: the heading over that person's times, and its unit."""
        for heading in headings:
            name, unit = (heading, "") if heading.casefold() in names else _without_unit(heading)
            if name.casefold() in names:
                self._own_columns[name.casefold()] = heading, unit
        self._refuse_own_times_for_models()
        lists = ["Skill"] if "Skill" in headings else [*filter(_SKILL.fullmatch, headings)]
        known = {skill.casefold() for person in people for skill in person.skills}
        known |= {h for person in people for h, value in person.data.items() if _is_tick(value)}
        marks = [heading for heading in headings if heading.casefold() in known - names]
        self._needs = [_needs(task, lists, marks) for task in problem.tasks]
        self._needed = {skill for needs in self._needs for skill in needs}

    def times_of(self, person: Person) -> list[Times | None]:
        """For each task, or `None` where they cannot do it."""
        skills, rows = self._skills_of(person), []
        for task, needs in zip(self._problem.tasks, self._needs, strict=True):
            times = self._times(person, task)
            rows.append(times if needs.keys() <= skills else None)
        return rows

    def undone(self, options: list[Option]) -> Iterator[Fault]:
        """A fault for each task that none of the options can do."""
        for row, task in enumerate(self._problem.tasks):
            if task.crew == 0 or any(o.times and o.times[row] is not None for o in options):
                continue
            needs = self._needs[row]
            skills = " and ".join(skill for skill, _ in needs.values())
            skills = f"the skills {skills}" if len(needs) > 1 else f"the skill {skills}"
            skilled = [person for person in self._people if needs.keys() <= self._skills_of(person)]
            able = [person.name for person in skilled if self._times(person, task) is not None]
            if able:
                why = f"it needs {skills}, and only" if needs else "only"
                why = f"{why} {some(able)} could do it"
            elif not skilled:
                why = f"nobody on the staff has {skills}"
            else:
                why = f"everyone with {skills}" if needs else "everyone"
                why = f"it is ruled out for {why}"
            cause = f"nobody who is present can do task {task.id}: {why}"
            yield self._fault(cause, task, next((h for _, h in needs.values()), ""))

    def _skills_of(self, person: Person) -> set[str]:
        """In lower case: those in their list, and those that they have a mark under."""
        skills = {skill.casefold() for skill in person.skills}
        for skill in self._needed & person.data.keys():
            mark = person.data[skill]
            if _is_tick(mark):
                skills.add(skill)
            elif str(mark).casefold() not in NOTHING:
                cause = f"{person.name} has {mark!r} under the skill {skill}"
                raise InputError(Fault(f"{cause}; write x, or leave it blank", "--staff"))
        return skills

    def _times(self, person: Person, task: Task) -> Times | None:
        heading, unit = self._own_columns.get(person.name.casefold(), ("", ""))
        if heading in task.dashed:
            return None
        own = task.data.get(heading) if heading else None
        if own is None:
            return _at_pace(task.times, person.pace)
        if own in ("-", "–", "—"):
            return None
        with contextlib.suppress(ValueError):
            time = Notation().duration(own if isinstance(own, str) else f"{own:f}")
            exact = time._replace(unit=time.unit or unit).to(self._problem.unit)
            if 0 <= exact < 10**11:
                return (_rounded_down(exact),)
        cause = f"task {task.id} has {str(own)!r} as {person.name}'s time"
        advice = "write a time like those of the tasks, - if they cannot do it, or nothing"
        raise InputError(self._fault(f"{cause}; {advice}", task, heading))

    def _refuse_own_times_for_models(self) -> None:
        if self._problem.model_count == 1 or not self._own_columns:
            return
        heading, _ = next(iter(self._own_columns.values()))
        task = next(t for t in self._problem.tasks if heading in (*t.data, *t.dashed))
        cause = (
            f"the column {heading} would hold that person's own times, but those are for a line "
            "of one model; give a pace and skills instead, and rename or delete the column"
        )
        raise InputError(self._fault(cause, task, heading))

    def _fault(self, cause: str, task: Task, heading: str) -> Fault:
        """`Problem.fault` knows no column that has only dashes."""
        subjects = ("data", heading, task.id), ("task", task.id), ("file",)
        return Fault(cause, next(filter(None, map(self._problem.places.get, subjects)), ""))


def _without_unit(heading: str) -> tuple[str, str]:
    """`Ana (min)` as a name and a unit."""
    match = re.fullmatch(r"(.+?) ?[(\[](\w+)[)\]]", heading)
    unit = Notation.unit(match[2]) if match else ""
    return (match[1], unit) if match and unit else (heading, "")


def _is_tick(value: object) -> bool:
    return str(value).casefold() in TICKS


def _needs(task: Task, lists: list[str], marks: list[str]) -> dict[str, tuple[str, str]]:
    """By each skill in lower case: how the table spells it, and the column that asks for it."""
    found = [(skill, h) for h in lists for skill in listed(str(task.data.get(h, "")))]
    found = [
        (skill, h) for skill, h in found if skill.casefold() not in ("-", "none", "any", "n/a")
    ]
    found += [(heading, heading) for heading in marks if _is_tick(task.data.get(heading))]
    return {skill.casefold(): (skill, heading) for skill, heading in found}


@functools.lru_cache(maxsize=2**14)
def _at_pace(times: Times, pace: Decimal) -> Times:
    return tuple(_rounded_down(time / pace) for time in times)


def _rounded_down(time: Decimal) -> Decimal:
    """Rounded up, three tasks of 30 at a pace of 90% would not fit into a cycle of 100."""
    return max(time.quantize(_MILLIONTH, ROUND_FLOOR), _MILLIONTH) if time else time


def _current(problem: Problem, person: Person) -> list[tuple[int, str]]:
    """A number alone will do on a line with one side."""
    stations = []
    for text in person.current:
        number = text.rstrip("LR")
        sides = {text[-1]} if number != text else {task.side for task in problem.tasks}
        if sides not in ({"L"}, {"R"}):
            cause = f"{person.name}'s current station is {text}; write {text}L or {text}R"
            raise InputError(Fault(cause, "--staff"))
        stations.append((int(number), sides.pop()))
    return stations
