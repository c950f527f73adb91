"""SVG and HTML, from templates that escape whatever they are given."""

import importlib.metadata
import itertools
from typing import Any

import jinja2

import talbcore
from talb_gantt import _panels, _shapes
from talb_gantt._colours import colourings
from talb_gantt._loads import loads
from talb_gantt._timeline import timeline
from talb_gantt._view import View
from talb_gantt._words import SIDES, figure


def _render(template: str, view: View, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("talb_gantt"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=_tidy,
    )
    environment.globals.update(look=_shapes, width=_shapes.Strip.WIDTH, figure=figure, sides=SIDES)
    environment.globals.update(counted=talbcore.counted)
    version = importlib.metadata.version("talb-gantt")
    return environment.get_template(template).render(view=view, version=version, **values)


def _tidy(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.2f}".rstrip("0").rstrip(".")
    return talbcore.printable(value) if type(value) is str else value


def svg_picture(view: View) -> str:
    strips = _panels.picture(view)
    tops = itertools.accumulate((s.height for s in strips[:-1]), initial=_panels.MARGIN)
    return _render(
        "picture.svg",
        view,
        strips=zip(tops, strips, strict=True),
        margin=_panels.MARGIN,
        height=_panels.height_of(strips),
    )


def html_page(view: View) -> str:
    return _render(
        "page.html",
        view,
        charts=[
            (i, view.models[i], timeline(view, view.models[i]), loads(view, i)) for i in view.shown
        ],
        sheets=talbcore.WorkSheet.along(view.problem, view.line),
        stations={station.name: station for station in view.models[0].stations},
        legend=_panels.legend(view),
        tasks=_tasks(view),
        colourings=colourings(view.problem),
    )


def _tasks(view: View) -> list[dict[str, Any]]:
    """What the page's script shows on hover, by task number."""
    tasks: list[dict[str, Any]] = [
        {
            "id": task.id,
            "name": task.name,
            "side": "both"
            if task.crew == 2
            else f"{SIDES[task.side]} only"
            if task.side in SIDES
            else "either",
            "station": "missing",
            "change": view.change_of(task),
            "data": [(column, str(value)) for column, value in task.data.items()],
            "before": [],
            "notes": [],
            "timing": [],
        }
        for task in view.problem.tasks
    ]
    numbers = {task.id: number for number, task in enumerate(view.problem.tasks)}
    for before, after in view.problem.precedence:
        tasks[numbers[after]]["before"].append(numbers[before])
    for note in (*view.faults, *view.restrictions):
        for task in numbers.keys() & note.tasks:
            tasks[numbers[task]]["notes"].append(note.text)
    for p in view.line.placements:
        side = "" if view.is_one_sided else p.side
        tasks[numbers[p.task]]["station"] = f"{p.mated_station}{side}"
        names = [view.line.choices.get((p.mated_station, own)) for own in p.side.split("+")]
        tasks[numbers[p.task]]["worker"] = " and ".join(filter(None, names))
    for model in view.models:
        for job in {job.number: job for s in model.stations for job in s.jobs}.values():
            span = f"{figure(job.start)} to {figure(job.start + job.time)}"
            text = f"{view.timed(job.time)}, from {span}"
            if job.setup:
                text += f", after a set-up of {view.timed(job.setup)}"
            tasks[job.number]["timing"].append(
                text if job.time or len(view.models) == 1 else "not on this model"
            )
    return tasks
