"""The page: each worker's drift over the day against the window. Geometry is in pixels."""

import math
from collections import defaultdict
from typing import Any

import jinja2
import numpy as np

import talbcore
from talb_sequence import _words
from talb_sequence._products import model_names
from talb_sequence._report import BuildSequence

_LEFT, _WIDTH, _HEIGHT = 56, 1120, 30
_MOST_BARS = 560
"""On a longer day, a bar stands for several products and shows the worst of them."""
_MOST_ROWS = 2000
_COLOURS = (
    *("#8fbcea", "#f7b876", "#7a3fb0", "#93d3a2", "#e9dc7a"),
    *("#17263c", "#f4b3d8", "#8ddbdb", "#c9ad94", "#667389"),
)


def page(day: BuildSequence) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("talb_sequence"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: talbcore.printable(value) if type(value) is str else value,
    )
    templates.filters |= {"figure": _words.figure, "counted": talbcore.counted}
    templates.tests["figures"] = _words.are_figures
    names, count = model_names(day.problem), len(day.products)
    colours = [_COLOURS[model % len(_COLOURS)] for model in range(len(names))]
    per_bar = math.ceil(count / _MOST_BARS)
    bars = [
        {
            "x": _x(position, count),
            "width": round(_x(min(count, position + per_bar), count) - _x(position, count), 2),
            "colour": colours[product.model],
            "title": f"{position + 1}: order {product.order.id}, {names[product.model]}",
        }
        for position, product in list(enumerate(day.products))[::per_bar]
    ]
    return templates.get_template("page.html").render(
        day=day,
        words=_words,
        left=_LEFT,
        width=_WIDTH,
        height=_HEIGHT,
        most_rows=_MOST_ROWS,
        per_bar=per_bar,
        models=list(zip(names, colours, strict=True)),
        bars=bars,
        ticks=[(position, _x(position - 0.5, count)) for position in _ticks(count)],
        workers=_workers(day, per_bar),
    )


def _x(position: float, count: int) -> float:
    return round(_LEFT + _WIDTH * position / count, 2)


def _ticks(count: int) -> list[int]:
    steps = (factor * 10**power for power in range(6) for factor in (1, 2, 5))
    step = next(step for step in steps if count / step <= 15)
    return sorted({1, *range(step, count + 1, step)})


def _workers(day: BuildSequence, per_bar: int) -> list[dict[str, Any]]:
    count, window = len(day.products), day.window * float(day.plan.cycle_time)
    marks: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
    for stop in day.stops:
        for station, position, time in stop.causes:
            order = day.products[position].order
            title = f"{station} is {_words.with_unit(day, time)} late on order {order.id}"
            mark = {"x": _x(position + 0.5, count), "title": f"{position + 1}: {title}"}
            marks[station].setdefault(position // per_bar, mark)
    stops = {bottleneck.station: bottleneck.stops for bottleneck in day.bottlenecks}
    workers = []
    for name, drift in day.drift.items():
        starts = np.arange(0, count, per_bar)
        heights = np.maximum.reduceat(drift, starts) / (window or 1) * _HEIGHT
        steps = (
            f"V{_HEIGHT - height:.1f}H{_x(min(count, start + per_bar), count)}"
            for start, height in zip(starts.tolist(), heights.tolist(), strict=True)
        )
        path = f"M{_LEFT} {_HEIGHT}{''.join(steps)}V{_HEIGHT}Z"
        own = {"marks": list(marks[name].values()), "stops": stops.get(name, 0)}
        workers.append({"name": name, "path": path, "most": float(drift.max()), **own})
    return workers
