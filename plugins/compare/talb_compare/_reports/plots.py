"""The figures of a report."""

import io
import itertools
import warnings
from collections.abc import Iterator
from typing import Any

import attrs
import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from talb_compare._reports.sections import ANOVA, RANKS, SUMMARY
from talb_compare._statistics.analysis import Analysis
from talb_compare._statistics.significance import Effect, RankTests
from talb_compare._storing.results import Flags
from talbcore import printable

_MOST_METHODS, _MOST_FRONTS = 24, 12
_MARKERS = "osD^vP<>X"
_INK, _ACCENT = "#222222", "#0072b2"
_COLOURS = (_ACCENT, "#d55e00", "#009e73", "#cc79a7", "#e69f00", _INK)
_STYLES = list(itertools.product(("-", "--", ":", "-."), _COLOURS))
_LEGEND: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False}


@attrs.frozen
class Plot:
    name: str
    section: str
    caption: str
    figure: Figure

    def image(self, kind: str) -> bytes:
        content = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        with (
            matplotlib.rc_context({"svg.hashsalt": "talb", "pdf.fonttype": 42}),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure.savefig(
                content, format=kind, bbox_inches="tight", dpi=160, metadata=undated
            )
        return content.getvalue()


def plots(analysis: Analysis) -> Iterator[Plot]:
    some = f" The best {_MOST_METHODS} are shown." if len(analysis.labels) > _MOST_METHODS else ""
    if scales := list(analysis.results.scales):
        caption = (
            "The front of each method's run with the median hypervolume. "
            "Rings mark the joint front of all runs."
        )
        caption += some
        if len(scales) > _MOST_FRONTS:
            caption += f" {_MOST_FRONTS} instances are shown."
        for row in scales[:_MOST_FRONTS]:
            name = analysis.plan.instances[row].name
            yield Plot(f"fronts-{row + 1}", SUMMARY, f"{name}. {caption}", _fronts(analysis, row))
    if analysis.scores.compared.any():
        caption = "Convergence. A curve starts when each of its runs has a line."
        yield Plot("convergence", SUMMARY, caption + some, _convergence(analysis))
        caption = (
            "All runs with a line. A box spans the quartiles, its bar is the median and its "
            "diamond the mean. Whiskers reach the last run within 1.5 box lengths."
        )
        yield Plot("boxes", SUMMARY, caption + some, _boxes(analysis))
    if analysis.results.records:
        instance = analysis.plan.instances[analysis.plan.largest]
        caption = f"What the algorithms recorded in their first runs on {instance.name}."
        yield Plot("records", SUMMARY, caption + some, _records(analysis, instance.clock))
    for number, stage in enumerate(analysis.stages, 1):
        if stage.tests and stage.tests.telling_blocks:
            caption = (
                f"Critical-difference diagram of the mean ranks by {stage.goals}. A bar joins "
                "neighbours of which no two differ significantly by Wilcoxon's test with Holm's "
                "correction. The table has every pair."
            )
            name = f"critical-difference-{number}" if number > 1 else "critical-difference"
            figure = _critical_difference(stage.tests, analysis.labels)
            yield Plot(name, RANKS, caption + some, figure)
    if analysis.anova:
        caption = (
            "Means with 95% Tukey HSD intervals. Those that do not overlap differ significantly."
        )
        yield Plot("means", ANOVA, caption + some, _means([analysis.anova.method]))
        if main_effects := [effect for effect in analysis.anova.factors if effect.means]:
            yield Plot("factors", ANOVA, "The same for each factor's levels.", _means(main_effects))


def _literal(text: str) -> str:
    return printable(text).replace("$", r"\$")


def _tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6")
    axes.set_axisbelow(True)


def _names(analysis: Analysis) -> list[str]:
    shown = analysis.order[:_MOST_METHODS]
    return [
        _literal(analysis.labels[at]) + ("*" if analysis.incomplete[at] else "") for at in shown
    ]


def _boxes(analysis: Analysis) -> Figure:
    runs = analysis.scores.rpd[analysis.scores.compared].swapaxes(0, 1)
    samples = [runs[at][np.isfinite(runs[at])] for at in analysis.order[:_MOST_METHODS]]
    figure = Figure(figsize=(7, 0.7 + 0.32 * len(samples)))
    axes = figure.subplots()
    axes.boxplot(
        samples,
        tick_labels=_names(analysis),
        widths=0.6,
        showmeans=True,
        medianprops={"color": _ACCENT, "linewidth": 2},
        meanprops={"marker": "D", "markersize": 4, "markerfacecolor": _COLOURS[1], "mew": 0},
        flierprops={"markersize": 3},
        orientation="horizontal",
    )
    axes.set(xlabel="RPD", ylim=(len(samples) + 0.6, 0.4))
    _tidy(axes)
    return figure


def _convergence(analysis: Analysis) -> Figure:
    shown, curves = analysis.order[:_MOST_METHODS], analysis.scores.curves
    figure = Figure(figsize=(7, max(3.4, 0.24 * len(shown))))
    axes = figure.subplots()
    lines = [
        axes.plot(100 * analysis.results.shares, curves[method], dashes, color=colour)[0]
        for method, (dashes, colour) in zip(shown, _STYLES, strict=False)
    ]
    axes.set(xscale="log", xlabel="Share of the budget (%)", ylabel="Mean RPD")
    drawn = curves[shown][np.isfinite(curves[shown])]
    if drawn.size and drawn.min() > 0 and drawn.max() > 12 * drawn.min():
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.legend(lines, _names(analysis), **_LEGEND)
    _tidy(axes)
    return figure


def _fronts(analysis: Analysis, row: int) -> Figure:
    """A panel for each pair of goals. With two goals, steps bound what a front dominates."""
    results, goals = analysis.results, analysis.plan.instances[row].front
    pairs = list(itertools.combinations(range(len(goals)), 2))
    figure = Figure(figsize=(7, 0.6 + 3 * len(pairs)), layout="constrained")
    grid = figure.subplots(len(pairs), squeeze=False)[:, 0]
    styles = zip(analysis.order, _names(analysis), _STYLES, itertools.cycle(_MARKERS), strict=False)
    legend = {}
    for method, label, (dashes, colour), marker in styles:
        values = results.values[row, method]
        if count := np.isfinite(values).sum():
            front = results.fronts[row, method, int(values.argsort(kind="stable")[count // 2])]
            look = {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1}
            look |= {"linestyle": dashes if len(pairs) == 1 else "", "drawstyle": "steps-post"}
            for axes, pair in zip(grid, pairs, strict=True):
                (legend[label],) = axes.plot(*front[:, pair].T, **look)
    joint = results.scales[row].joint
    for axes, pair in zip(grid, pairs, strict=True):
        (legend["joint front"],) = axes.plot(*joint[:, pair].T, "o", color=_INK, ms=9, mfc="none")
        axes.set(xlabel=_literal(goals[pair[0]]), ylabel=_literal(goals[pair[1]]))
        _tidy(axes)
    grid[0].legend(legend.values(), legend.keys(), **_LEGEND)
    return figure


def _records(analysis: Analysis, clock: str) -> Figure:
    """A panel for each name, and a curve for each run in its method's style."""
    records = analysis.results.records
    figure = Figure(figsize=(7, 0.6 + 2.2 * len(records)))
    grid = figure.subplots(len(records), squeeze=False, sharex=True)[:, 0]
    styles = dict(zip(analysis.order, zip(_names(analysis), _STYLES, strict=False), strict=False))
    for axes, (name, curves) in zip(grid, records.items(), strict=True):
        legend = {}
        for method, curve in curves:
            if method in styles:
                label, (dashes, colour) = styles[method]
                marker = "o" if len(curve) == 1 else ""
                (legend[label],) = axes.plot(*curve.T, marker + dashes, color=colour, linewidth=1)
        axes.legend(legend.values(), legend.keys(), **_LEGEND)
        axes.set_ylabel(_literal(name))
        _tidy(axes)
    grid[-1].set_xlabel("Evaluations" if clock == "evaluations" else "Seconds")
    return figure


def _means(effects: list[Effect]) -> Figure:
    heights = [0.9 + 0.25 * min(len(effect.means), _MOST_METHODS) for effect in effects]
    figure = Figure(figsize=(7, sum(heights)), layout="constrained")
    grid = figure.subplots(len(effects), squeeze=False, sharex=True, height_ratios=heights)
    for axes, effect in zip(grid[:, 0], effects, strict=True):
        levels = sorted(effect.means, key=effect.means.__getitem__)[:_MOST_METHODS]
        means, places = [effect.means[level] for level in levels], range(len(levels))
        axes.errorbar(means, places, xerr=effect.half_width, fmt="o", color=_ACCENT, capsize=3)
        axes.set_yticks(places, list(map(_literal, levels)))
        axes.set(ylim=(len(levels) - 0.4, -0.6), ylabel=_literal(effect.name))
        _tidy(axes)
    grid[-1, 0].set_xlabel("Mean RPD")
    return figure


def cliques(differ: Flags) -> list[tuple[int, int]]:
    """The first and last of each longest stretch of methods in which no two differ."""
    found: list[tuple[int, int]] = []
    for first in range(len(differ)):
        last = max(
            at
            for at in range(first, len(differ))
            if not differ[first : at + 1, first : at + 1].any()
        )
        if last > first and (not found or last > found[-1][1]):
            found.append((first, last))
    return found


def _critical_difference(tests: RankTests, labels: list[str]) -> Figure:
    order = tests.order[:_MOST_METHODS]
    ranks = tests.mean_ranks[order]
    bars = cliques(tests.better[np.ix_(order, order)])
    end = len(labels) if len(labels) == len(order) else int(ranks[-1]) + 1
    half, margin, top = (len(order) + 1) // 2, 0.04 * (end - 1), 1 + 0.45 * len(bars)
    figure = Figure(figsize=(6, 0.23 * (top + half + 1.4)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(1 - margin, end + margin), ylim=(top + half, -1.4))
    axes.set_axis_off()
    axes.plot([1, end], [0, 0], color=_INK, linewidth=1)
    for tick in range(1, end + 1, 1 + end // 25):
        axes.plot([tick, tick], [0, -0.25], color=_INK, linewidth=1)
        axes.text(tick, -0.4, str(tick), ha="center", va="bottom", fontsize=9)
    for at, (method, rank) in enumerate(zip(order, ranks, strict=True)):
        left = at < half
        edge, height = (1 - margin, top + at) if left else (end + margin, top + len(order) - 1 - at)
        axes.plot([rank, rank, edge], [0, height, height], color="#777777", linewidth=0.8)
        text = f" {_literal(labels[method])} ({rank:.2f}) "
        axes.text(edge, height, text, ha="right" if left else "left", va="center")
    for at, (first, last) in enumerate(bars):
        joined = ranks[first : last + 1]
        axes.plot(
            joined, [0.5 + 0.45 * at] * len(joined), "o-", color=_ACCENT, markersize=4, linewidth=2
        )
    return figure
