"""Warns of a line that is valid under its overload, and may still be unable to keep takt.

Validity goes by the finish of the average product. Where workers wait for each other, the average
of the models' own finishes can be later than that.
"""

from talb_app._reports.words import figure
from talb_app._reports.workplaces import Workplace, workplaces
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution


def takt_warning(problem: Problem, line: Solution) -> str:
    """See `Workplace.takt_warning`."""
    if not problem.overload:
        return ""
    late = _late(problem, line, workplaces(problem, line))
    if not late:
        return ""
    # A model's finish is that with every option, which only some of its products get.
    certain = late
    if any(task.rates for task in problem.tasks):
        at_rates = _late(problem, line, workplaces(problem, line, at_rates=True))
        certain = {name: end for name, end in at_rates.items() if name in late}
    sentences = ["This line may not keep takt."]
    cycle_time = f"{line.cycle_time} {problem.unit}".strip()
    finish = f"the models' finish, averaged by demand, is past the cycle time of {cycle_time}"
    if certain:
        sentences.append(
            f"At {_listed(certain)}, {finish}. No order of the products makes up for that. "
            "The line counts as valid because the average product fits, but real products can "
            "wait longer for the other side. A smaller overload leaves less room for that."
        )
    if possible := {name: end for name, end in late.items() if name not in certain}:
        sentences.append(
            f"At {_listed(possible)}, {finish} if every option is fitted. "
            "Keeping takt there depends on enough products coming without them."
        )
    sentences.append("To see how long the line would stand on a given day, run talb sequence.")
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
