import pytest

import talbcore


@pytest.mark.parametrize("strength", [0.0, 0.2, 0.5, 0.9, 1.0])
def test_order_strength_and_sides(strength):
    problem = talbcore.generate(200, seed=1, order_strength=strength, left=0.1, right=0.3)
    assert problem.arrays.precedes.sum() / (200 * 199 / 2) == pytest.approx(strength, abs=0.02)
    assert [sum(task.side == side for task in problem.tasks) for side in "LRE"] == [20, 60, 120]


def test_the_seed_decides():
    assert talbcore.generate(30, seed=1) == talbcore.generate(30, seed=1)
    assert talbcore.generate(30, seed=1) != talbcore.generate(30, seed=2)


@pytest.mark.parametrize("goal", [{"cycle_time": 300}, {"mated_stations": 3}])
@pytest.mark.parametrize("seed", range(5))
def test_restrictions_of_every_kind_can_be_met(goal, seed):
    problem = talbcore.generate(25, seed=seed, models=2, restrictions=10, **goal)
    kinds = ("fixed", "together", "apart", "separate", "synchronous")
    assert [len(getattr(problem, kind)) for kind in kinds] == [2] * 5
    assert talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=30_000).solution
