"""The tables of results."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from talb_compare._reports.document import Cell, Table
from talb_compare._statistics.analysis import Analysis
from talb_compare._statistics.scores import highest, lowest, mean
from talb_compare._storing.results import Floats

_SIDE_BY_SIDE = 3


def number(value: float | None, decimals: int | None = 2) -> str:
    """With `decimals` of `None`, as many as the value has."""
    if value is None or math.isnan(value):
        return "–"
    return f"{value:.{decimals}f}" if decimals is not None else f"{round(value, 6):.15g}"


def cells(
    values: Iterable[float | None], marked: Iterable[bool], decimals: int | None = 2
) -> list[Cell]:
    """One per method. Those `marked` leave out runs, so they are never the best."""
    pairs = [
        (math.nan if v is None else round(v, 9), m) for v, m in zip(values, marked, strict=True)
    ]
    whole = [value for value, mark in pairs if not mark and not math.isnan(value)]
    best = min(whole) if whole and (max(whole) > min(whole) or len(whole) < len(pairs)) else None
    return [Cell(number(v, decimals) + "*" * mark, v == best and not mark) for v, mark in pairs]


def _by_method(analysis: Analysis, caption: str, columns: dict[str, list[Cell]]) -> Table:
    names = [Cell(analysis.labels[method]) for method in analysis.order]
    rows = [list(row) for row in zip(names, *columns.values(), strict=True)]
    return Table(caption, ["Method", *columns], rows)


def summary_table(analysis: Analysis) -> Table:
    summary, marked = analysis.summary(), [analysis.incomplete[at] for at in analysis.order]
    titles = {"min_rpd": "Min RPD", "mean_rpd": "Mean RPD", "max_rpd": "Max RPD"}
    titles["mean_rdi"] = "Mean RDI"
    columns = {title: cells([row[key] for row in summary], marked) for key, title in titles.items()}
    columns["Mean rank"] = cells([row["mean_rank"] for row in summary], [False] * len(summary))
    columns["Runs"] = [Cell(str(row["runs"])) for row in summary]
    fates = {"failed": "Failed", "infeasible": "Infeasible", "unknown": "No line"}
    for key, title in fates.items():
        if any(row[key] for row in summary):
            columns[title] = [Cell(str(row[key])) for row in summary]
    columns["Eval./s"] = [Cell(number(row["evaluations_per_second"], 0)) for row in summary]
    caption = "Each instance's best, mean and worst run, averaged over the instances"
    return _by_method(analysis, caption, columns)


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
    values, labels = analysis.results.values, [analysis.labels[at] for at in analysis.order]
    views = {"min": lowest(values, 2), "mean": mean(values, 2), "max": highest(values, 2)}
    for problem_type, measure in (("I", "Stations"), ("II", "Cycle time")):
        rows = [at for at, one in enumerate(analysis.plan.instances) if one.type == problem_type]
        if not rows:
            continue
        grids = {
            view: _grid(analysis, figures, rows, 2 if view == "mean" else None)
            for view, figures in views.items()
        }
        if len(labels) <= _SIDE_BY_SIDE:
            headings = [f"{label} {view}" for label in labels for view in views]
            grid = [
                [cell for trio in zip(*row, strict=True) for cell in trio]
                for row in zip(*grids.values(), strict=True)
            ]
            yield _by_instance(analysis, f"{measure} by instance", rows, headings, grid)
        else:
            for view, grid in grids.items():
                yield _by_instance(analysis, f"{measure} by instance: {view}", rows, labels, grid)
        if problem_type == "I":
            mated = np.full(values.shape, np.nan)
            mated[analysis.results.finished] = [
                run["mated_stations"] or np.nan for run in analysis.results.runs
            ]
            names = [Cell(analysis.plan.instances[row].name) for row in rows]
            grid = _grid(analysis, mean(mated, 2), rows, 2)
            body = [[name, *row] for name, row in zip(names, grid, strict=True)]
            yield Table("Mated stations by instance: mean", ["Instance", *labels], body)


def _grid(
    analysis: Analysis, figures: Floats, rows: list[int], decimals: int | None
) -> list[list[Cell]]:
    order, lacking = analysis.order, analysis.scores.lacking
    return [cells(figures[row, order], lacking[row, order].tolist(), decimals) for row in rows]


def _by_instance(
    analysis: Analysis, caption: str, rows: list[int], headings: list[str], grid: list[list[Cell]]
) -> Table:
    scores, instances = analysis.scores, analysis.plan.instances
    body = [
        [Cell(instances[row].name), Cell(number(scores.references[row], None)), *figures]
        for row, figures in zip(rows, grid, strict=True)
    ]
    return Table(caption, ["Instance", "Reference", *headings], body)
