"""The still picture as a bitmap, through matplotlib."""

import logging
import math
import warnings
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from talb_gantt import _shapes as look
from talb_gantt._panels import MARGIN, height_of, picture
from talb_gantt._shapes import Box, Strip, Text
from talb_gantt._view import View

_SCALE = 2
_MAX_PIXELS, _MAX_SIDE = 60_000_000, 60_000
_POINTS_PER_INCH = 72
_OTHER_SCRIPTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
)
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def save_png(view: View, path: Path) -> None:
    strips = picture(view)
    width = Strip.WIDTH + 2 * MARGIN
    height = height_of(strips)
    scale = min(_SCALE, math.sqrt(_MAX_PIXELS / (width * height)), _MAX_SIDE / height)
    installed = set(font_manager.get_font_names())
    usual = [font for font in look.FONTS if font in installed][:1]
    fonts = [*usual, "DejaVu Sans", *(font for font in _OTHER_SCRIPTS if font in installed)]
    style: list[str | dict[str, Any]] = [
        "default",
        {"font.family": fonts, "hatch.linewidth": 1.6, "text.hinting": "none"},
    ]
    with matplotlib.style.context(style), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # One point is one of the picture's pixels.
        figure = Figure((width / _POINTS_PER_INCH, height / _POINTS_PER_INCH))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(-MARGIN, width - MARGIN), ylim=(height, 0))
        axes.set_axis_off()
        top: float = MARGIN
        for strip in strips:
            for shape in strip.shapes:
                if isinstance(shape, Box):
                    _box(axes, shape, top)
                else:
                    _text(axes, shape, top, 1 if usual else 0.88, scale)  # DejaVu Sans runs wider.
            top += strip.height
        figure.savefig(path, format="png", dpi=_POINTS_PER_INCH * scale, facecolor=look.WHITE)
    log = logging.getLogger("talb_gantt")
    if any("missing from" in str(warning.message) for warning in caught):
        log.warning("No installed font has all the letters for the PNG; try .html or .svg.")
    if scale < 0.75:
        log.warning("The line is too long to be legible as a PNG; try .html or .svg.")


def _box(axes: Axes, box: Box, top: float) -> None:
    radius = min(box.radius, box.width / 2, box.height / 2)
    axes.add_artist(
        FancyBboxPatch(
            (box.x, top + box.y),
            box.width,
            box.height,
            boxstyle=f"round,pad=0,rounding_size={radius}" if radius > 0.1 else "square,pad=0",
            facecolor=box.fill,
            edgecolor=box.outline or look.WAIT_STRIPE,
            linewidth=1.2 if box.outline else 0.0,
            hatch="///" if box.striped else None,
            zorder=1,
        )
    )


def _text(axes: Axes, text: Text, top: float, shrink: float, scale: float) -> None:
    if text.text and text.size * scale >= 3:
        axes.text(
            text.x,
            top + text.y,
            text.text,
            fontsize=text.size * shrink,
            fontweight="bold" if text.bold else "normal",
            color=text.fill,
            horizontalalignment=_ALIGNMENTS[text.anchor],
            verticalalignment="baseline",
            rotation=90 if text.upright else 0,
            rotation_mode="anchor",
            parse_math=False,
            zorder=1,
        )
