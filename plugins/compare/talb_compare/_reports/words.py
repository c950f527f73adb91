"""Says in plain sentences what a comparison shows, and what its reader must know."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from talb_compare._planning.experiment import PARTS
from talb_compare._statistics.analysis import Analysis
from talb_compare._statistics.significance import ALPHA, Anova, RankTests
from talb_compare._storing.fronts import REFERENCE_POINT
from talb_compare._storing.store import FAILED
from talbcore import counted

_BLOCK = {"instances": "instance", "runs": "paired run", "repetitions": "repetition"}
_FATES = {FAILED: "failed", "unknown": "found no line", "infeasible": "proved that no line exists"}


def listed(names: Sequence[str], most: int = 8) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def verdict(analysis: Analysis) -> str:
    if len(analysis.stages) == 1 or not analysis.tests:
        return _verdict(analysis, analysis.tests)
    return " ".join(f"By {it.goals}: {_verdict(analysis, it.tests)}" for it in analysis.stages)


def _verdict(analysis: Analysis, tests: RankTests | None) -> str:
    labels, block = analysis.labels, _BLOCK[analysis.block_kind]
    if len(labels) == 1:
        return "There is only one method, so there is nothing to test."
    if not tests:
        return f"There is too little data to tell: no {block} has results of all the methods."
    blocks = counted(tests.blocks, block)
    if not tests.telling_blocks:
        return f"There is too little data to tell: the methods tie throughout ({blocks})."
    if tests.telling_blocks < tests.blocks_needed:
        return (
            f"There is too little data to tell: the methods differ on {tests.telling_blocks} of "
            f"{blocks}, and with {len(labels)} methods a difference can be significant only from "
            f"{tests.blocks_needed} on."
        )
    basis = f"Wilcoxon with Holm's correction, α = {ALPHA:g}, {blocks}"  # noqa: RUF001
    if not tests.better.any():
        return f"No method is significantly better than another ({basis})."
    first, *others = tests.order
    beaten = [labels[other] for other in others if tests.better[first, other]]
    rivals = [labels[other] for other in others if not tests.better[first, other]]
    if not rivals:
        everyone = listed(beaten) if len(beaten) <= 3 else f"all {len(beaten)} others"
        return f"{labels[first]} is significantly better than {everyone} ({basis})."
    whom = listed(beaten) if len(beaten) <= 8 else f"{len(beaten)} of the others"
    lead = f"significantly better than {whom}, but not" if beaten else "not significantly better"
    pairs = len(labels) * (len(labels) - 1) // 2
    return (
        f"{labels[first]} has the best mean rank. It is {lead} than {listed(rivals)}. "
        f"Of the {pairs} pairs, the difference is significant for {tests.better.sum()} ({basis})."
    )


def terms(analysis: Analysis) -> Iterator[str]:
    """The rules and goals of the problems."""
    instances = analysis.plan.instances
    for rules, count in Counter(tuple(one.rules) for one in instances if one.rules).items():
        yield f"The lines of {counted(count, 'instance')} obey {listed(rules)}."
    conditions = Counter(tuple(one.conditions) for one in instances if one.conditions)
    for them, count in conditions.items():
        yield f"The lines of {counted(count, 'instance')} are held to {listed(them)}."
    if analysis.has_fronts:
        goals = dict.fromkeys(" against ".join(one.front) for one in instances)
        yield (
            f"Each run gives a front of {' or of '.join(goals)}. "
            "On each instance, a goal is scaled from 0, its best value in any run's front, to 1, "
            f"its worst. The hypervolume is taken up to {REFERENCE_POINT} in each goal, and more "
            "is better. IGD+ is the distance from the joint front, and less is better. Both can "
            "change when other methods take part."
        )
    elif len(analysis.stages) > 1:
        yield (
            f"Lines are judged by {analysis.stages[-1].goals}. RPD, convergence and ANOVA concern "
            "the first goal. In the rank tests, a later goal decides only between lines that tie "
            "in the earlier ones."
        )
    if not analysis.scores.references.all():
        yield "Where the reference is 0, RPD is 100 times the value."


def shared_parts(analysis: Analysis) -> Iterator[str]:
    """What the methods have in common decides what a difference between them means."""
    described = analysis.results.methods
    shared, differing = [], []
    # A front's lines are judged by its goals, and by no objective.
    for kind in (kind for kind in PARTS if kind != "objective" or not analysis.has_fronts):
        by_instance = [
            {
                (one[kind], str(one["parameters"][kind]))
                for key in keys
                if key and (one := described[key])[kind]
            }
            for keys in zip(*(method.keys for method in analysis.plan.methods), strict=True)
        ]
        if any(len(used) > 1 for used in by_instance):
            differing.append(kind)
        elif names := sorted({name for used in by_instance for name, _ in used}):
            shared.append(f"the {kind} {' or '.join(names)}")
    for name, title in {"iterative": "the iterative mechanism", "foresight": "foresight"}.items():
        for keys in zip(*(method.keys for method in analysis.plan.methods), strict=True):
            decoding = [described[key] for key in keys if key and described[key]["decoder"]]
            if len({one.get(name) for one in decoding}) > 1 and title not in differing:
                differing.append(title)
    direct = [
        method.label
        for method in analysis.plan.methods
        if not any(key and described[key]["decoder"] for key in method.keys)
    ]
    but = f" other than {listed(direct)}" if direct else ""
    if shared:
        yield f"Common to the methods{but}: {listed(shared)}."
    if differing:
        yield f"The methods differ in {listed(differing)}."


def friedman_sentence(tests: RankTests) -> Iterator[str]:
    if tests.friedman:
        statistic, p_value = tests.friedman
        finding = "differ" if p_value < ALPHA else "do not differ significantly"
        yield (
            f"By Friedman's test the methods {finding} (χ² = {statistic:.2f}, {p_text(p_value)}, "
            f"Kendall's W = {tests.concordance:.2f})."
        )


def anova_sentences(result: Anova, analysis: Analysis) -> Iterator[str]:
    effect, block = result.method, _BLOCK[analysis.block_kind]
    finding = "differ" if effect.p < ALPHA else "do not differ significantly"
    degrees = f"{effect.degrees_of_freedom}, {result.error_degrees_of_freedom}"
    yield (
        f"With {counted(result.blocks, block)} as blocks, the mean RPDs {finding} "
        f"(F({degrees}) = {effect.f:.2f}, {p_text(effect.p)}, "
        f"partial η² = {effect.partial_eta_squared:.2f}). By Tukey's test two methods differ "
        f"where their means are more than {2 * effect.half_width:.3f} apart."
    )
    if analysis.tests and (left_out := analysis.tests.blocks - result.blocks):
        yield f"This leaves out {counted(left_out, block)} where some run found no line."
    sample = "differences" if len(analysis.labels) == 2 else "residuals"
    checks = f"normal {sample}: {p_text(result.normality_p)}"
    if result.equal_variance_p is not None:
        checks += f"; equal variances: {p_text(result.equal_variance_p)}"
    if result.assumptions_hold:
        yield f"The checks find nothing against ANOVA's assumptions ({checks})."
    else:
        yield f"ANOVA's assumptions do not hold ({checks}), so rely on the rank tests."


def _refuted(analysis: Analysis) -> list[str]:
    instances = {one.name: one for one in analysis.plan.instances}
    names = []
    for run in analysis.results.runs:
        one = instances[run["instance"]]
        line = run[one.measure], run["mated_stations"]
        if one.given and run["stations"] and one.given.is_refuted_by(*line):
            names.append(one.name)
    return list(dict.fromkeys(names))


def caveats(analysis: Analysis) -> Iterator[str]:
    results, plan = analysis.results, analysis.plan
    if results.pending:
        yield f"The experiment is unfinished: {counted(results.pending, 'run')} still to do."
    if records := [run["instance"] for run in results.runs if run["beats_best_known"]]:
        names = listed(list(dict.fromkeys(records)))
        yield f"The best known value is beaten on {names}, in {counted(len(records), 'run')}."
    if refuted := _refuted(analysis):
        yield f"A line is better than the given bound or optimum allows on {listed(refuted)}."
    statuses = Counter(run["status"] for run in results.runs)
    for status, fate in _FATES.items():
        if statuses[status]:
            yield f"{counted(statuses[status], 'run')} {fate}."
    if unvarying := analysis.unvarying:
        note = f"The runs of {listed(unvarying)} never differ: each instance has one value."
        if analysis.block_kind != "instances":
            note += " The tests still count each repetition, and so may overstate the evidence."
        yield note
    if any(analysis.incomplete):
        yield (
            "A figure marked * leaves out runs without a line, which flatters it. "
            "In ranks and rank tests such a run counts as worse than any line."
        )
    if left_out := [plan.instances[row].name for row in np.flatnonzero(~analysis.scores.compared)]:
        yield (
            f"Overall figures and tests leave out {listed(left_out)}, "
            "where some method has not run or no method has a line."
        )
    for skipped in plan.skipped:
        where = ""
        if len(skipped.instances) < len(plan.instances):
            where = f" on {listed(skipped.instances, 4)}"
        yield f"Skipped: {skipped.method}{where}: {skipped.reason}"
    timed = {one.name: one for one in plan.instances if one.clock != "evaluations"}
    late = {
        run["method"]: True
        for run in results.runs
        if (one := timed.get(run["instance"])) and (run[one.clock] or 0) > 1.1 * one.limit[1] + 0.1
    }
    if late:
        yield f"Some runs of {listed(list(late))} overran their budget by more than a tenth."
    if results.mixed_code:
        yield f"The code of {listed(results.mixed_code)} was edited between runs of one version."
    if timed and len({machine["processor"] for machine in results.machines}) > 1:
        yield "The runs had time budgets on different processors, so their budgets were not equal."
    yield from plan.notes
    yield from plan.table_notes
