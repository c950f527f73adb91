"""The yamazumi chart: a column of stacked tasks for each station, against the cycle time."""

from talb_gantt import _shapes as look
from talb_gantt._shapes import Box, Strip, Text, fitted, text_width
from talb_gantt._stations import Job, Model, Station
from talb_gantt._view import View
from talb_gantt._words import figure

_AXIS, _ABOVE, _BELOW = 64, 40, 32
_CYCLE, _TALLEST = 210, 420
_MOST_COLUMNS = 32


def loads(view: View, index: int) -> list[Strip]:
    """With the current line first, if there is one, on the same scale, and station above station.

    A long line takes many bands.
    """
    model, latest = view.models[index], view.span
    lines: dict[str, list[Station | None]] = {"": [*model.stations]}
    if view.change:
        before, after = (
            {(s.mated_station, s.side): s for s in own.stations}
            for own in (view.current_models[index], model)
        )
        closed: dict[object, Station] = {at: s for at, s in after.items() if s.state == "closed"}
        lines = {
            "Before": [before[at] if at else None for _, at, _ in view.change.places],
            "After": [after[at] if at else closed.get(old) for _, old, at in view.change.places],
        }
        latest = max(latest, *(s.finish for m in view.current_models for s in m.stations))
    scale = min(_CYCLE / view.cycle_time, _TALLEST / latest)
    longest = max(map(len, lines.values()))
    columns = min(longest, _MOST_COLUMNS)
    rows = [
        (title, stations[first : first + columns])
        for first in range(0, longest, columns)
        for title, stations in lines.items()
    ]
    utmost = view.overload_limit if model.limit == view.overload_limit else 0.0
    strips = []
    for abreast in [rows] if 2 * columns <= _MOST_COLUMNS else [[row] for row in rows]:
        tallest = max(view.cycle_time, utmost, *(s.finish for _, row in abreast for s in row if s))
        strips.append(strip := Strip(_ABOVE + tallest * scale + _below(view)))
        width = Strip.WIDTH / len(abreast)
        for place, (title, row) in enumerate(abreast):
            left, slot = place * width + _AXIS, (width - _AXIS) / columns
            strip.add(Text(left, 16, title, 14, bold=True))
            _row(strip, view, model, row, left, slot, scale)
    return strips


def _below(view: View) -> int:
    return _BELOW + 11 if view.has_workers else _BELOW


def _row(
    strip: Strip,
    view: View,
    model: Model,
    row: list[Station | None],
    left: float,
    slot: float,
    scale: float,
) -> None:
    base = strip.height - _below(view)
    limit, length = base - view.cycle_time * scale, slot * len(row)
    width = min(slot * 0.84, 150)
    for index, station in enumerate(row):
        if station is None:
            continue
        # The two sides of a mated station stand close together.
        lean = 0.5 if view.is_one_sided else 0.8 if station.side == "L" else 0.2
        x, y = left + index * slot + (slot - width) * lean, base
        name, centre = station.name, x + width / 2
        hint = f"Station {name}: {view.timed(station.load)} of {view.timed(view.cycle_time)}"
        if station.worker:
            hint += f"; {station.worker}"
        hint += "".join(f"; {c}: {view.total(station, c) or 'none'}" for c in view.columns)
        if station.setup:
            hint += f"; set-ups {view.timed(station.setup)}"
        ground = look.CLOSED if station.state == "closed" else look.PANEL
        strip.add(Box(x, limit, width, base - limit, ground, hint=hint))
        for job in station.jobs:
            if job.time:
                y -= job.time * scale
                _block(strip, view, job, station.side, x, y, width, job.time * scale)
        if setup := station.setup * scale:
            y -= setup
            strip.add(Box(x, y, width, setup, look.SETUP, hint=hint))
        if wait := sum(job.wait for job in station.jobs) * scale:
            y -= wait
            strip.add(Box(x, y, width, wait, look.WAIT, striped=True, hint=hint))
        ink = overrun_ink(view, model, station) or look.INK
        load = figure(station.load)
        if text_width(load, 11, True) > slot - 6 and "." in load:
            load = figure(
                round(station.load) if station.load >= 100 else float(f"{station.load:.3g}")
            )
        y = min(y, limit)
        if model.limit == view.overload_limit and 0 < y - (base - view.overload_limit * scale) < 18:
            y = base - view.overload_limit * scale  # Clear of the dashed line.
        size = min(11, (slot - 2) / text_width(load, 1, True))
        strip.add(
            Text(centre, y - 6, load if station.jobs else "", size, ink, True, "middle"),
            Text(centre, base + 16, name, 11, look.STRONG[station.side], True, "middle"),
        )
        for line, text in enumerate(filter(None, (station.worker, station.state))):
            label = fitted(text, 0.9 * slot, 9, True)
            strip.add(Text(centre, base + 27 + 11 * line, label, 9, look.INK, True, "middle"))
    if model.limit == view.overload_limit:
        y = base - view.overload_limit * scale
        strip.add(
            *(
                Box(left + x, y - 1.5, 5, 1.5, look.OVERLOAD_LIMIT)
                for x in range(0, int(length) - 4, 9)
            )
        )
        strip.add(
            Text(
                left - 6,
                min(y + 3, limit - 9),
                view.timed(view.overload_limit),
                11,
                look.OVERLOAD_LIMIT,
                True,
                "end",
            )
        )
    strip.add(
        Box(left, limit - 1.5, length, 1.5, look.LIMIT),
        Box(left, base, length, 1, look.RULE),
        Text(left - 6, limit + 3, view.timed(view.cycle_time), 11, look.LIMIT, True, "end"),
        Text(left - 6, base + 3, "0", 11, look.MUTED, anchor="end"),
    )


def _block(
    strip: Strip, view: View, job: Job, side: str, x: float, y: float, width: float, height: float
) -> None:
    task, (mark, outline) = job.task, highlight(view, job)
    label = f"{task.id} {task.name}".strip()
    hint, gap = f"{label}: {view.timed(job.time)}", min(1, height / 4)
    fill = mark or look.LIGHT[side]
    strip.add(Box(x, y + gap, width, height - gap, fill, 0, False, job.number, hint, outline))
    if height >= 10 and text_width(task.id, 9) < width - 2:
        label = fitted(label, width - 6, 10) if width > 70 else task.id
        size = 10 if height >= 12 and text_width(label, 10) < width - 2 else 9
        strip.add(Text(x + width / 2, y + height / 2 + 3.8, label, size, anchor="middle"))


def overrun_ink(view: View, model: Model, station: Station) -> str:
    """Red for a fault, and amber for an overrun that the overload allows."""
    if station.finish > model.limit:
        return look.LIMIT
    return look.OVER if station.finish > view.cycle_time else ""


def highlight(view: View, job: Job) -> tuple[str, str]:
    """The fill and the outline of a task that is at fault, moved or new."""
    if job.task.id in view.at_fault:
        return look.FAULT, look.LIMIT
    if change := view.change_of(job.task):
        return look.NEW if change == "new" else look.MOVED, look.INK
    return "", ""
