"""Each of the stronger bounds, on a line where it alone decides. See also test_exhaustive.py."""

import itertools

import pytest

from talbcore import Bound, Problem, Task, classic_bound, generate, lower_bound, read


def tasks(*times, side="E"):
    return [Task(number, time, side) for number, time in enumerate(times)]


def test_tasks_over_half_a_cycle_need_a_station_each():
    problem = Problem(tasks(6, 6, 6, 6, 7), cycle_time=11)
    assert (classic_bound(problem), lower_bound(problem)) == (Bound(3, 2), Bound(5, 3))


def test_a_zone_is_packed_as_one_task():
    problem = Problem(tasks(3, 4, 1, 1), together=[(0, 1)], mated_stations=2)
    assert (classic_bound(problem).value, lower_bound(problem).value) == (4, 7)


def test_no_task_of_a_chain_spans_two_mated_stations():
    problem = Problem(tasks(5, 6, 5), [(0, 1), (1, 2)], mated_stations=2)
    assert (classic_bound(problem).value, lower_bound(problem).value) == (6, 11)


def test_a_fixed_task_hurries_its_predecessors():
    problem = Problem(tasks(5, 6, 1), [(0, 1)], fixed=[(1, 1, "L")], mated_stations=3)
    assert lower_bound(problem).value == 11


def test_the_other_side_idles_beside_tasks_that_nothing_can_accompany():
    # Three layers of four tasks, with one task of 5 between each two.
    layers = [range(4), [4], range(5, 9), [9], range(10, 14)]
    arcs = [arc for pair in itertools.pairwise(layers) for arc in itertools.product(*pair)]
    problem = Problem(tasks(*[2] * 4, 5, *[2] * 4, 5, *[2] * 4), arcs, mated_stations=1)
    assert (classic_bound(problem).value, lower_bound(problem).value) == (17, 22)


def test_each_model_bounds_the_line():
    problem = Problem(tasks((9, 6), (9, 6), (1, 6)), cycle_time=10)
    assert lower_bound(problem) == Bound(3, 2)


def test_a_task_that_one_model_holds_up_is_late_for_all():
    # The first model parts 0 from 1, and the second 1 from 2.
    problem = Problem(tasks((8, 1), (3, 3), (1, 8)), [(0, 1), (1, 2)], cycle_time=10)
    assert lower_bound(problem) == Bound(3, 3)


def test_a_zone_waits_for_its_latest_task():
    problem = Problem(tasks(9, 2, 2, 9), [(0, 1), (2, 3)], together=[(1, 2)], cycle_time=10)
    assert lower_bound(problem).mated_stations == 3


def test_long_tasks_pair_up_only_if_every_model_lets_them():
    # In each model one task is too long to share a station, so none can.
    problem = Problem(tasks((7, 4, 4), (4, 7, 4), (4, 4, 7)), cycle_time=10)
    assert lower_bound(problem) == Bound(3, 2)


@pytest.mark.parametrize("kind", ["apart", "separate"])
def test_long_tasks_pair_up_only_if_the_restrictions_let_them(kind):
    problem = Problem(tasks(4, 4, 4, 4), cycle_time=10, **{kind: [(0, 1), (0, 2), (0, 3)]})
    assert lower_bound(problem) == Bound(3, 2)


def test_a_large_line_gets_a_bound_no_weaker_than_the_papers():
    problem = generate(2500, seed=1, order_strength=0.9, models=2, mated_stations=100)
    assert lower_bound(problem).value > classic_bound(problem).value


@pytest.mark.parametrize(("length", "optimum"), [(4, 2926), (5, 2341), (6, 1951)])
def test_the_bound_meets_the_optimum_of_p205(benchmarks, length, optimum):
    assert lower_bound(read(benchmarks / f"type2/P205_{length}.txt")).value == optimum
