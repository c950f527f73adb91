"""Rank tests, and ANOVA of randomised blocks. Scores are [block, method]; less is better."""

import itertools
import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from scipy import stats

from talb_compare._storing.results import Flags, Floats

ALPHA = 0.05
_EXACT_UP_TO = 200
_SHAPIRO_UP_TO = 5000
# Equal means must tie, whatever the order in which their terms were added.
_DECIMALS = 7


@attrs.frozen(kw_only=True, eq=False)
class RankTests:
    blocks: int
    telling_blocks: int
    """Those in which not all methods tie."""
    mean_ranks: Floats
    friedman: tuple[float, float] | None
    """The statistic and its p-value. It takes three methods."""
    effects: Floats
    """[a, b]: the matched-pairs rank-biserial correlation; 1 if a wins wherever they differ."""
    raw_p: Floats
    holm_p: Floats
    better: Flags
    """[a, b]: a is significantly better than b."""

    @property
    def concordance(self) -> float:
        """Kendall's W, the effect size of Friedman's test: 1 if all blocks rank alike."""
        return self.friedman[0] / self.blocks / (len(self.mean_ranks) - 1) if self.friedman else 0

    @property
    def order(self) -> list[int]:
        """The methods by mean rank."""
        return [int(method) for method in np.argsort(self.mean_ranks, kind="stable")]

    @property
    def blocks_needed(self) -> int:
        """The fewest blocks with which a method that always wins passes Holm's first step."""
        pairs = max(math.comb(len(self.mean_ranks), 2), 1)
        return math.floor(math.log2(2 * pairs / ALPHA)) + 1


def rank_tests(scores: Floats) -> RankTests:
    blocks, count = scores.shape
    rounded = scores.round(_DECIMALS)
    telling = int((np.ptp(rounded, axis=1) > 0).sum())
    friedman = None
    if count > 2 and blocks > 1 and telling:
        statistic, p_value = stats.friedmanchisquare(*rounded.T)
        friedman = float(statistic), float(p_value)
    raw, leads = np.ones((count, count)), np.zeros((count, count))
    for first, second in itertools.combinations(range(count), 2):
        differences = (scores[:, second] - scores[:, first]).round(_DECIMALS)
        lead, raw[first, second] = wilcoxon(differences)
        leads[first, second] = lead / max(math.comb(np.count_nonzero(differences) + 1, 2), 1)
    pairs = np.triu_indices(count, 1)
    adjusted = np.ones_like(raw)
    adjusted[pairs] = holm(raw[pairs])
    adjusted = np.minimum(adjusted, adjusted.T)
    return RankTests(
        blocks=blocks,
        telling_blocks=telling,
        mean_ranks=stats.rankdata(rounded, axis=1).mean(axis=0),
        friedman=friedman,
        effects=leads - leads.T,
        raw_p=np.minimum(raw, raw.T),
        holm_p=adjusted,
        better=(adjusted < ALPHA) & (leads - leads.T > 0),
    )


def wilcoxon(differences: Floats) -> tuple[float, float]:
    """The sum of the signed ranks, and its two-sided p-value. Zero differences are dropped."""
    differences = differences[differences != 0]
    ranks = stats.rankdata(np.abs(differences))
    lead = float(np.sign(differences) @ ranks)
    if len(ranks) > _EXACT_UP_TO:
        return lead, float(stats.wilcoxon(differences).pvalue)
    # Ties are the rule here. SciPy is exact with ties only up to 13 pairs, at a second a test,
    # so the distribution of the sum of ranks, doubled to be whole, is built up rank by rank.
    chances = np.zeros(round(2 * ranks.sum()) + 1)
    chances[0] = 1
    for doubled in (2 * ranks).round().astype(int):
        chances[doubled:] += chances[:-doubled].copy()
        chances /= 2
    return lead, min(2 * float(chances[: round(ranks.sum() - abs(lead)) + 1].sum()), 1.0)


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


