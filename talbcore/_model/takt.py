"""Warns of a line that is valid under its overload, and may still be unable to keep takt.

Validity goes by the finish of the average product. Where workers wait for each other, the average
of the models' own finishes can be later than that.
"""

from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.workplaces import Workplace, workplaces
from talbcore._words import figure


def takt_warning(problem: Problem, line: Solution) -> str:
    """See `Workplace.takt_warning`."""
    if not problem.overload:
        return ""
    places = workplaces(problem, line)
    late, late_with_options = _late(problem, line, places), {}
    if any(rate < 1 for task in problem.tasks for rate in task.rates):
        # Where nobody waits, products without an option make up for those with it.
        waiting = {p.name for p in places if any(w.time for c in p.cycles for w in c.waits)}
        in_full, late = late, _late(problem, line, workplaces(problem, line, at_rates=True))
        late_with_options = {n: end for n, end in in_full.items() if n in waiting - set(late)}
    if not (late or late_with_options):
        return ""
    sentences = ["This line may not keep takt."]
    finish = "the models' finish, averaged by demand, is past the cycle time"
    cycle_time = f"{line.cycle_time} {problem.unit}".strip()
    if late:
        sentences.append(
            f"At {_listed(late)}, {finish} of {cycle_time}. "
            "No order of the products makes up for that."
        )
    if late_with_options:
        sentences.append(
            f"At {_listed(late_with_options)}, {finish} if every option is fitted, "
            "so it depends on which options come together."
        )
    sentences.append(
        "The line counts as valid because the average product fits, but real products can wait "
        "longer for the other side. A smaller overload leaves less room for that."
    )
    return " ".join(sentences)


def _late(problem: Problem, line: Solution, places: list[Workplace]) -> dict[str, float]:
    """By station: the models' demand-weighted finish, where that is past the cycle time."""
    late = {}
    for place in places:
        models = zip(problem.shares, place.cycles[: problem.model_count], strict=True)
        end = round(sum(share * cycle.end for share, cycle in models), 6)
        if end > float(line.cycle_time):
            late[place.name] = end
    return late


def _listed(ends: dict[str, float]) -> str:
    return ", ".join(f"{name} ({figure(end)})" for name, end in ends.items())
