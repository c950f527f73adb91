import numpy as np
import pytest

from talb_pso._negative_knowledge import Knowledge


def costs(batch):
    return np.array([particle.cost for particle in batch[-1]])


@pytest.mark.parametrize("pull", ["global", "local"])
def test_keys_move_part_of_the_way_to_their_leader(watch, pull):
    silent = "local" if pull == "global" else "global"
    calls = watch(f"pso1:swarms=2,particles=20,{silent}_learning=0,top_speed=60", 90)
    keys = [keys for keys, _ in calls["genome_from_keys"]]
    first = [costs(batch) for batch in calls["evaluate_all"][:2]]
    bests = [keys[swarm][first[swarm].argmin()] for swarm in range(2)]
    for swarm in range(2):
        leader = bests[np.argmin(np.min(first, axis=1)) if pull == "global" else swarm]
        before = keys[swarm].copy()
        before[first[swarm].argmax()] = bests[swarm]
        away = before != leader
        covered = (keys[swarm + 2] - before)[away] / (leader - before)[away]
        assert 0 <= covered.min() <= covered.max() <= 1
        assert covered.mean() == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("inertia", [0, 1])
def test_inertia_carries_particles_past_their_leader(watch, inertia):
    spec = f"pso1:swarms=1,local_learning=0,inertia={inertia},top_speed=60"
    keys = np.array([keys for keys, _ in watch(spec, 600)["genome_from_keys"]])
    assert (keys.min() < 0 or keys.max() > 1) == bool(inertia)


def test_no_key_moves_faster_than_the_top_speed(watch):
    calls = watch("pso1:swarms=1,top_speed=3", 600)
    keys = np.array([keys for keys, _ in calls["genome_from_keys"]])
    speeds = np.sort(np.abs(np.diff(keys, axis=0)).max(axis=2))
    # The fastest of each round is the worst particle, which jumps to the leader.
    assert speeds[:, :-1].max() == pytest.approx(3 / 60)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_particle_crosses_with_a_leader_and_then_mutates(watch, share):
    calls = watch(f"pso2:swarms=4,global_share={share}", 2400)
    leaders, overall, followed = {}, None, []
    batches = calls["evaluate_all"]
    for turn, batch in enumerate(batches[:-4]):
        best = batch[1][costs(batch).argmin()]
        leader = leaders[turn % 4] = min(best, leaders.get(turn % 4, best), key=lambda p: p.cost)
        overall = min(best, overall or best, key=lambda p: p.cost)
        positions, guides, children = calls["two-point"][turn]
        mutated, moved = calls["swap+insert"][turn]
        assert (positions == batch[0]).all()
        assert (mutated == children).all()
        assert (batches[turn + 4][0] == moved).all()
        follows_overall = (guides == overall.genome).all(axis=1)
        assert (guides[~follows_overall] == leader.genome).all()
        if leader is not overall:
            followed += follows_overall.tolist()
    assert np.mean(followed) == pytest.approx(share, abs=0.05)


def test_the_best_path_is_rewarded_and_the_worst_punished_where_they_differ():
    knowledge = Knowledge(4, floor=0)
    # The orders 0 1 2 3 and 0 1 3 2, as the task before each task.
    knowledge.learn(best=np.array([4, 0, 1, 2]), worst=np.array([4, 0, 3, 1]), rate=0.2)
    knowledge.normalise()
    rows = {0: [25, 45, 25, 25], 1: [25, 25, 45, 20], 3: [25, 25, 20, 25], 4: [45, 25, 25, 25]}
    for task, row in rows.items():
        assert knowledge.chances[task] == pytest.approx(np.array(row) / sum(row))


def test_no_chance_is_lost_for_good():
    knowledge = Knowledge(2, floor=0.01)
    for _ in range(50):
        knowledge.learn(best=np.array([2, 0]), worst=np.array([1, 2]), rate=1)
        knowledge.normalise()
    assert knowledge.chances[2] == pytest.approx([0.995, 0.005], abs=0.001)


@pytest.mark.parametrize(
    ("algorithm", "exponents", "particles_per_line"),
    [("psong1", (1, 0), 1), ("psong2", (0.2, 1), 1), ("psong3", (0.2, 1), 2)],
)
def test_each_swarm_learns_from_its_own_extremes_and_those_of_all(
    watch, algorithm, exponents, particles_per_line
):
    calls = watch(f"{algorithm}:exploration=0", 330)
    paths = np.array([paths for *_, (_, paths) in calls["draw_orders"][:4]])
    found = np.array([costs(batch) for batch in calls["evaluate_all"][:4]])
    assert ((paths == 60).sum(axis=2) == particles_per_line).all()
    weights, everyone = watch.problem.arrays.positional_weights, paths.reshape(-1, 60)
    for swarm in range(4):
        knowledge, own = Knowledge(60, floor=0), paths[swarm]
        knowledge.learn(own[found[swarm].argmin()], own[found[swarm].argmax()], 0.1)
        knowledge.learn(everyone[found.argmin()], everyone[found.argmax()], 0.2)
        knowledge.normalise()
        expected = knowledge.chances ** exponents[0] * (weights / weights.max()) ** exponents[1]
        np.testing.assert_allclose(calls["draw_orders"][4 + swarm][1], expected, rtol=1e-4)
