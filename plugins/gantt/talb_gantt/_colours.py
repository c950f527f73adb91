"""Colours for the tasks by a column of their data. All are light, since labels stay dark."""

import itertools
import re
from collections import Counter
from typing import Any

import talbcore
from talb_gantt._words import data_columns

_BLANK, _OTHER = "#e4e8ee", "#b4bcc8"
_DISTINCT = (
    *("#8fbcea", "#f7b876", "#93d3a2", "#f09c9c", "#c3a9e6"),
    *("#e9dc7a", "#8ddbdb", "#f4b3d8", "#c9ad94", "#c5dd7f"),
)
_RISING = ("#fff5d6", "#fee0a1", "#fdc27a", "#f9a064", "#ee7f62")
# Planners read green as value, amber as necessary and red as waste, so these must not be dealt out.
_CUSTOMARY = {
    "#93d3a2": r"va|value( ?add(ed|ing))?",
    "#f5d96b": r"(nn|rn|en|bn?|s)va"
    r"|((nva|non ?value ?add\w*)\W+(but )?)?(necessary|required|essential|incidental|semi)\b.*",
    "#f09c9c": r"nva|non ?value.*|waste|muda",
}


def colourings(problem: talbcore.Problem) -> list[dict[str, Any]]:
    """For each column: the key as (colour, label, share of each model's work), and task colours."""
    found = []
    totals = [sum(times) for times in zip(*(task.times for task in problem.tasks), strict=True)]
    for column in data_columns(problem):
        values = [task.data.get(column, "") for task in problem.tasks]
        labels, colours = _classes(values)
        key = []
        for label, colour in colours.items():
            own = [t.times for t, each in zip(problem.tasks, labels, strict=True) if each == label]
            if own:
                work = zip(map(sum, zip(*own, strict=True)), totals, strict=True)
                key.append((colour, label, [f"{part / (whole or 1):.0%}" for part, whole in work]))
        found.append({"column": column, "key": key, "fills": [colours[each] for each in labels]})
    return found


def _classes(values: list[Any]) -> tuple[list[str], dict[str, str]]:
    """Each task's class, and each class's colour."""
    given = [value for value in values if value != ""]
    if any(isinstance(value, str) for value in given):
        spelling = {str(value).casefold(): str(value) for value in reversed(given)}
        names = {value: spelling[str(value).casefold()] for value in given}
        common = [name for name, _ in Counter(map(names.get, given)).most_common() if name]
        colours = {name: c for c in _CUSTOMARY for name in common if _customary(name) == c}
        spare = [c for c in _DISTINCT if not colours or c not in _CUSTOMARY]
        colours |= zip((name for name in common if name not in colours), spare, strict=False)
        names = {value: name if name in colours else "(others)" for value, name in names.items()}
        colours["(others)"] = _OTHER
    else:
        steps, names, colours = sorted(set(given)), {}, {}
        for band, ranks in itertools.groupby(
            range(len(steps)), lambda rank: round(4 * rank / max(1, len(steps) - 1))
        ):
            own = [steps[rank] for rank in ranks]
            name = f"{own[0]} to {own[-1]}" if len(own) > 1 else str(own[0])
            names |= dict.fromkeys(own, name)
            colours[name] = _RISING[band]
    return [names.get(value, "(blank)") for value in values], colours | {"(blank)": _BLANK}


def _customary(label: str) -> str | None:
    words = label.casefold().replace("-", " ")
    return next((c for c, pattern in _CUSTOMARY.items() if re.fullmatch(pattern, words)), None)
