import numpy as np
import pytest

import talbcore
from talb_gsa import _algorithms
from talb_gsa._algorithms import acceleration, masses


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


def test_the_hybrid_reaches_the_papers_result_on_p65(benchmarks, outside_check):
    path = benchmarks / "type1/P65_381.txt"
    result = talbcore.solve(talbcore.read(path), "hgsa", seed=1, max_evaluations=50_000)
    assert (result.mated_stations, result.stations) == (7, 14)
    outside_check(path, result)
