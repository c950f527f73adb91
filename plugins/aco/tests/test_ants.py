import numpy as np
import pytest

import talbcore


def trails(attraction, problem, trail_exponent=0.2, weight_exponent=1):
    weights = problem.arrays.positional_weights
    return (attraction / (weights / weights.max()) ** weight_exponent) ** (1 / trail_exponent)


@pytest.mark.parametrize("algorithm", ["aco", "2aco"])
def test_trails_evaporate_and_the_best_path_so_far_is_marked(watch, algorithm):
    calls = watch(f"{algorithm}:ants=10", 300)
    expected, record = np.ones((61, 60)), np.inf
    colonies = zip(calls["draw_orders"], calls["evaluate_all"], strict=False)
    for (_, attraction, (_, paths)), (_, ants) in colonies:
        np.testing.assert_allclose(trails(attraction, watch.problem), expected, rtol=1e-4)
        costs = [ant.cost for ant in ants]
        if min(costs) <= record:
            record, best_path = min(costs), paths[np.argmin(costs)]
        expected *= 0.9
        expected[best_path, np.arange(60)] += 0.1
    assert expected.max() > 10 * expected.min()


def test_the_exponents_weigh_trail_and_positional_weight(watch):
    calls = watch("aco:ants=5,trail_exponent=2,weight_exponent=3,evaporation=0.5", 20)
    _, attraction, _ = calls["draw_orders"][1]
    assert set(trails(attraction, watch.problem, 2, 3).round(4).flat) == {0.5, 1}


def test_no_trail_fades_below_the_floor(watch):
    _, attraction, _ = watch("aco:ants=2,evaporation=0.9,exploration=3", 100)["draw_orders"][-1]
    assert trails(attraction, watch.problem, 1).min() == pytest.approx(3 / 60, rel=1e-4)


@pytest.mark.parametrize(("algorithm", "ants_per_line"), [("aco", 1), ("2aco", 2)])
def test_each_ant_of_a_line_walks_a_path_of_its_own(watch, algorithm, ants_per_line):
    *_, (_, paths) = watch(algorithm, 130)["draw_orders"][0]
    assert ((paths == 60).sum(axis=1) == ants_per_line).all()


@pytest.mark.parametrize("algorithm", ["aco", "2aco"])
def test_learning_beats_trails_that_never_change(watch, algorithm):
    def last_colony(spec):
        return np.median([ant.cost for ant in watch(spec, 5000)["evaluate_all"][-1][1]])

    assert last_colony(f"{algorithm}:ants=20") < last_colony(f"{algorithm}:ants=20,evaporation=0")


@pytest.mark.parametrize("extreme", ["trail_exponent=10", "trail_exponent=0.001", "evaporation=1"])
def test_extreme_parameters_still_give_a_line(watch, extreme):
    algorithm = f"aco:ants=2,exploration=0,weight_exponent=10,{extreme}"
    assert talbcore.solve(watch.problem, algorithm, seed=1, max_evaluations=400).solution
