"""The chart itself: a time axis, and each mated station with its two sides."""

import math

from talb_gantt import _shapes as look
from talb_gantt._loads import highlight, overrun_ink
from talb_gantt._shapes import Box, Strip, Text, fitted, text_width
from talb_gantt._stations import Job, Model, Station
from talb_gantt._view import View
from talb_gantt._words import SIDES, figure

_START, _END = 96, 968
_ROOM_FOR_NAMES = 72
_PADDING, _GAP = 7, 3


def timeline(view: View, model: Model) -> list[Strip]:
    return [_axis(view, model), *(_mated_station(view, model, stations) for stations in model.line)]


def _x(view: View, time: float) -> float:
    start = _START + _ROOM_FOR_NAMES if view.has_workers else _START
    return start + (_END - start) * time / view.span


def _ticks(view: View, limits: tuple[float, float]) -> list[float]:
    """The round times to mark on the axis, except those that would crowd a limit's label."""
    power = 10 ** math.floor(math.log10(view.span / 10))
    step = next(power * factor for factor in (1, 2, 5, 10) if view.span / (power * factor) <= 11)
    ticks = [step * n for n in range(12) if step * n <= view.span]
    return [tick for tick in ticks if all(abs(tick - at) > view.span * 0.06 for at in limits)]


def _axis(view: View, model: Model) -> Strip:
    strip, limit = Strip(28), _x(view, view.cycle_time)
    strip.add(Text(0, 18, "Station" if view.is_one_sided else "Mated station", 11, look.MUTED))
    for tick in _ticks(view, (view.cycle_time, model.limit)):
        x = _x(view, tick)
        strip.add(Text(x, 18, figure(tick), 11, look.MUTED, anchor="middle"))
        strip.add(Box(x - 0.5, 22, 1, 5, look.RULE))
    strip.add(
        Text(limit + 1, 18, view.timed(view.cycle_time), 11, look.LIMIT, True, "middle"),
        Box(limit, 22, 2, 6, look.LIMIT),
        Text(Strip.WIDTH - 12, 18, "Load", 11, look.MUTED, anchor="end"),
    )
    if model.limit == view.overload_limit:
        utmost = _x(view, view.overload_limit)
        # Close to the cycle time, the label steps aside.
        label = f"limit {view.timed(view.overload_limit)}"
        x = max(
            utmost - text_width(label, 11, True) / 2,
            limit + text_width(view.timed(view.cycle_time), 11, True) / 2 + 8,
        )
        strip.add(
            Text(x, 18, label, 11, look.OVERLOAD_LIMIT, True),
            Box(utmost, 22, 2, 6, look.OVERLOAD_LIMIT),
        )
    return strip


def _mated_station(view: View, model: Model, stations: list[Station]) -> Strip:
    lane = 40 if view.has_names else 28
    height = len(stations) * (lane + _GAP) - _GAP + 2 * _PADDING
    strip = Strip(height + 6)
    number = str(stations[0].mated_station)
    strip.add(
        Box(0, 0, Strip.WIDTH, height, look.PANEL, 8),
        Text(28, height / 2 + 7, number, 20 if len(number) < 3 else 16, bold=True, anchor="middle"),
    )
    for row, station in enumerate(stations):
        _lane(strip, view, model, station, _PADDING + row * (lane + _GAP), lane)
    strip.add(Box(_x(view, view.cycle_time), 0, 2, strip.height, look.LIMIT))
    if model.limit == view.overload_limit:
        dashes = range(0, int(strip.height) - 4, 9)
        strip.add(
            *(Box(_x(view, view.overload_limit), y, 2, 5, look.OVERLOAD_LIMIT) for y in dashes)
        )
    return strip


def _lane(
    strip: Strip, view: View, model: Model, station: Station, top: float, height: float
) -> None:
    middle, colour = top + height / 2, look.STRONG[station.side]
    start, labels = _x(view, 0), []
    if not view.is_one_sided:
        labels.append((SIDES[station.side].capitalize(), colour))
    if station.state == "locked":
        labels.append((station.state, look.INK))
    if station.worker:
        labels = [(", ".join(label for label, _ in labels), colour)] if labels else []
        labels.append((fitted(station.worker, start - 60, 11, True), look.INK))
    for row, (label, ink) in enumerate(labels):
        strip.add(
            Text(start - 9, middle + 10 + 12 * row - 6 * len(labels), label, 11, ink, True, "end")
        )
    if not station.jobs:
        if is_closed := station.state == "closed":
            strip.add(Box(start, top, _x(view, view.cycle_time) - start, height, look.CLOSED, 4))
        label, ink = ("closed", look.INK) if is_closed else ("not used", look.MUTED)
        strip.add(Text(start + 8, middle + 4, label, 11, ink, is_closed))
        return
    idle = view.cycle_time - station.finish
    strip.add(Box(start, top, _x(view, view.cycle_time) - start, height, look.WHITE, 4))
    if text_width(label := f"idle {view.timed(idle)}", 11) + 12 < _x(view, idle) - start:
        centre = _x(view, view.cycle_time - idle / 2)
        strip.add(Text(centre, middle + 4, label, 11, look.MUTED, anchor="middle"))
    for job in station.jobs:
        if job.wait:
            _wait(strip, view, job, top, height)
        ready = job.start - job.wait
        _setup(strip, view, ready - job.setup, job.setup, f"task {job.task.id}", top, height)
        _setup(strip, view, job.start + job.time, job.closing, "the next product", top, height)
    # Tasks without time come last, so that their thin marks lie on top.
    for job in sorted(station.jobs, key=lambda job: not job.time):
        _job(strip, view, job, station.side, top, height)
    share, left, right = station.load / view.cycle_time, _END + 18, Strip.WIDTH - 12
    # Only a full cycle may read as 100%.
    percent = (
        max(round(100 * share), 101) if share > 1 else min(round(100 * share), 99 + (share == 1))
    )
    colour = overrun_ink(view, model, station) or colour
    strip.add(
        Text(left, middle, view.timed(station.load), 12, look.MUTED),
        Text(right, middle, f"{percent}%", 12, bold=True, anchor="end"),
        Box(left, middle + 5, right - left, 5, look.RULE, 2.5),
        Box(left, middle + 5, (right - left) * min(share, 1), 5, colour, 2.5),
    )


