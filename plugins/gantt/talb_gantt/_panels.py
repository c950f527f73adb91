"""The still picture, and what stands around its charts: the heading, the legend and lists."""

import textwrap
from collections.abc import Sequence

import attrs

from talb_gantt import _shapes as look
from talb_gantt._loads import loads
from talb_gantt._shapes import Box, Strip, Text, fitted, text_width
from talb_gantt._stations import Model
from talb_gantt._timeline import timeline
from talb_gantt._view import View

MARGIN = 32


def height_of(strips: Sequence[Strip]) -> float:
    """The height of the still picture, with its margins."""
    return sum(strip.height for strip in strips) + 2 * MARGIN - 8


def picture(view: View) -> list[Strip]:
    """The whole still picture, with the models one below the other."""
    strips = [_heading(view), *_list([note.text for note in view.faults], look.LIMIT)]
    if view.faults:
        strips.append(Strip(14))
    for line in textwrap.wrap(view.warning, 150):
        strips.append(Strip(21, [Text(0, 12, line, 13, look.LIMIT, True)]))
    for index in view.shown:
        model = view.models[index]
        if model.name:
            strips.append(_model_title(view, model))
        strips += timeline(view, model)
        strips += [Strip(12), *loads(view, index)] if view.change else []
    strips += [legend(view), *_list([note.text for note in view.restrictions], look.BADGE)]
    if view.overruns:
        sentences = [
            view.allowance,
            *(f"{name} overruns at {where or 'no station'}" for name, where in view.overruns),
        ]
        lines = [line for sentence in sentences for line in textwrap.wrap(sentence, 150)]
        strips += [Strip(34, [Text(0, 30, "Overload", 14, bold=True)])]
        strips += [strip for line in lines for strip in _list([line])]
    if change := view.change:
        moves = [
            fitted(f"{task} {name}".strip(), 400, 12) + f": {a} → {b}"
            for task, name, a, b in change.rows
        ]
        for title, sentences in (
            ("Before → after", [f"{title}: {a} → {b}" for title, a, b in change.figures]),
            ("Wrong with the current line", [note.text for note in view.current_faults]),
            (change.title, moves + change.renumbered),
            ("Who changes station", [f"{name}: {a} → {b}" for name, a, b in change.staff]),
            (change.reprints_title, [f"{s}: {', '.join(c)}" for s, c in change.reprints.items()]),
        ):
            if sentences:
                strips += [Strip(34, [Text(0, 30, title, 14, bold=True)]), *_list(sentences)]
    return strips


def _heading(view: View) -> Strip:
    strip, right = Strip(76), float(Strip.WIDTH)
    for value, label in reversed(view.key_figures):
        right -= max(text_width(value, 24, True), text_width(label, 12))
        strip.add(Text(right, 24, value, 24, bold=True), Text(right, 46, label, 12, look.MUTED))
        right -= 32
    if text_width(view.verdict, 13) > right:
        strip.height += 22
    ink = look.LIMIT if view.faults else look.MUTED
    strip.add(
        Text(0, 24, fitted(view.title, right, 24, True), 24, bold=True),
        Text(0, strip.height - 30, view.verdict, 13, ink, bool(view.faults)),
        Box(0, strip.height - 12, Strip.WIDTH, 1, look.RULE),
    )
    return strip


def _model_title(view: View, model: Model) -> Strip:
    name = fitted(model.name, 800, 16, True)
    strip = Strip(34, [Text(0, 26, name, 16, bold=True)])
    if model.share is not None:
        left = text_width(name, 16, True) + 12
        strip.add(Text(left, 26, f"{model.share:.0%} of demand", 12, look.MUTED))
    return strip


def legend(view: View) -> Strip:
    """The key to the picture's colours and marks. It lists only those that occur."""
    jobs = [job for model in view.models for station in model.stations for job in station.jobs]
    sides = set() if view.is_one_sided else {job.task.side for job in jobs}
    no_time = "Not on this model" if len(view.models) > 1 else "Task without time"
    swatch = Box(0, 0, 22, 14, "", 3)
    marks = set(view.change.marks.values() if view.change else ())
    entries = [
        ("L" in sides, "Left side only", [attrs.evolve(swatch, fill=look.STRONG["L"])]),
        ("R" in sides, "Right side only", [attrs.evolve(swatch, fill=look.STRONG["R"])]),
        (
            "E" in sides,
            "Either side",
            [Box(0, 0, 14, 14, look.LIGHT["L"], 3), Box(15, 0, 14, 14, look.LIGHT["R"], 3)],
        ),
        *(
            (bool(tasks), label, [attrs.evolve(swatch, fill=fill, outline=outline)])
            for tasks, label, fill, outline in (
                (marks - {"new"}, "Moved", look.MOVED, look.INK),
                ("new" in marks, "New", look.NEW, look.INK),
                (view.at_fault, "At fault", look.FAULT, look.LIMIT),
            )
        ),
        (
            any(job.wait for job in jobs),
            "Waiting",
            [Box(0, 0, 22, 14, look.WAIT, striped=True)],
        ),
        (any(job.setup or job.closing for job in jobs), "Set-up", [Box(0, 3, 22, 8, look.SETUP)]),
        (not all(job.time for job in jobs), no_time, [Box(0, 3, 5, 7, look.INK, 2)]),
        (bool(view.restricted), "Restriction", [Box(0, 0.5, 14, 13, look.BADGE, 6.5)]),
        (True, "Cycle time", [Box(0, 0, 2, 14, look.LIMIT)]),
        (
            bool(view.overload_limit),
            "Limit of the overload",
            [Box(0, 0, 2, 5, look.OVERLOAD_LIMIT), Box(0, 9, 2, 5, look.OVERLOAD_LIMIT)],
        ),
    ]
    strip, left = Strip(30), 0.0
    for label, swatches in ((label, swatches) for shown, label, swatches in entries if shown):
        if left + text_width(label, 12) + 36 > Strip.WIDTH:
            strip.height, left = strip.height + 22, 0
        strip.add(
            *(attrs.evolve(box, x=left + box.x, y=strip.height - 20 + box.y) for box in swatches)
        )
        left += swatches[-1].x + swatches[-1].width + 7
        strip.add(Text(left, strip.height - 9, label, 12, look.MUTED))
        left += text_width(label, 12) + 18
    return strip


def _list(sentences: Sequence[str], badge_fill: str = "") -> list[Strip]:
    """Lays texts out in columns, and numbers them if there is a colour for the numbers."""
    strips: list[Strip] = []
    longest = max((text_width(sentence, 12) for sentence in sentences), default=0)
    columns = max(1, min(3 if badge_fill else 4, int(Strip.WIDTH / (longest + 50))))
    for index, sentence in enumerate(sentences):
        if index % columns == 0:
            strips.append(Strip(21))
        left, number = index % columns * Strip.WIDTH / columns, str(index + 1)
        if badge_fill:
            badge = text_width(number, 9, True) + 9
            strips[-1].add(
                Box(left, 7, badge, 13, badge_fill, 6.5),
                Text(left + badge / 2, 16.8, number, 9, look.WHITE, True, "middle"),
            )
            left += badge + 7
        strips[-1].add(Text(left, 18, fitted(sentence, Strip.WIDTH - 50, 12), 12))
    return strips
