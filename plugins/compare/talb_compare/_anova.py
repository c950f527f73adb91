"""Analysis of variance for a randomised complete block design. Scores are [block, method]."""

import itertools
import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from scipy import stats

from talb_compare._rank_tests import ALPHA
from talb_compare._results import Floats

_SHAPIRO_UP_TO = 5000


@attrs.frozen(kw_only=True)
class Effect:
    name: str
    degrees_of_freedom: int
    f: float
    p: float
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
    equal_variance_p: float | None
    """Levene's. `None` for two methods, whose residuals mirror each other."""

    @property
    def assumptions_hold(self) -> bool:
        return all(p is None or p >= ALPHA for p in (self.normality_p, self.equal_variance_p))


def anova(
    scores: Floats, labels: Sequence[str], factors: Sequence[Mapping[str, str]]
) -> Anova | None:
    """`None` where the scores leave no error to test against."""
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
        return Effect(name=name, degrees_of_freedom=degrees, f=ratio, p=p_value)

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
    normality = stats.shapiro if residuals.size <= _SHAPIRO_UP_TO else stats.normaltest
    with np.errstate(all="ignore"):
        equal_variance = float(stats.levene(*residuals.T).pvalue)
    return Anova(
        blocks=blocks,
        error_degrees_of_freedom=error_degrees,
        method=main_effect("method", labels),
        factors=effects,
        normality_p=float(normality(residuals.ravel()).pvalue),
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
