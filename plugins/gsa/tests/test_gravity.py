import numpy as np
import pytest

import talbcore
from talb_gsa import _algorithms
from talb_gsa._algorithms import acceleration, masses
from talbcore import Problem, Task


def test_masses_share_out_the_leads_over_the_worst():
    assert masses(np.array([5.0, 2.0, 6.0])).tolist() == [0.2, 0.8, 0.0]


def test_agents_that_all_tie_have_equal_masses():
    assert masses(np.full(4, 7.0)).tolist() == [0.25] * 4


def test_even_an_agent_without_mass_is_accelerated():
    positions = np.array([[0.0, 0.0], [3.0, 4.0], [0.0, -2.0]])
    pull = acceleration(0, positions, np.array([0, 0.8, 0.2]), np.array([1, 0.5, 1]))
    assert pull == pytest.approx([0.4 * 3 / 5, 0.4 * 4 / 5 - 0.2])


def test_agents_in_one_place_do_not_pull():
    assert not acceleration(0, np.ones((2, 3)), np.full(2, 0.5), np.ones(2)).any()


def test_velocities_keep_a_random_share_and_gravity_decays(monkeypatch, watch):
    """A pull on another key in each generation shows the two terms of Eq. 8 apart."""
    pulls = []

    def pull(_, positions, *__):
        pulls.append(np.eye(positions.shape[1])[len(pulls) // 2])
        return pulls[-1]

    monkeypatch.setattr(_algorithms, "acceleration", pull)
    calls = watch("gsa:population=2,gravity=3,decay=2", 40)
    velocities = np.diff([keys[0] for keys, _ in calls["genome_from_keys"]], axis=0)
    spent = np.arange(1, len(velocities) + 1) / 20
    assert velocities.diagonal() == pytest.approx(3 * np.exp(-2 * spent))
    kept = velocities.diagonal(-1) / velocities.diagonal()[:-1]
    assert 0 < kept.min() < 0.3 < 0.7 < kept.max() < 1


def test_the_hybrid_moves_agents_to_what_its_search_finds(within_run):
    def improve(search):
        positions = search.rng.random((8, search.genome_size))
        before = search.evaluate_all(search.genome_from_keys(positions))
        agents, values = list(before), np.sort(positions)
        _algorithms.HybridGravitationalSearch().improve_agents(search, agents, positions)
        assert np.array_equal(np.sort(positions), values)
        assert np.array_equal(search.genome_from_keys(positions), [a.genome for a in agents])
        return search.costs(before) - search.costs(agents)

    gains, _ = within_run(talbcore.generate(60, seed=2, mated_stations=10), improve)
    assert gains.min() >= 0
    assert gains.max() > 0


@pytest.mark.parametrize("algorithm", ["gsa", "hgsa"])
def test_of_lines_at_the_bound_the_smoothest_by_equation_3_is_returned(algorithm):
    # Three stations may also take 12, 11 and 4, or 12, 8 and 7, or 11, 11 and 5.
    tasks = [Task(name, time, "L") for name, time in zip("abcde", (7, 7, 5, 4, 4), strict=True)]
    for seed in range(5):
        result = talbcore.solve(
            Problem(tasks, cycle_time=12), algorithm, seed=seed, max_evaluations=300
        )
        assert result.evaluations == 300
        loads = [
            sum(tasks["abcde".index(place.task)].times[0] for place in work)
            for work in result.solution.by_station().values()
        ]
        assert sorted(loads) == [7, 9, 11]


def test_the_falling_gravity_is_recorded(watch):
    result = talbcore.solve(watch.problem, "gsa", seed=1, max_evaluations=500)
    _, evaluations, gravity = np.transpose(result.records["gravity"])
    assert len(gravity) > 5
    assert gravity == pytest.approx(10 * np.exp(-evaluations / 500))
