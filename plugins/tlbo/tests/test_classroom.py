import numpy as np
import pytest

import talbcore
from talb_tlbo._algorithms import HybridTLBO, half_heuristic
from talb_tlbo._classroom import Classroom
from talbcore import Problem, Task


@pytest.fixture
def in_class(within_run, watch):
    """Calls a function with a classroom of random keys and the list of all keys evaluated later."""

    def run(function, population=6, seed=1, **options):
        def start(search):
            keys, tried = search.rng.random((population, search.genome_size)), []
            classroom = Classroom(search, keys, **options)
            evaluate = classroom._evaluate
            classroom._evaluate = lambda keys: tried.append(keys) or evaluate(keys)
            return function(search, classroom, tried)

        return within_run(watch.problem, start, seed)[0]

    return run


def is_step(step, direction):
    """Whether each key moved by its own share, from 0 to 1, of the direction."""
    shares = step / direction
    return shares.min() >= 0 and shares.max() <= 1 and shares.std() > 0.1


@pytest.mark.parametrize(
    ("keys", "largest_first", "order"),
    [
        # Tang et al. 2015, section 4.2, and Hamzadayı 2018, Table 1.
        ([0.42, 0.68, 0.35, 0.01, 0.70, 0.25, 0.79, 0.59, 0.63], False, "463189257"),
        ([2.36, 5.16, 8.32, 4.45, 3.12, 1.98, 6.68, 3.05, 7.75], True, "397245816"),
    ],
)
def test_the_papers_keys_give_their_permutations(within_run, keys, largest_first, order):
    problem = Problem([Task(number, number) for number in range(1, 10)], cycle_time=9)
    classroom, _ = within_run(
        problem, lambda search: Classroom(search, np.array([keys]), largest_first=largest_first)
    )
    assert "".join(map(str, classroom.teacher.candidate.genome + 1)) == order


def test_the_teacher_phase_follows_equation_23(in_class):
    def teach(_, classroom, tried):
        factors = []
        for turn in range(120):
            learners = list(classroom.learners)
            mean = np.mean([learner.keys for learner in learners], axis=0)
            classroom.teacher_phase(turn % 6)
            step, lowest = tried[-1] - learners[turn % 6].keys, min(e[1].cost for e in learners)
            teachers = [each.keys for each in learners if each.candidate.cost == lowest]
            (factor,) = {f for f in (1, 2) for t in teachers if is_step(step, t - f * mean)}
            factors.append(factor)
        return factors

    assert np.mean(in_class(teach)) == pytest.approx(1.5, abs=0.15)


def test_the_learner_phase_follows_equation_24(in_class):
    def learn(_, classroom, tried):
        better, worse = sorted((0, 1), key=lambda seat: classroom.learners[seat].candidate.cost)
        for seat in (better, worse):
            before = list(classroom.learners)
            assert before[better].candidate.cost < before[worse].candidate.cost
            classroom.learner_phase(seat)
            assert is_step(tried[-1] - before[seat].keys, before[better].keys - before[worse].keys)

    in_class(learn, population=2)


@pytest.mark.parametrize("largest_first", [False, True])
def test_learners_change_only_for_the_better_and_keys_follow_genomes(in_class, largest_first):
    vns = talbcore.registry().create("algorithm", "vns", samples=1)

    def study(search, classroom, _):
        phases = [classroom.teacher_phase, classroom.learner_phase, classroom.cross]
        phases.append(lambda seat: classroom.search_locally(seat, vns))
        gains = [0] * 4
        for seat in range(30):
            for number, phase in enumerate(phases):
                before = classroom.learners[seat]
                phase(seat)
                after = classroom.learners[seat]
                assert after is before or after.candidate.cost < before.candidate.cost
                genome = search.genome_from_keys(-after.keys if largest_first else after.keys)
                assert np.array_equal(genome, after.candidate.genome)
                gains[number] += after is not before
        return gains

    assert min(in_class(study, population=30, largest_first=largest_first)) > 0


