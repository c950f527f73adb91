"""Each statistic against arithmetic shown here, enumeration, or a regression."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from talb_compare._reports.plots import cliques
from talb_compare._statistics.significance import anova, holm, rank_tests, wilcoxon


def test_friedman_with_ties():
    # Ranks: (1 2 3), (1.5 1.5 3), (2 1 3), (2 2 2). Their sums are 6.5, 6.5 and 11.
    tests = rank_tests(np.array([[1, 2, 3], [5, 5, 9], [4, 2, 7], [6, 6, 6]], float))
    assert tests.mean_ranks == approx([1.625, 1.625, 2.75])
    uncorrected = 12 / (4 * 3 * 4) * (6.5**2 + 6.5**2 + 11**2) - 3 * 4 * 4
    statistic = uncorrected / (1 - ((8 - 2) + (27 - 3)) / (4 * 3 * 8))
    # With two degrees of freedom, the tail of chi-squared is exp(-x / 2).
    assert tests.friedman == approx((statistic, math.exp(-statistic / 2)))
    assert tests.telling_blocks == 3


def test_wilcoxon_with_ties_and_zeros():
    # The ranks are 1.5, 1.5, 3, 4.5, 4.5, and the negative ones add up to 1.5. Three of the 32
    # choices of signs give that much or less.
    assert wilcoxon(np.array([0, 1, -1, 2, 3, 3.0])) == approx((12, 2 * 3 / 32))
    assert wilcoxon(np.zeros(4)) == (0, 1)


@pytest.mark.parametrize("seed", range(12))
def test_wilcoxon_equals_enumeration(seed):
    differences = np.random.default_rng(seed).integers(-3, 5, 11).tolist()
    sizes = [abs(one) for one in differences if one]
    ranks = [sum(other < size for other in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    seen = sum(math.copysign(*pair) for pair in zip(ranks, filter(None, differences), strict=True))
    sums = [sum(signed) for signed in itertools.product(*((rank, -rank) for rank in ranks))]
    expected = sum(abs(total) >= abs(seen) for total in sums) / len(sums)
    assert wilcoxon(np.array(differences, float)) == approx((seen, expected))


def test_wilcoxon_agrees_with_scipy_on_larger_samples():
    differences = np.random.default_rng(1).normal(0.2, 1, 201)
    exact = stats.wilcoxon(differences[:45], method="exact").pvalue
    assert wilcoxon(differences[:45])[1] == approx(exact)
    assert wilcoxon(differences)[1] == approx(wilcoxon(differences[:200])[1], abs=0.02)


def test_holm_steps_down_and_never_decreases():
    adjusted = holm(np.array([0.04, 0.01, 0.03, 0.6, 0.01]))
    assert adjusted == approx([0.09, 0.05, 0.09, 0.6, 0.05])
    assert holm(np.array([0.7, 0.8])) == approx([1, 1])


@pytest.mark.parametrize(("methods", "needed"), [(2, 6), (3, 7), (18, 13)])
def test_a_constant_winner_is_significant_from_the_stated_number_of_blocks(methods, needed):
    def tested(blocks):
        return rank_tests(np.tile(np.arange(methods, 0, -1.0), (blocks, 1)))

    assert tested(needed).blocks_needed == needed
    assert (tested(needed).better == np.tri(methods, k=-1)).all()
    assert not tested(needed - 1).better.any()


def test_rounding_noise_does_not_break_a_tie():
    assert rank_tests(np.array([[0.1 + 0.2, 0.3]] * 9)).mean_ranks.tolist() == [1.5, 1.5]


def test_effect_sizes_of_the_rank_tests():
    # The differences' ranks are 1.5, 1.5, 3, 4.5 and 4.5, and only 1.5 of the 15 go against a.
    scores = np.array([[0, 0], [0, 1], [0, -1], [0, 2], [0, 3], [0, 3]], float)
    assert rank_tests(scores).effects == approx(np.array([[0, 0.8], [-0.8, 0]]))
    # Rank sums of 4, 5 and 9 give S = 14, and W = 12 S / (3² × (3³ − 3)).
    scores = np.array([[1, 2, 3], [1, 2, 3], [2, 1, 3]], float)
    assert rank_tests(scores).concordance == approx(12 * 14 / (9 * 24))


def test_two_methods_normality_is_tested_on_their_differences():
    differences = np.random.default_rng(2).exponential(size=20)
    result = anova(np.column_stack([differences, np.zeros(20)]), "ab", [{}] * 2)
    assert result.normality_p == approx(stats.shapiro(differences).pvalue)


def test_anova_and_tukey_on_a_small_block_design():
    # Method means 2, 4, 6 and block means 3, 4, 5, 4 leave residuals whose squares add up to 4.
    scores = np.array([[2, 2, 5], [1, 5, 6], [3, 5, 7], [2, 4, 6]], float)
    result = anova(scores, "abc", [{}] * 3)
    assert result.method.means == approx({"a": 2, "b": 4, "c": 6})
    assert result.method.f == approx((4 * 8 / 2) / (4 / 6))
    assert result.method.partial_eta_squared == approx(32 / (32 + 4))
    # With (2, n) degrees of freedom, the tail of F is (1 + 2 F / n) ** (-n / 2).
    assert result.method.p == approx((1 + 2 * 24 / 6) ** -3)
    # The tabled studentised range for 3 means and 6 degrees of freedom is 4.339.
    assert result.method.half_width == approx(4.339 / 2 * math.sqrt(4 / 6 / 4), abs=1e-3)


def test_factorial_anova_equals_nested_regressions():
    levels = list(itertools.product("ab", "xyz"))
    scores = np.random.default_rng(3).normal([0, 1, 2, 0, 3, 1], size=(5, 6))
    factors = [{"first": first, "second": second, "same": "1"} for first, second in levels]
    cells = [(block, *level) for block in range(5) for level in levels]

    def unexplained(*terms):
        keys = [[tuple(cell[at] for at in term) for cell in cells] for term in terms]
        design = np.array(
            [[key == one for key in term] for term in keys for one in set(term)], float
        ).T
        fitted = design @ np.linalg.lstsq(design, scores.ravel())[0]
        return ((scores.ravel() - fitted) ** 2).sum()

    error, additive = unexplained([0], [1, 2]), unexplained([0], [1], [2])
    gains = [
        unexplained([0], [2]) - additive,
        (unexplained([0], [1]) - additive) / 2,
        (additive - error) / 2,
    ]
    effects = anova(scores, "abcdef", factors).factors
    assert [effect.name for effect in effects] == ["first", "second", "first × second"]
    assert [effect.f for effect in effects] == approx([gain / (error / 20) for gain in gains])
    assert anova(scores[:, :5], "abcde", factors[:5]).factors == []


def test_the_assumption_checks_tell_sound_data_from_unsound():
    normal = np.random.default_rng(0).normal(size=(60, 4))
    assert anova(normal, "abcd", [{}] * 4).assumptions_hold
    assert anova(normal**5, "abcd", [{}] * 4).normality_p < 0.001
    assert anova(normal * [1, 1, 1, 9], "abcd", [{}] * 4).equal_variance_p < 0.001
    assert anova(np.ones((9, 3)), "abc", [{}] * 3) is None


def test_bars_join_the_longest_stretches_without_a_difference():
    differ = np.zeros((5, 5), bool)
    differ[0, 2:] = differ[:4, 4] = True
    assert cliques(differ) == [(0, 1), (1, 3)]
