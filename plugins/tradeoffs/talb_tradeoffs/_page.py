"""Several lines as one page. The geometry of its charts is worked out here, in pixels."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import jinja2

import talbcore
from talb_tradeoffs._overview import Figure, Overview, shown

_FEW = 8
"""Up to this many lines, their loads and moves are also tabled side by side."""
_PLOT_HEIGHT, _LABEL_ROOM = 380, 26


@attrs.frozen
class Axis:
    """Maps values to pixels, over a range that is widened to round numbers."""

    ticks: list[float]
    start: float
    end: float

    @classmethod
    def over(cls, values: Sequence[float], start: float, end: float) -> "Axis":
        low, high = min(values), max(values)
        rough = (high - low or abs(high) or 1) / 6
        if all(float(value).is_integer() for value in values):
            rough = max(rough, 1)
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        first = math.floor(low / step + 1e-9)
        last = max(first + 1, math.ceil(high / step - 1e-9))
        return cls([step * index for index in range(first, last + 1)], start, end)

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)


def page(overview: Overview) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("talb_tradeoffs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: talbcore.printable(value) if type(value) is str else value,
    )
    templates.filters["shown"] = shown
    problem, rows = overview.problem, overview.rows
    tops = [
        max(float(row.line.cycle_time), *(max(load.finish) for load in row.loads.values()))
        for row in rows
    ]
    return templates.get_template("page.html").render(
        overview=overview,
        title=problem.name or "Lines",
        summary=f"{talbcore.counted(len(rows), 'line')}, "
        f"{talbcore.counted(len(problem.tasks), 'task')}",
        models=problem.models or [f"Model {k + 1}" for k in range(problem.model_count)],
        plots=[_plot(overview, across, up) for across, up in overview.axes],
        # Lines share a scale, to be compared by eye, unless that would halve their bars.
        scales=[Axis.over([0, max(tops) if max(tops) < 2 * t else t], 250, 22) for t in tops],
        tallest=max(tops),
        texts=[figure.texts for figure in overview.figures],
        are_few=len(rows) <= _FEW,
    )


def _plot(overview: Overview, across: Figure, up: Figure) -> dict[str, Any]:
    xs, ys = ([value or 0 for value in figure.values] for figure in (across, up))
    x_axis, y_axis = Axis.over(xs, 76, 580), Axis.over(ys, _PLOT_HEIGHT - 62, 40)
    dots = [(x_axis.at(x), y_axis.at(y)) for x, y in zip(xs, ys, strict=True)]
    labelled: list[int] = []
    for index, dot in enumerate(dots):
        if all(math.dist(dot, dots[other]) > _LABEL_ROOM for other in labelled):
            labelled.append(index)
    # Nothing between two lines is on offer, so the front is drawn as steps.
    steps = "".join(f"H{x}V{y}" if k else f"M{x} {y}" for k, (x, y) in enumerate(sorted(dots)))
    is_front = not overview.are_saved and len(overview.axes) == 1
    figures = {"across": across, "up": up, "x": x_axis, "y": y_axis, "height": _PLOT_HEIGHT}
    return figures | {"dots": dots, "labelled": labelled, "steps": steps if is_front else ""}