def test_the_elite_replaces_the_worst(in_class):
    def replace(_, classroom, __):
        before = sorted(learner.candidate.cost for learner in classroom.learners)
        classroom.replace_worst(classroom.appoint_teacher())
        return before, sorted(learner.candidate.cost for learner in classroom.learners)

    before, after = in_class(replace)
    assert after == [before[0], *before[:-1]] != before


def test_half_the_start_follows_equation_8(within_run):
    # Time shares are 0.4, 0.3, 0.2, 0.1 and successor shares 0, 1/3, 2/3, 0.
    tasks = [Task("a", (6, 2)), Task("b", (3, 3)), Task("c", (0, 4)), Task("d", (1, 1))]
    problem = Problem(tasks, ["ca", "cd", "bd"], cycle_time=9)
    keys, _ = within_run(problem, lambda search: half_heuristic(search, 400))
    orders = ["".join("abcd"[task] for task in np.argsort(-row)) for row in keys]
    # All three lines of weights cross at one blend.
    assert set(orders[:200]) == {"abcd", "cbad"}
    assert len(set(orders[200:])) == 24
    assert 1 <= keys.min() < keys.max() <= 4


@pytest.mark.parametrize(
    ("algorithm", "turn", "elitist"),
    [
        ("tlbo", "teacher_phase learner_phase", True),
        ("htlbo", "teacher_phase learner_phase search_locally", True),
        ("tlbo-mixed", "teacher_phase learner_phase", False),
        ("htlbo-mixed", "teacher_phase learner_phase cross search_locally", False),
    ],
)
def test_each_generation_has_the_published_steps(monkeypatch, watch, algorithm, turn, elitist):
    steps = []
    for name in ("teacher_phase", "learner_phase", "cross", "search_locally", "replace_worst"):
        monkeypatch.setattr(
            Classroom, name, lambda room, *_, n=name: (steps.append(n), room._search.checkpoint(1))
        )
    watch(f"{algorithm}:population=3", 50)
    generation = turn.split() * 3
    if elitist:
        generation.append("replace_worst")
    assert steps[: 2 * len(generation)] == generation * 2


@pytest.mark.parametrize("gains", [False, True])
def test_section_4_6_searches_locally_only_without_a_better_teacher(monkeypatch, watch, gains):
    seats = []
    monkeypatch.setattr(Classroom, "search_locally", lambda _, seat, __: seats.append(seat))
    monkeypatch.setattr(Classroom, "surpasses", lambda *_: gains)
    watch("htlbo:population=3,local_search=stalled", 3 + 2 * 6 + 1)
    assert seats == ([] if gains else [0, 1, 2] * 2)


def test_a_class_surpasses_only_a_learner_who_is_worse_than_its_best(in_class):
    def compare(_, classroom, __):
        ranked = sorted(classroom.learners, key=lambda learner: learner.candidate.cost)
        return [classroom.surpasses(learner) for learner in ranked[:2]]

    assert in_class(compare) == [False, True]


def test_tangs_multiple_swap_exchanges_three_times(watch, within_run):
    genome = np.arange(60)

    def changed(search):
        move = search.operator(HybridTLBO.neighbourhoods[1])
        return max((move(genome) != genome).sum() for _ in range(20))

    assert within_run(watch.problem, changed)[0] == 6


def test_the_mixed_model_hybrid_saves_a_station_that_random_orders_do_not(
    benchmarks, outside_check
):
    path = benchmarks / "mixed/P148x4_204.txt"
    settings = {"decoder": "mixed-model", "seed": 1, "max_evaluations": 30_000}
    found, drawn = (
        talbcore.solve(talbcore.read(path), a, **settings) for a in ("htlbo-mixed", "comsoal")
    )
    assert found.stations < drawn.stations
    outside_check(path, found)
