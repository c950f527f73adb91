"""Tests that assume nothing about the distribution. Scores are [block, method]; less is better."""

import itertools
import math

import attrs
import numpy as np
from scipy import stats

from talb_compare._results import Flags, Floats

ALPHA = 0.05
_EXACT_UP_TO = 200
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
    raw_p: Floats
    holm_p: Floats
    better: Flags
    """[a, b]: a is significantly better than b."""

    @property
    def blocks_needed(self) -> int:
        """With fewer, no pair passes Holm's first step, even if one method always wins."""
        pairs = max(math.comb(len(self.mean_ranks), 2), 1)
        return math.floor(math.log2(2 * pairs / ALPHA)) + 1

    @property
    def critical_difference(self) -> float:
        """Nemenyi's, in mean ranks."""
        count = len(self.mean_ranks)
        quantile = stats.studentized_range.ppf(1 - ALPHA, count, np.inf)
        return float(quantile * math.sqrt(count * (count + 1) / (12 * self.blocks)))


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
        leads[first, second], raw[first, second] = wilcoxon(differences)
    pairs = np.triu_indices(count, 1)
    adjusted = np.ones_like(raw)
    adjusted[pairs] = holm(raw[pairs])
    adjusted = np.minimum(adjusted, adjusted.T)
    return RankTests(
        blocks=blocks,
        telling_blocks=telling,
        mean_ranks=stats.rankdata(rounded, axis=1).mean(axis=0),
        friedman=friedman,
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
