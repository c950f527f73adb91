import attrs
import numpy as np
import pytest

import talbcore
from talb_tlbo._units import units
from talbcore import Problem, Task


def named(problem, flags):
    return "".join(task.id for task, flag in zip(problem.tasks, flags, strict=True) if flag)


@pytest.fixture
def example(benchmarks):
    """Figure 2 and Table 1 of Tang et al. 2015. Task t has the number t - 1."""
    return talbcore.read(benchmarks / "restricted-strict/P9_worked_example.txt")


@pytest.fixture
def stations(published):
    return lambda problem, seed=1: published(problem, decoder="multi-constraint", seed=seed)[1]


def test_table_2_adjusts_the_sides(example):
    sides = "".join("E" if all(row) else "LR"[row.argmax()] for row in example.arrays.sides)
    assert sides == "LRELRRELE"


def test_table_3_adjusts_the_restrictions(example):
    arrays = example.arrays
    assert (arrays.fixed + 1).tolist() == [1, 0, 0, 2, 2, 2, 0, 0, 0]
    assert {frozenset(pair + 1) for pair in arrays.apart} == set(
        map(frozenset, [(5, 7), (6, 7), (4, 7)])
    )
    assert [named(example, unit) for unit in units(arrays)] == ["456"]


@pytest.mark.parametrize("seed", range(4))
def test_table_4_decodes_an_order(example, published, seed):
    parts = {"decoder": "multi-constraint", "objective": "penalised-counts"}
    cost, line = published(example, "1 2 3 5 6 4 9 8 7", seed=seed, **parts)
    assert line == {"1L": "1 3", "1R": "2", "2L": "4", "2R": "5 6 9", "3L": "8 7"}
    assert cost == 2 * 3 + 5


def test_a_task_goes_where_it_ends_earlier_and_a_tie_is_drawn(line_of, stations):
    problem = line_of("a:3E b:1E c:1E", cycle_time=4)
    lines = {tuple(stations(problem, seed).values()) for seed in range(12)}
    assert lines == {("a", "b c"), ("b c", "a")}


def test_a_zone_is_placed_as_one(line_of, stations):
    problem = line_of("a:1L b:1L c:1L", cycle_time=3, together=["ac"])
    assert stations(problem) == {"1L": "a c b"}


def test_a_zone_without_room_leaves_it_to_other_tasks(line_of, stations):
    problem = line_of("a:2L b:1L c:2L d:2L", cycle_time=4, together=["bc"])
    assert stations(problem) == {"1L": "a d", "2L": "b c"}


def test_a_zone_waits_for_the_predecessors_of_all_its_tasks(line_of, stations):
    problem = line_of("a:1L b:1L c:3L d:3L", ["cd", "db"], cycle_time=3, together=["ab"])
    assert stations(problem) == {"1L": "c", "2L": "d", "3L": "a b"}


def test_a_unit_that_fails_on_the_earlier_side_tries_the_other(line_of, stations):
    problem = line_of("x:1L y:2R a:1E b:1E", cycle_time=4, together=["ab"], separate=["xb"])
    assert stations(problem) == {"1L": "x", "1R": "y a b"}


def test_units_take_in_what_precedence_ties_to_them(line_of):
    problem = line_of(
        "a:1E b:1E c:1E d:1E e:1E f:1E g:1E h:1E i:1E",
        ["ae", "ed", "cb", "df", "fg"],
        cycle_time=9,
        together=["ab", "cd"],
        synchronous=["gh"],
    )
    assert [named(problem, unit) for unit in units(problem.arrays)] == ["abcde", "gh"]


def test_the_last_station_is_merged_only_if_its_work_fits_one_side(line_of, stations):
    assert stations(line_of("a:2R b:1E", cycle_time=3)) == {"1R": "a b"}
    assert stations(line_of("a:2R b:1E", cycle_time=2)) == {"1L": "b", "1R": "a"}


def test_equation_25_counts_broken_positions(line_of, published):
    problem = line_of("a:2L b:2L c:1R", cycle_time=3, fixed=[("b", 1, "L")])
    parts = {"decoder": "multi-constraint", "objective": "penalised-counts"}
    assert published(problem, "a b c", **parts) == (2 * 2 + 3 + 100, {})
    assert published(problem, "b a c", **parts)[0] == 2 * 2 + 3


@pytest.mark.parametrize("goal", [{"cycle_time": 250}, {"mated_stations": 4}])
def test_zones_hold_in_every_decode(published, goal):
    rng, zones = np.random.default_rng(0), 0
    for seed in range(15):
        problem = talbcore.generate(20, seed=seed, models=2, restrictions=12, **goal)
        # A zone without inner arcs has no waits, so an empty station always takes it.
        problem = attrs.evolve(problem, precedence=(), fixed=(), apart=(), separate=())
        problem = attrs.evolve(problem, synchronous=())
        order = " ".join(rng.permutation([task.id for task in problem.tasks]))
        zones += len(problem.together)
        assert published(problem, order, decoder="multi-constraint")[1]
    assert zones > 15


def test_every_model_must_fit_and_equation_7_prices_the_line(published):
    tasks = [Task("a", (1, 3), "L"), Task("b", (1, 2), "L"), Task("c", (3, 0), "L")]
    parts = {"decoder": "mixed-model", "objective": "ranked-counts"}
    assert published(Problem(tasks, cycle_time=4), **parts) == (2200, {"1L": "a c", "2L": "b"})


def test_the_mixed_model_decoder_draws_a_side_whatever_its_load(line_of, published):
    problem = line_of("a:2L b:1E", cycle_time=3)
    lines = [published(problem, decoder="mixed-model", seed=seed)[1] for seed in range(12)]
    assert {line["1L"] for line in lines} == {"a", "a b"}


def test_the_mixed_model_decoder_is_the_reviews_ts1(published):
    problem = talbcore.generate(40, seed=1, models=3, cycle_time=250)
    for seed in range(5):
        lines = [published(problem, decoder=name, seed=seed) for name in ("mixed-model", "ts1")]
        assert lines[0] == lines[1]
