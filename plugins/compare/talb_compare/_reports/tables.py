"""The tables of results."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from talb_compare._planning.plan import HYPERVOLUME, IGD_PLUS, spoken
from talb_compare._reports.document import Cell, Table
from talb_compare._statistics.analysis import Analysis
from talb_compare._statistics.scores import highest, lowest, mean, spread
from talb_compare._storing.results import Floats

_Grid: TypeAlias = list[list[Cell]]
"""[instance, method]."""
_SIDE_BY_SIDE = 3
_TO_BEST = {"cpu_seconds": ("CPU s to best", 3), "seconds": ("Seconds to best", 3)}
_TO_BEST["evaluations"] = ("Eval. to best", 0)
_INDICATORS: dict[str, Callable[[list[float]], float]] = {HYPERVOLUME: max, IGD_PLUS: min}
"""The measures of a front, each with what picks the best."""
_INDICATOR_DECIMALS = 4


def number(value: float | None, decimals: int | None = 2) -> str:
    """A number as text. With `decimals` of `None`, it has as many as the value has."""
    if value is None or math.isnan(value):
        return "–"
    return f"{value:.{decimals}f}" if decimals is not None else f"{round(value, 6):.15g}"


def cells(
    values: Iterable[float | None],
    marked: Iterable[bool],
    decimals: int | None = 2,
    pick: Callable[[list[float]], float] = min,
) -> list[Cell]:
    """A column with a cell per method. Those `marked` leave out runs, so are never the best."""
    pairs = [
        (math.nan if v is None else round(v, 9), m) for v, m in zip(values, marked, strict=True)
    ]
    whole = [value for value, mark in pairs if not mark and not math.isnan(value)]
    best = pick(whole) if whole and (max(whole) > min(whole) or len(whole) < len(pairs)) else None
    return [
        Cell(number(v, decimals) + ("*" if mark else ""), v == best and not mark)
        for v, mark in pairs
    ]


def _by_method(analysis: Analysis, caption: str, columns: dict[str, list[Cell]]) -> Table:
    names = [Cell(analysis.labels[method]) for method in analysis.order]
    rows = [list(row) for row in zip(names, *columns.values(), strict=True)]
    return Table(caption, ["Method", *columns], rows)


def _clocks(analysis: Analysis) -> dict[str, tuple[str, int]]:
    """The time to best is in CPU seconds, and on any other clock that a budget limits."""
    used = {"cpu_seconds", *(instance.clock for instance in analysis.plan.instances)}
    return {f"{clock}_to_best": shown for clock, shown in _TO_BEST.items() if clock in used}


def summary_table(analysis: Analysis) -> Table:
    summary, marked = analysis.summary(), [analysis.incomplete[at] for at in analysis.order]
    titles = {"min_rpd": "Min RPD", "mean_rpd": "Mean RPD", "max_rpd": "Max RPD"}
    titles |= {"sd_rpd": "SD of RPD", "mean_rdi": "Mean RDI"}
    columns = {title: cells([row[key] for row in summary], marked) for key, title in titles.items()}
    columns["Mean rank"] = cells([row["mean_rank"] for row in summary], [False] * len(summary))
    columns["Runs"] = [Cell(str(row["runs"])) for row in summary]
    fates = {"failed": "Failed", "infeasible": "Infeasible", "unknown": "No line"}
    for key, title in fates.items():
        if any(row[key] for row in summary):
            columns[title] = [Cell(str(row[key])) for row in summary]
    columns["Eval./s"] = [Cell(number(row["evaluations_per_second"], 0)) for row in summary]
    for key, (title, decimals) in _clocks(analysis).items():
        columns[title] = [Cell(number(row[key], decimals)) for row in summary]
    caption = "Overall results, as each instance's figures averaged over the instances"
    return _by_method(analysis, caption, columns)


def goal_tables(analysis: Analysis) -> Iterator[Table]:
    if len(analysis.stages) == 1:
        return
    summary, marked = analysis.summary(), [analysis.incomplete[at] for at in analysis.order]
    columns = {}
    for key in analysis.criteria:
        means = [row[f"mean_{key}"] for row in summary]
        if key in _INDICATORS:
            shown = cells(means, marked, _INDICATOR_DECIMALS, _INDICATORS[key])
        else:  # Not in bold: a later goal is easily met by giving up an earlier one.
            shown = [Cell(cell.text) for cell in cells(means, marked)]
        columns[f"Mean {spoken(key)}"] = shown
    if analysis.has_fronts:
        columns["Mean lines"] = [Cell(number(row["mean_points"], 1)) for row in summary]
    for stage in analysis.stages:
        if stage.tests:
            ranks = stage.tests.mean_ranks[analysis.order]
            columns[f"Mean rank by {stage.goals}"] = cells(ranks, [False] * len(ranks))
    caption = "The fronts" if analysis.has_fronts else "The goals in their order"
    yield _by_method(analysis, caption, columns)


def group_tables(analysis: Analysis) -> Iterator[Table]:
    scores, order = analysis.scores, analysis.order
    groups = np.array([instance.group for instance in analysis.plan.instances])
    means, lacking = mean(scores.rpd, 2), scores.lacking
    columns = {}
    for group in dict.fromkeys(groups[scores.compared].tolist()):
        rows = scores.compared & (groups == group)
        columns[group] = cells(
            mean(means[rows], 0)[order], lacking[rows].any(axis=0)[order].tolist()
        )
    if 1 < len(columns) < scores.compared.sum():
        yield _by_method(analysis, "Mean RPD by group of instances", columns)


def budget_tables(analysis: Analysis) -> Iterator[Table]:
    results, order = analysis.results, analysis.order
    budgets = {instance.budget for instance in analysis.plan.instances}
    marks = {share for budget in budgets for share in budget.shares if share < results.share}
    curves, marked = analysis.scores.curves[order], [analysis.incomplete[at] for at in order]
    columns = {}
    for share in sorted({*marks, results.share}):
        title = next(iter(budgets)).title(share) if len(budgets) == 1 else f"{100 * share:.3g}%"
        columns[title] = cells(curves[:, np.searchsorted(results.shares, share)], marked)
    if marks:
        yield _by_method(analysis, "Mean RPD by budget, from each run's trace", columns)


def instance_tables(analysis: Analysis) -> Iterator[Table]:
    results, instances = analysis.results, analysis.plan.instances
    for measure in analysis.criteria:
        rows = [at for at, one in enumerate(instances) if measure in one.criteria]
        first = all(instances[row].measure == measure for row in rows)
        beside = {"Reference": analysis.scores.references} if first else {}
        if measure == HYPERVOLUME:
            beside = {"Joint front": -analysis.scores.references.round(_INDICATOR_DECIMALS)}
        yield from _views(analysis, measure, rows, beside)
        if measure == "stations":
            means = {"": _grid(analysis, mean(results.figure("mated_stations"), 2), rows, 2)}
            yield _by_instance(analysis, "Mated stations by instance: mean", rows, means, {})
    if scales := [
        [instances[row].name, goal, *(number(value, None) for value in values)]
        for row, scale in results.scales.items()
        for goal, *values in zip(
            instances[row].front, scale.best, scale.worst, scale.reference_point, strict=True
        )
    ]:
        headings = ["Instance", "Goal", "Best (0)", "Worst (1)", "Reference point"]
        yield Table.of("How the goals are scaled", headings, scales, 2)
    rows = list(range(len(instances)))
    for key, (title, decimals) in _clocks(analysis).items():
        # Not in bold: a poor line is soon found.
        times = mean(results.figure(key), 2)[:, analysis.order]
        means = {"": [[Cell(number(time, decimals)) for time in row] for row in times]}
        yield _by_instance(analysis, f"{title} by instance: mean", rows, means, {})


def _views(
    analysis: Analysis, measure: str, rows: list[int], beside: dict[str, Floats]
) -> Iterator[Table]:
    values = analysis.results.figure(measure)
    views = {"min": lowest(values, 2), "mean": mean(values, 2), "max": highest(values, 2)}
    if values.shape[2] > 1:
        views["SD"] = spread(values)
    grids = {}
    for view, figures in views.items():
        decimals = None if view in ("min", "max") else 2
        pick = min if view == "SD" else _INDICATORS.get(measure, min)
        shown = _INDICATOR_DECIMALS if measure in _INDICATORS else decimals
        grids[view] = _grid(analysis, figures, rows, shown, pick)
    name = spoken(measure)
    caption = f"{name[0].upper()}{name[1:]} by instance"
    if len(analysis.labels) <= _SIDE_BY_SIDE:
        yield _by_instance(analysis, caption, rows, grids, beside)
    else:
        for view, grid in grids.items():
            yield _by_instance(analysis, f"{caption}: {view}", rows, {"": grid}, beside)


def _grid(analysis: Analysis, figures: Floats, rows: list[int], *style: Any) -> _Grid:
    """`style` is as for `cells`."""
    order, lacking = analysis.order, analysis.scores.lacking
    return [cells(figures[row, order], lacking[row, order].tolist(), *style) for row in rows]


def _by_instance(
    analysis: Analysis,
    caption: str,
    rows: list[int],
    grids: dict[str, _Grid],
    beside: dict[str, Floats],
) -> Table:
    """Each method has a column from each grid. `beside` holds columns about the instances."""
    headings = [f"{analysis.labels[at]} {view}".strip() for at in analysis.order for view in grids]
    body = [
        [Cell(analysis.plan.instances[row].name)]
        + [Cell(number(column[row], None)) for column in beside.values()]
        + [cell for method in zip(*figures, strict=True) for cell in method]
        for row, *figures in zip(rows, *grids.values(), strict=True)
    ]
    return Table(caption, ["Instance", *beside, *headings], body)
