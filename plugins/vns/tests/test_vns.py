import itertools

import numpy as np
import pytest

import talbcore

PROBLEM = talbcore.Problem([talbcore.Task(name, 1) for name in "abcd"], mated_stations=1)
ALL = {"".join(order) for order in itertools.permutations("0123")}


@pytest.mark.parametrize(
    ("operator", "neighbours"),
    [
        ("swap", "1023 2103 3120 0213 0321 0132"),
        ("neighbour-swap", "1023 0213 0132"),
        ("forward-insert", "1023 2013 3012 0213 0312 0132"),
        ("backward-insert", "1023 1203 1230 0213 0231 0132"),
        ("insert", "1023 2013 3012 0213 0312 0132 1203 1230 0231"),
        ("inverse", "1023 2103 3210 0213 0321 0132"),
        ("multi-swap", "0123 0231 0312 1032 1203 1320 2013 2130 2301 3021 3102 3210"),
        ("multi-insert", " ".join(ALL - {"3210"})),
    ],
)
def test_neighbourhood(within_run, operator, neighbours):
    def draw(search):
        return search.operator(operator)(np.tile(np.arange(4), (2000, 1)))

    rows, _ = within_run(PROBLEM, draw)
    assert {"".join(map(str, row)) for row in rows} == set(neighbours.split())


def test_a_gain_returns_to_the_first_neighbourhood(watch):
    vns = talbcore.registry().create("algorithm", "vns:neighbourhoods=swap+inverse,samples=1")
    calls = watch(vns, 300)
    costs = [candidate.cost for _, candidate in calls["evaluate"]]
    genomes = [genome.tolist() for genome, _ in calls["evaluate"]]
    made_by = {
        str(child.tolist()): name for name in ("swap", "inverse") for _, child in calls[name]
    }
    level, lowest, gains = 0, costs[0], 0
    for genome, cost in zip(genomes[1:], costs[1:], strict=True):
        if level == 2:  # The descent is over, so this is a shake.
            level, lowest = 0, cost
            continue
        assert made_by[str(genome)] == ("swap", "inverse")[level]
        gains += level == 1 and cost < lowest
        level, lowest = (0, cost) if cost < lowest else (level + 1, lowest)
    assert gains > 0


def test_improve_serves_other_algorithms(within_run):
    def improve(search):
        start = search.evaluate(search.random_genome())
        return start, talbcore.registry().create("algorithm", "vns").improve(search, start)

    (start, improved), _ = within_run(talbcore.generate(60, seed=2, mated_stations=10), improve)
    assert improved.cost < start.cost
