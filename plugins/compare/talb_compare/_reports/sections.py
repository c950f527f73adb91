"""Puts a report together."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from talb_compare._planning.experiment import COMPONENTS
from talb_compare._reports import tables, words
from talb_compare._reports.document import Cell, Section, Table
from talb_compare._reports.tables import instance_tables, number
from talb_compare._reports.words import listed
from talb_compare._statistics.analysis import Analysis
from talb_compare._statistics.significance import ALPHA, RankTests
from talb_compare._storing.best_known import known_for
from talbcore import counted

SUMMARY, RANKS, ANOVA = "Summary", "Rank tests", "Analysis of variance"
_LARGEST_MATRIX = 24


def sections(analysis: Analysis, *, brief: bool = False) -> list[Section]:
    makers = {SUMMARY: _summary, "Runs to look at": _unusual_runs}
    if not brief:
        makers |= {RANKS: _ranks, ANOVA: _anova, "Instances": instance_tables, "Set-up": _set_up}
    made = (Section(title, list(make(analysis))) for title, make in makers.items())
    return [section for section in made if section.parts]


def _summary(analysis: Analysis) -> Iterator[str | Table]:
    plan, results = analysis.plan, analysis.results
    budgets = list(dict.fromkeys(one.budget.title(results.share) for one in plan.instances))
    budget = f"at {budgets[0]}" if len(budgets) == 1 else "with a budget for each instance"
    if results.share < 1:
        budget += f" ({100 * results.share:.3g}% of what the runs had)"
    origins = [
        f"the {origin} ({count})" for origin, count in Counter(analysis.scores.origins).items()
    ]
    rpd = f"RPD is the percentage above an instance's reference: {listed(origins)}."
    if analysis.has_fronts:
        rpd = (
            "RPD is the percentage by which a run's hypervolume falls short of that of the joint "
            "front, which is made of all the runs on the instance."
        )
    yield (
        f"{counted(len(results.runs), 'run')} of {counted(len(plan.methods), 'method')} on "
        f"{counted(len(plan.instances), 'instance')}, {budget}. {rpd}"
    )
    yield from words.terms(analysis)
    yield from words.shared_parts(analysis)
    yield tables.summary_table(analysis)
    yield from tables.goal_tables(analysis)
    yield words.verdict(analysis)
    yield from words.caveats(analysis)
    yield from tables.group_tables(analysis)
    yield from tables.budget_tables(analysis)


def _unusual_runs(analysis: Analysis) -> Iterator[str | Table]:
    known = {one.name: it.value for one in analysis.plan.instances if (it := known_for(one))}
    records, empty = [], defaultdict(list)
    for run in analysis.results.runs:
        if run["beats_best_known"]:
            keys = ("instance", "method", "seed", "cycle_time", "mated_stations", "stations")
            records.append([*(run[key] for key in keys), number(known[run["instance"]], None)])
        elif not run["stations"]:
            cause = run["error"].partition("\n")[0]
            empty[run["method"], run["status"] + (cause and f": {cause}")].append(run["instance"])
    if records:
        headings = ["Instance", "Method", "Seed", "Cycle time", "Mated stations", "Stations"]
        yield Table.of("Better than the best known", [*headings, "Best known"], records, 2)
    if empty:
        rows = [[*key, listed(list(dict.fromkeys(on)), 4), len(on)] for key, on in empty.items()]
        yield Table.of("Without a line", ["Method", "Status", "Instances", "Runs"], rows, 3)


def _ranks(analysis: Analysis) -> Iterator[str | Table]:
    for stage in analysis.stages:
        if stage.tests and stage.tests.telling_blocks:
            if len(analysis.stages) > 1:
                yield f"By {stage.goals}:"
            yield from _pairwise(stage.tests, analysis.labels)


def _pairwise(tests: RankTests, labels: list[str]) -> Iterator[str | Table]:
    yield from words.friedman_sentence(tests)
    order = tests.order
    rows = []
    for method in order:
        beaten = [labels[other] for other in order if tests.better[method, other]]
        whom = listed(beaten, _LARGEST_MATRIX) or "none"
        rows.append([labels[method], whom, number(tests.mean_ranks[method])])
    headings = ["Method", "Significantly better than", "Mean rank"]
    yield Table.of("Pairwise Wilcoxon tests with Holm's correction", headings, rows, 2)
    if len(order) <= _LARGEST_MATRIX:
        matrix = [
            [Cell(f"({at + 1}) {labels[method]}")]
            + [_p_cell(tests.holm_p[it, method], tests.effects[it, method]) for it in order[:at]]
            + [Cell("")] * (len(order) - 1 - at)
            for at, method in enumerate(order)
        ]
        headings = ["Method", *(f"({at})" for at in range(1, len(order)))]
        caption = "Corrected p-values, bold if significant, and rank-biserial r for the column"
        yield Table(caption, headings, matrix)


def _p_cell(p_value: float, effect: float) -> Cell:
    text = "<0.001" if p_value < 0.001 else f"{p_value:.3f}"
    return Cell(f"{text} ({effect:.2f})", bool(p_value < ALPHA))


def _anova(analysis: Analysis) -> Iterator[str | Table]:
    if not (result := analysis.anova):
        if analysis.tests:
            yield "There is too little data: it takes 3 blocks with all their lines, and scatter."
        return
    yield from words.anova_sentences(result, analysis)
    if result.factors:
        rows = [
            [
                Cell(one.name),
                Cell(str(one.degrees_of_freedom)),
                Cell(number(one.f)),
                _p_cell(one.p, one.partial_eta_squared),
            ]
            for one in result.factors
        ]
        yield Table("Factors and their interactions", ["Source", "df", "F", "p (partial η²)"], rows)
    intervals = [
        [effect.name, level, *(number(mean + side * effect.half_width, 3) for side in (0, -1, 1))]
        for effect in result.factors or [result.method]
        for level, mean in sorted(effect.means.items(), key=lambda item: item[1])
    ]
    headings = ["Factor", "Level", "Mean RPD", "From", "To"]
    yield Table.of("Means with 95% Tukey HSD intervals", headings, intervals, 2)


def _set_up(analysis: Analysis) -> Iterator[str | Table]:
    plan, results, scores = analysis.plan, analysis.results, analysis.scores
    yield f"The base seed is {plan.seed}. All methods have the same seeds on an instance."
    described = dict.fromkeys(
        (method.label, *_described(results.methods[key]))
        for method in plan.methods
        for key in filter(None, method.keys)
    )
    methods = list(map(list, described))
    yield Table.of("Methods", ["Method", "Components and parameters", "Packages"], methods, 3)
    instances = []
    for one, origin in zip(plan.instances, scores.origins, strict=True):
        known = one.given if origin == "given bound" else known_for(one)
        source = f"{origin}: {known.source}" if known and origin != "lower bound" else origin
        figures = [one.tasks, number(one.bound, None), len(one.seeds)]
        instances.append(
            [one.name, one.type, one.fingerprint, one.budget.title(), source, *figures]
        )
    headings = ["Instance", "Type", "Fingerprint", "Budget", "Reference", "Tasks", "Bound", "Runs"]
    yield Table.of("Instances", headings, instances, 5)
    for machine in results.machines:
        yield "Machine: " + ", ".join(f"{key} {value}" for key, value in machine.items()) + "."


def _described(description: dict[str, Any]) -> list[str]:
    parts = []
    for kind in COMPONENTS:
        if name := description[kind]:
            settings = [f"{key}={value}" for key, value in description["parameters"][kind].items()]
            if code := description["code"].get(kind):
                settings.append(f"unpackaged code {code}")
            parts.append(name + (f" ({', '.join(settings)})" if settings else ""))
    if not description["iterative"]:
        parts.append("no iterative mechanism")
    if description["decoder"] and not description.get("foresight"):  # Release 0.1 had none.
        parts.append("no foresight")
    versions = (f"{name} {it or 'absent'}" for name, it in description["versions"].items())
    return [" / ".join(parts), ", ".join(versions)]