@attrs.frozen
class Effect:
    name: str
    degrees_of_freedom: int
    f: float
    p: float
    partial_eta_squared: float
    means: dict[str, float] = attrs.field(factory=dict)
    """By level; empty for an interaction."""
    half_width: float = 0.0
    """Of Tukey's intervals: two levels differ significantly where theirs do not overlap."""


@attrs.frozen(kw_only=True)
class Anova:
    blocks: int
    error_degrees_of_freedom: int
    method: Effect
    factors: list[Effect]
    """Main effects and two-way interactions, where the methods form a full factorial."""
    normality_p: float
    """Of the residuals or, for two methods, of their differences."""
    equal_variance_p: float | None
    """Levene's. `None` for two methods, whose residuals mirror each other."""

    @property
    def assumptions_hold(self) -> bool:
        return all(p is None or p >= ALPHA for p in (self.normality_p, self.equal_variance_p))


def anova(
    scores: Floats, labels: Sequence[str], factors: Sequence[Mapping[str, str]]
) -> Anova | None:
    """The analysis of variance, or `None` where the scores leave no error to test against."""
    blocks, count = scores.shape
    if blocks < 3 or count < 2:
        return None
    means = scores.mean(axis=0)
    residuals = scores - means - scores.mean(axis=1, keepdims=True) + means.mean()
    if np.abs(residuals).max() < 1e-9:
        return None
    error_degrees = (blocks - 1) * (count - 1)
    error = float((residuals**2).sum()) / error_degrees

    def test(name: str, fitted: Floats, degrees: int) -> Effect:
        ratio = blocks * float((fitted**2).sum()) / degrees / error
        p_value = float(stats.f.sf(ratio, degrees, error_degrees))
        size = ratio * degrees / (ratio * degrees + error_degrees)
        return Effect(name, degrees, ratio, p_value, size)

    def fit(levels: Sequence[object]) -> Floats:
        """[method]: how far the methods of its level lie from the grand mean."""
        same = np.array([[one == other for other in levels] for one in levels])
        return np.asarray(same @ means / same.sum(axis=1) - means.mean())

    def main_effect(name: str, levels: Sequence[str]) -> Effect:
        by_level = dict(zip(levels, (fit(levels) + means.mean()).tolist(), strict=True))
        quantile = stats.studentized_range.ppf(1 - ALPHA, len(by_level), error_degrees)
        half_width = float(quantile / 2 * math.sqrt(error * len(by_level) / scores.size))
        effect = test(name, fit(levels), len(by_level) - 1)
        return attrs.evolve(effect, means=by_level, half_width=half_width)

    design = _factorial(factors)
    effects = [main_effect(name, levels) for name, levels in design.items()]
    for (first, ones), (second, others) in itertools.combinations(design.items(), 2):
        joint = fit(list(zip(ones, others, strict=True))) - fit(ones) - fit(others)
        degrees = (len(set(ones)) - 1) * (len(set(others)) - 1)
        effects.append(test(f"{first} × {second}", joint, degrees))
    # Two methods' residuals mirror each other, which would hide skew and count each block twice.
    sample = scores[:, 0] - scores[:, 1] if count == 2 else residuals.ravel()
    normality = stats.shapiro if sample.size <= _SHAPIRO_UP_TO else stats.normaltest
    with np.errstate(all="ignore"):
        equal_variance = float(stats.levene(*residuals.T).pvalue)
    return Anova(
        blocks=blocks,
        error_degrees_of_freedom=error_degrees,
        method=main_effect("method", labels),
        factors=effects,
        normality_p=float(normality(sample).pvalue),
        equal_variance_p=None if count == 2 or math.isnan(equal_variance) else equal_variance,
    )


def _factorial(factors: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    """Each factor's level by method, if two or more vary and every combination occurs once."""
    names = dict.fromkeys(name for levels in factors for name in levels)
    design = {name: [levels.get(name) or "default" for levels in factors] for name in names}
    design = {name: levels for name, levels in design.items() if len(set(levels)) > 1}
    possible = math.prod(len(set(levels)) for levels in design.values())
    present = len(set(zip(*design.values(), strict=True)))
    return design if len(design) > 1 and possible == present == len(factors) else {}