def _setup(
    strip: Strip, view: View, start: float, time: float, purpose: str, top: float, height: float
) -> None:
    if not time:
        return
    left, right = _x(view, max(start, 0)), _x(view, start + time)
    hint = f"Set-up for {purpose}: {view.timed(time)}"
    strip.add(
        Box(left, top + height / 5, max(right - left, 0.6), height * 0.6, look.SETUP, hint=hint)
    )
    for label in (f"set-up {view.timed(time)}", figure(time)):
        if text_width(label, 10, True) + 4 < right - left:
            middle = top + height / 2 + 3.6
            strip.add(Text((left + right) / 2, middle, label, 10, look.WHITE, True, "middle"))
            return


def _wait(strip: Strip, view: View, job: Job, top: float, height: float) -> None:
    left, right = _x(view, job.start - job.wait), _x(view, job.start)
    cause = job.waits_for
    hint = f"Waits {view.timed(job.wait)}{cause}"
    strip.add(Box(left, top + 1, right - left, height - 2, look.WAIT, striped=True, hint=hint))
    for label in (f"waits {view.timed(job.wait)}{cause}", f"waits {view.timed(job.wait)}"):
        if (width := text_width(label, 11) + 8) + 8 < right - left:
            centre, middle = (left + right) / 2, top + height / 2
            strip.add(
                Box(centre - width / 2, middle - 8, width, 16, look.WAIT, 4, hint=hint),
                Text(centre, middle + 4, label, 11, look.WAIT_INK, anchor="middle"),
            )
            return


def _job(strip: Strip, view: View, job: Job, side: str, top: float, height: float) -> None:
    task, left = job.task, _x(view, job.start)
    span = _x(view, job.start + job.time) - left
    time = view.timed(job.time) if job.time or len(view.models) == 1 else "not on this model"
    hint = f"{task.id} {task.name}".strip() + f": {time}"
    if not job.time:
        strip.add(Box(left - 2.5, top - 2, 5, 7, look.INK, 2, task=job.number, hint=hint))
        return
    is_bound = (task.side != "E" or task.crew == 2) and not view.is_one_sided
    fill, ink = (look.STRONG[side], look.WHITE) if is_bound else (look.LIGHT[side], look.INK)
    mark, outline = highlight(view, job)
    fill, ink = (mark, look.INK) if mark else (fill, ink)
    gap = min(1.5, span / 4)
    left, width, middle = left + gap / 2, max(span - gap, 0.6), top + height / 2
    strip.add(
        Box(left, top, width, height, fill, min(4, width / 3), False, job.number, hint, outline)
    )
    numbers = view.at_fault.get(task.id) or view.restricted.get(task.id, [])
    marks = ",".join(map(str, numbers[:3]))
    if len(numbers) > 3:
        marks += "…"
    badge_fill = look.LIMIT if task.id in view.at_fault else look.BADGE
    badge = text_width(marks, 9, True) + 9 if marks else 0
    name = fitted(task.name, width - 12, 11)
    label = fitted(task.id, width - 12, 12, True)
    if name and label:
        strip.add(Text(left + 7, middle - 3, label, 12, ink, True))
        strip.add(Text(left + 7, middle + 12, name, 11, ink))
        x, change = left + 10 + text_width(label, 12, True), view.change_of(task)
        details = [f"· {each}" for each in (change, view.timed(job.time)) if each]
        for detail in (" ".join(details), details[0]):
            if x + text_width(detail, 11) + badge + 8 < left + width:
                strip.add(Text(x, middle - 3, detail, 11, ink))
                break
    elif label := fitted(task.id, width - 3, 11, True):
        strip.add(Text(left + width / 2, middle + 4, label, 11, ink, True, "middle"))
    elif width >= 9 and text_width(task.id, 9) < height - 4:
        strip.add(Text(left + width / 2 + 3.2, middle, task.id, 9, ink, False, "middle", True))
    if marks:
        x = max(left + width - badge - 2, left + (width - badge) / 2)
        # A small task wears its badge on its outer edge, clear of its label and of the other side.
        y = top + 2 if name and label else top - 5 if side == "L" else top + height - 8
        strip.add(
            Box(x - 1, y - 1, badge + 2, 15, look.WHITE, 7.5),
            Box(x, y, badge, 13, badge_fill, 6.5),
            Text(x + badge / 2, y + 9.8, marks, 9, look.WHITE, True, "middle"),
        )
