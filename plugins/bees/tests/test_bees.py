import collections
from types import SimpleNamespace

import numpy as np
import pytest

import talbcore
from talb_bees._colonies import abandoned


def cost(candidate):
    return candidate.cost


def first_sources(calls):
    return [calls["evaluate"][0][1], *calls["evaluate_all"][0][1]]


def sites_of(genomes, sources):
    site = {source.genome.tobytes(): number for number, source in enumerate(sources)}
    return [site[genome.tobytes()] for genome in genomes]


def keep_better(sources, sites, finds):
    for site, find in zip(sites, finds, strict=True):
        sources[site] = min(find, sources[site], key=cost)


def test_elite_sites_get_ten_bees_the_next_best_one_and_the_rest_are_abandoned(watch):
    calls = watch("ba", 1200)
    sources, batches = first_sources(calls), iter(calls["evaluate_all"][1:])
    for origins, _ in calls["swap+insert"][:10]:
        assert len(sources) == 80
        sources = sorted(sources, key=cost)[:40]
        sites = sites_of(origins, sources)
        assert np.bincount(sites).tolist() == [10, 10] + [1] * 38
        keep_better(sources, sites, next(batches)[1])
        sources += next(batches)[1]


def test_more_elite_sites_than_sites_are_refused():
    with pytest.raises(talbcore.InputError, match=r"elite \(5\) may not exceed employed \(4\)"):
        talbcore.registry().create("algorithm", "ba:employed=4,elite=5")


def test_a_colony_keeps_gains_and_scouts_only_after_a_round_without_a_new_best(watch):
    calls = watch("abc:population=10", 2500)
    sources, batches = first_sources(calls), iter(calls["evaluate_all"][1:])
    moves, rounds = iter(calls["swap+insert"]), collections.Counter()
    for _ in range(100):
        record = min(map(cost, sources))
        assert sites_of(next(moves)[0], sources) == list(range(10))
        keep_better(sources, range(10), next(batches)[1])
        keep_better(sources, sites_of(next(moves)[0], sources), next(batches)[1])
        stalled = min(map(cost, sources)) == record
        if stalled:
            (sources[np.argmax([*map(cost, sources)])],) = next(batches)[1]
        rounds[stalled] += 1
    assert min(rounds[True], rounds[False]) > 3


@pytest.mark.parametrize(
    ("algorithm", "share"),
    [("abc", sum(1 / np.arange(1, 101)) / sum(1 / np.arange(1, 1001))), ("dabc", 1 - 0.9**2)],
)
def test_the_share_of_onlookers_at_the_best_tenth_of_the_sources(watch, algorithm, share):
    calls = watch(f"{algorithm}:population=1000", 3001)
    sources = first_sources(calls)
    keep_better(sources, range(1000), calls["evaluate_all"][1][1])
    chosen, _ = calls["swap+insert"][algorithm == "abc"]
    ranks = np.array(sites_of(chosen, sorted(sources, key=cost)))
    assert (ranks < 100).mean() == pytest.approx(share, abs=0.04)


def test_the_discrete_colony_crosses_each_source_with_another(watch):
    calls = watch("dabc", 300)
    genomes, mates, children = calls["two-point"][0]
    assert sites_of(genomes, first_sources(calls)) == list(range(120))
    assert (np.array(sites_of(mates, first_sources(calls))) != np.arange(120)).all()
    assert (calls["evaluate_all"][1][0] == children).all()


@pytest.mark.parametrize(("last", "site"), [([0, 1, 2], 2), ([2, 1, 0], 1)])
def test_a_repeated_source_is_abandoned_before_the_worst(last, site):
    sources = [SimpleNamespace(genome=np.array(genome)) for genome in ([0, 1, 2], [1, 0, 2], last)]
    assert abandoned(SimpleNamespace(sources=sources, costs=lambda: np.array([1, 9, 1]))) == site
