import numpy as np
import pytest


def generations(calls):
    """Each generation, as the elitism rule gives it."""
    population = [candidate for _, candidate in calls["evaluate"]]
    for _, children in calls["evaluate_all"]:
        yield population
        population = [*children, min(population, key=lambda each: each.cost)]


@pytest.mark.parametrize("rate", [0, 0.4, 1])
def test_each_child_comes_from_either_crossover_or_mutation(watch, rate):
    calls = watch(f"ga:crossover_rate={rate}", 3000)
    bred = zip(calls["two-point"], calls["swap+insert"], calls["evaluate_all"], strict=False)
    shares = []
    for (*_, crossed), (_, mutated), (children, _) in bred:
        assert len(children) == 119
        assert sorted(children.tolist()) == sorted(crossed.tolist() + mutated.tolist())
        shares.append(len(crossed) / len(children))
    assert np.mean(shares) == pytest.approx(rate, abs=0.03)


def test_parents_win_binary_tournaments(watch):
    calls = watch("ga:population=1000", 2100)
    ranked = sorted(next(generations(calls)), key=lambda each: each.cost)
    rank = {each.genome.tobytes(): place / 1000 for place, each in enumerate(ranked)}
    for parents in (*calls["two-point"][0][:2], calls["swap+insert"][0][0]):
        # The better of two random ranks lies a third of the way down on average.
        ranks = [rank[parent.tobytes()] for parent in parents]
        assert np.mean(ranks) == pytest.approx(1 / 3, abs=0.04)


def test_only_the_best_outlives_its_generation(watch):
    calls = watch("ga:population=4,crossover_rate=0", 900)
    elite_bred = 0
    for population, (parents, _) in zip(generations(calls), calls["swap+insert"], strict=False):
        genomes = [each.genome.tolist() for each in population]
        assert all(parent in genomes for parent in parents.tolist())
        elite_bred += genomes[-1] in parents.tolist() and genomes[-1] not in genomes[:-1]
    assert elite_bred > 50
