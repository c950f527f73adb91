"""All that is concluded from the results of one experiment."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from talb_compare._anova import Anova, anova
from talb_compare._defaults import BLOCKS, REFERENCES
from talb_compare._experiment import one_of
from talb_compare._job import FAILED
from talb_compare._plan import Plan
from talb_compare._rank_tests import ALPHA, RankTests, rank_tests
from talb_compare._results import Results, load
from talb_compare._scores import Scores, highest, lowest, mean
from talb_compare._store import open_store
from talbcore import InputError


@attrs.frozen(kw_only=True, eq=False)
class Analysis:
    results: Results
    scores: Scores
    block_kind: str
    tests: RankTests | None
    anova: Anova | None

    @classmethod
    def of(cls, results: Results, reference: str | None, blocks: str | None) -> "Analysis":
        plan, scores = results.plan, Scores.of(results, reference)
        kind = blocks or plan.blocks or ("runs" if len(plan.instances) == 1 else "instances")
        paired, all_lines = scores.blocks(kind)
        labels = [method.label for method in plan.methods]
        return cls(
            results=results,
            scores=scores,
            block_kind=kind,
            tests=rank_tests(paired) if len(paired) and len(labels) > 1 else None,
            anova=anova(paired[all_lines], labels, [method.factors for method in plan.methods]),
        )

    @property
    def plan(self) -> Plan:
        return self.results.plan

    @property
    def labels(self) -> list[str]:
        return [method.label for method in self.plan.methods]

    @property
    def incomplete(self) -> list[bool]:
        """[method]: its means leave out runs that found no line."""
        return [bool(column.any()) for column in self.scores.lacking[self.scores.compared].T]

    @property
    def order(self) -> list[int]:
        """The methods from best to worst: by runs without a line, then by mean RPD."""
        scores = self.scores
        missing = scores.without_line[scores.compared].sum(axis=(0, 2))
        order: list[int] = np.lexsort((scores.overall(scores.rpd), missing)).tolist()
        return order

    def summary(self) -> list[dict[str, Any]]:
        """One row a method, the best first."""
        scores, rpd = self.scores, self.scores.rpd
        statuses = Counter((run["method"], run["status"]) for run in self.results.runs)
        work = {label: [0.0, 0.0] for label in self.labels}
        for run in self.results.runs:
            work[run["method"]][0] += run["evaluations"] or 0
            work[run["method"]][1] += run["cpu_seconds"] or 0
        figures = {
            "min_rpd": mean(lowest(rpd, 2)[scores.compared], 0),
            "mean_rpd": scores.overall(rpd),
            "max_rpd": mean(highest(rpd, 2)[scores.compared], 0),
            "mean_rdi": scores.overall(scores.rdi),
            "mean_rank": self.tests.mean_ranks if self.tests else [math.nan] * len(work),
            "evaluations_per_second": [n / s if s else math.nan for n, s in work.values()],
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
        tests, labels = self.tests, self.labels
        friedman = tests and tests.friedman
        pairs = [
            {
                "methods": [labels[first], labels[second]],
                "p": float(tests.raw_p[first, second]),
                "holm_p": float(tests.holm_p[first, second]),
                "better": next(
                    (
                        labels[a]
                        for a, b in [(first, second), (second, first)]
                        if tests.better[a, b]
                    ),
                    None,
                ),
            }
            for first, second in zip(*np.triu_indices(len(labels), 1), strict=True)
            if tests
        ]
        return {
            "alpha": ALPHA,
            "blocks": {"kind": self.block_kind, "count": tests.blocks if tests else 0},
            "friedman": {"statistic": friedman[0], "p": friedman[1]} if friedman else None,
            "wilcoxon": pairs,
            "anova": self.anova and attrs.asdict(self.anova),
        }


def analyse(
    path: Path,
    experiment: str | None,
    reference: str | None = None,
    blocks: str | None = None,
    share: float = 1.0,
) -> Analysis:
    if not 0 < share <= 1:
        raise InputError(f"at must be a share of the budget above 0 and up to 1, not {share!r}")
    with open_store(path) as store:
        results = load(store, store.plan(experiment), share)
    return Analysis.of(
        results,
        reference and one_of("reference", reference, REFERENCES),
        blocks and one_of("blocks", blocks, BLOCKS),
    )


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
