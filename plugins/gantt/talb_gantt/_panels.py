"""What stands around the timeline: the heading, the legend, the loads and the restrictions."""

import math

from talb_gantt import _shapes as look
from talb_gantt._shapes import Box, Strip, Text, fitted, text_width
from talb_gantt._timeline import timeline
from talb_gantt._view import Model, View

MARGIN = 32


def picture(view: View) -> list[Strip]:
    """The whole still picture, with the models one below the other."""
    strips = [_heading(view)]
    for model in view.models:
        strips += [_model_title(view, model)] * bool(model.name) + timeline(view, model)
    return [*strips, legend(view), *_restrictions(view)]


def _heading(view: View) -> Strip:
    strip, right = Strip(76), float(Strip.WIDTH)
    for value, label in reversed(view.key_figures):
        right -= max(text_width(value, 24, True), text_width(label, 12))
        strip.add(Text(right, 24, value, 24, bold=True), Text(right, 46, label, 12, look.MUTED))
        right -= 32
    strip.add(
        Text(0, 24, fitted(view.title, right, 24, True), 24, bold=True),
        Text(0, 46, fitted(view.verdict, right, 13), 13, look.MUTED),
        Box(0, 64, Strip.WIDTH, 1, look.RULE),
    )
    return strip


def _model_title(view: View, model: Model) -> Strip:
    name = fitted(model.name, 800, 16, True)
    strip = Strip(34, [Text(0, 26, name, 16, bold=True)])
    if view.problem.demands:
        left = text_width(name, 16, True) + 12
        strip.add(Text(left, 26, f"{model.share:.0%} of demand", 12, look.MUTED))
    return strip


def legend(view: View) -> Strip:
    """Only what the picture has."""
    stations = [station for model in view.models for pair in model.line for station in pair]
    jobs = [job for station in stations for job in station.jobs]
    sides = set() if view.is_one_sided else {job.task.side for job in jobs}
    no_time = "No time in this model" if len(view.models) > 1 else "Task without time"
    entries = [
        ("L" in sides, "Left side only", [Box(0, 0, 22, 14, look.STRONG["L"], 3)]),
        ("R" in sides, "Right side only", [Box(0, 0, 22, 14, look.STRONG["R"], 3)]),
        (
            "E" in sides,
            "Either side",
            [Box(0, 0, 14, 14, look.LIGHT["L"], 3), Box(15, 0, 14, 14, look.LIGHT["R"], 3)],
        ),
        (
            any(job.wait for job in jobs),
            "Waiting for the other side",
            [Box(0, 0, 22, 14, look.WAIT, striped=True)],
        ),
        (not all(job.time for job in jobs), no_time, [Box(0, 3, 5, 7, look.INK, 2)]),
        (bool(view.restrictions), "Restriction", [Box(0, 0.5, 14, 13, look.BADGE, 6.5)]),
        (True, "Cycle time", [Box(0, 0, 2, 14, look.LIMIT)]),
    ]
    strip, left = Strip(30), 0.0
    for label, swatches in ((label, swatches) for shown, label, swatches in entries if shown):
        for box in swatches:
            moved = (left + box.x, 10 + box.y, box.width, box.height)
            strip.add(Box(*moved, box.fill, box.radius, box.striped))
        left += swatches[-1].x + swatches[-1].width + 7
        strip.add(Text(left, 21, label, 12, look.MUTED))
        left += text_width(label, 12) + 22
    return strip


def _restrictions(view: View) -> list[Strip]:
    strips: list[Strip] = []
    longest = max((text_width(sentence, 12) for sentence in view.restrictions), default=0)
    columns = max(1, min(3, int(Strip.WIDTH / (longest + 50))))
    for index, sentence in enumerate(view.restrictions):
        if index % columns == 0:
            strips.append(Strip(21))
        left, number = index % columns * Strip.WIDTH / columns, str(index + 1)
        badge = text_width(number, 9, True) + 9
        strips[-1].add(
            Box(left, 7, badge, 13, look.BADGE, 6.5),
            Text(left + badge / 2, 16.8, number, 9, look.WHITE, True, "middle"),
            Text(left + badge + 7, 18, fitted(sentence, Strip.WIDTH - 50, 12), 12),
        )
    return strips


def loads(view: View, model: Model) -> Strip:
    """A column for each station, of its work and its waiting, against the cycle time."""
    top, base, left = 24, 144, 96
    strip = Strip(base + 24)
    slot = (Strip.WIDTH - left) / len(model.line)
    width = min(slot * 0.8 / len(model.line[0]), 96)
    scale = (base - top) / view.cycle_time
    for index, stations in enumerate(model.line):
        for place, station in enumerate(stations):
            x = left + (index + 0.5) * slot + (place - len(stations) / 2) * width
            name, bar = view.station_name(station), width * 0.92
            work, wait = station.load * scale, sum(job.wait for job in station.jobs) * scale
            hint = f"Station {name}: {view.timed(station.load)} of {view.timed(view.cycle_time)}"
            strip.add(
                Box(x, top, bar, base - top, look.PANEL, hint=hint),
                Box(x, base - work - wait, bar, wait, look.WAIT, striped=True, hint=hint),
                Box(x, base - work, bar, work, look.STRONG[station.side], hint=hint),
            )
            load = view.timed(station.load).split()[0]
            if work > 20 and text_width(load, 11, True) + 4 < bar:
                strip.add(Text(x + bar / 2, base - work + 15, load, 11, look.WHITE, True, "middle"))
            every = math.ceil((text_width(f"{len(model.line)}R", 11) + 3) / slot)
            if text_width(f"{len(model.line)}R", 11) < width:
                strip.add(Text(x + bar / 2, base + 16, name, 11, look.MUTED, anchor="middle"))
            elif place == 0 and index % every == 0:
                centre = left + (index + 0.5) * slot
                strip.add(Text(centre, base + 16, str(index + 1), 11, look.MUTED, anchor="middle"))
    length = slot * len(model.line)
    strip.add(
        Box(left, top - 2, length, 2, look.LIMIT),
        Box(left, base, length, 1, look.RULE),
        Text(left - 9, top + 3, view.timed(view.cycle_time), 11, look.LIMIT, True, "end"),
        Text(left - 9, base + 3, "0", 11, look.MUTED, anchor="end"),
    )
    return strip
