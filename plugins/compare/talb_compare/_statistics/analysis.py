"""All that is concluded from the results of one experiment."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from talb_compare._common import BLOCKS
from talb_compare._planning.experiment import one_of
from talb_compare._planning.plan import IGD_PLUS, Plan, spoken
from talb_compare._planning.references import Table, as_reference, with_table
from talb_compare._statistics.scores import Scores, highest, lowest, mean, spread
from talb_compare._statistics.significance import ALPHA, Anova, RankTests, anova, rank_tests
from talb_compare._storing.results import TO_BEST, Floats, Results, load
from talb_compare._storing.store import FAILED, open_store
from talbcore import InputError


@attrs.frozen(eq=False)
class Stage:
    """The comparison by the first goal, by the first two, and so on; or by a measure of fronts."""

    goals: str
    """As in `stations, then smoothness`."""
    scores: Floats
    """[instance, method, repetition]: RPDs for the first goal, and standings after it."""
    tests: RankTests | None

    def to_json(self, labels: list[str]) -> dict[str, Any]:
        friedman, pairs = None, []
        if tests := self.tests:
            if tests.friedman:
                statistic, p_value = tests.friedman
                friedman = {"statistic": statistic, "p": p_value, "kendall_w": tests.concordance}
            for pair in itertools.combinations(range(len(labels)), 2):
                better = [labels[a] for a, b in (pair, pair[::-1]) if tests.better[a, b]]
                figures = {"p": tests.raw_p, "holm_p": tests.holm_p, "rank_biserial": tests.effects}
                named = {"methods": [labels[at] for at in pair], "better": next(iter(better), None)}
                pairs.append(named | {key: float(table[pair]) for key, table in figures.items()})
        return {"goals": self.goals, "friedman": friedman, "wilcoxon": pairs}


@attrs.frozen(eq=False)
class Analysis:
    results: Results
    scores: Scores
    block_kind: str
    stages: list[Stage]
    anova: Anova | None

    @property
    def tests(self) -> RankTests | None:
        return self.stages[0].tests

    @property
    def plan(self) -> Plan:
        return self.results.plan

    @property
    def has_fronts(self) -> bool:
        return bool(self.plan.instances[0].front)

    @property
    def labels(self) -> list[str]:
        return [method.label for method in self.plan.methods]

    @property
    def criteria(self) -> list[str]:
        """Those of all the instances, in their order."""
        levels = itertools.zip_longest(*(instance.criteria for instance in self.plan.instances))
        return list(dict.fromkeys(key for level in levels for key in level if key))

    @property
    def incomplete(self) -> list[bool]:
        """[method]: its means leave out runs that found no line."""
        return [bool(column.any()) for column in self.scores.lacking[self.scores.compared].T]

    @property
    def unvarying(self) -> list[str]:
        """The methods that were repeated, and on each instance always found the same value."""
        spreads = highest(spread(self.stages[-1].scores), 0)
        return [label for label, most in zip(self.labels, spreads, strict=True) if most < 1e-9]

    @property
    def order(self) -> list[int]:
        """The methods from best to worst: by runs without a line, then stage by stage."""
        scores = self.scores
        missing = scores.without_line[scores.compared].sum(axis=(0, 2))
        means = [scores.overall(stage.scores).round(9) for stage in reversed(self.stages)]
        order: list[int] = np.lexsort((*means, missing)).tolist()
        return order

    def summary(self) -> list[dict[str, Any]]:
        """One row a method, the best first."""
        scores, rpd = self.scores, self.scores.rpd
        statuses = Counter((run["method"], run["status"]) for run in self.results.runs)
        work = {label: [0.0, 0.0] for label in self.labels}
        for run in self.results.runs:
            work[run["method"]][0] += run["evaluations"] or 0
            work[run["method"]][1] += run["cpu_seconds"] or 0
        means = [*self.criteria, "points"] if self.has_fronts else self.criteria
        figures = {
            "min_rpd": mean(lowest(rpd, 2)[scores.compared], 0),
            "mean_rpd": scores.overall(rpd),
            "max_rpd": mean(highest(rpd, 2)[scores.compared], 0),
            "sd_rpd": mean(spread(rpd)[scores.compared], 0),
            "mean_rdi": scores.overall(scores.rdi),
            "mean_rank": self.tests.mean_ranks if self.tests else [math.nan] * len(work),
            "evaluations_per_second": [n / s if s else math.nan for n, s in work.values()],
            **{key: scores.overall(self.results.figure(key)) for key in TO_BEST},
            **{f"mean_{key}": scores.overall(self.results.figure(key)) for key in means},
        }
        rows = []
        for column in self.order:
            label = self.labels[column]
            row = {"method": label, "runs": int(self.results.finished[:, column].sum())}
            row |= {status: statuses[label, status] for status in (FAILED, "infeasible", "unknown")}
            row |= {name: _number(values[column]) for name, values in figures.items()}
            rows.append(row)
        return rows

    def runs(self) -> list[dict[str, Any]]:
        """The stored runs in the order of the arrays, each with its scores."""
        finished = self.results.finished
        scores = zip(self.scores.rpd[finished], self.scores.rdi[finished], strict=True)
        return [
            run | {"rpd": _number(rpd), "rdi": _number(rdi)}
            for run, (rpd, rdi) in zip(self.results.runs, scores, strict=True)
        ]

    def statistics(self) -> dict[str, Any]:
        tests, (first, *later) = self.tests, (stage.to_json(self.labels) for stage in self.stages)
        return {
            "alpha": ALPHA,
            "blocks": {"kind": self.block_kind, "count": tests.blocks if tests else 0},
            **first,
            "later_goals": later,
            "anova": self.anova and attrs.asdict(self.anova),
        }


def analyse(
    path: Path, name: str | None, reference: object, blocks: str | None, share: float
) -> Analysis:
    if not 0 < share <= 1:
        raise InputError(f"at must be a share of the budget above 0 and up to 1, not {share!r}")
    chosen = None if reference is None else as_reference(reference, {})
    with open_store(path) as store:
        plan = store.plan(name)
        if isinstance(chosen, Table):
            bare = [attrs.evolve(one, given=None, reference="best") for one in plan.instances]
            files = dict.fromkeys(one.key for one in bare)
            plan = with_table(attrs.evolve(plan, instances=bare, table_notes=[]), chosen, files)
        results = load(store, plan, share)
    scores = Scores.of(results, chosen if isinstance(chosen, str) else None)
    kind = blocks or plan.blocks or ("runs" if len(plan.instances) == 1 else "instances")
    one_of("blocks", kind, BLOCKS)
    labels, stages = [method.label for method in plan.methods], []
    for goals, values in _yardsticks(scores):
        paired, _ = scores.blocks(kind, values)
        tests = rank_tests(paired) if len(paired) and len(labels) > 1 else None
        stages.append(Stage(goals, values, tests))
    paired, all_lines = scores.blocks(kind, scores.rpd)
    variance = anova(paired[all_lines], labels, [method.factors for method in plan.methods])
    return Analysis(results, scores, kind, stages, variance)


def _yardsticks(scores: Scores) -> Iterator[tuple[str, Floats]]:
    """What each stage compares by, in words, and the runs' scores in it."""
    instances = scores.results.plan.instances
    for count in range(1, max(len(instance.criteria) for instance in instances) + 1):
        if count > 1 and instances[0].front:
            yield spoken(IGD_PLUS), scores.results.figure(IGD_PLUS)
            continue
        orders = (", then ".join(map(spoken, one.criteria[:count])) for one in instances)
        values = scores.standings(count) if count > 1 else scores.rpd
        yield " or ".join(dict.fromkeys(orders)), values


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
