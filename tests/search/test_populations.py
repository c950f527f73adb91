"""What `Search` offers to methods that work on many genomes at once."""

from typing import ClassVar

import attrs
import numpy as np
import pytest

import talbcore
from talbcore import PluginError, Problem, Task

LINE = talbcore.generate(40, seed=1, order_strength=0.4, mated_stations=7)


def unordered(*tasks):
    return Problem([Task(number, *task) for number, task in enumerate(tasks)], mated_stations=1)


def test_costs_are_all_at_the_latest_trial_cycle_time(within_run):
    def run(search):
        population = search.evaluate_all([search.random_genome() for _ in range(100)])
        costs = search.costs(population)
        return costs.tolist(), [search.evaluate(each.genome).cost for each in population]

    (costs, afresh), _ = within_run(LINE, run, iterative=True)
    assert costs == afresh


@attrs.frozen
class Cuts:
    """A third party's mated station per task. It cuts an order as it comes."""

    name: ClassVar[str] = "cuts"
    gives_stations: ClassVar[bool] = True

    def segments(self, problem):
        return [talbcore.Segment(len(problem.tasks), choices=8)]

    def express(self, plan):
        plan.order[:], plan.mated_station[:] = range(plan.size), plan.genome

    def encode(self, plan):
        plan.genome[plan.order] = np.arange(plan.size) * 8 // plan.size


@pytest.mark.parametrize("encoding", ["woe", "wdoe", "poe", "pdoe", Cuts()], ids=str)
@pytest.mark.parametrize(
    "draw",
    [
        lambda search: search.initial_genome(),
        lambda search: search.genome_from_keys(search.rng.normal(0, 9, (2, search.genome_size)))[1],
    ],
    ids=["genome", "keys"],
)
def test_an_encoding_with_stations_starts_with_the_work_spread_out(within_run, encoding, draw):
    problem = talbcore.generate(120, seed=1, order_strength=0.7, mated_stations=8)
    for seed in range(3):
        _, result = within_run(problem, lambda s: s.evaluate(draw(s)), seed, encoding=encoding)
        counts = np.bincount([place.mated_station for place in result.solution.placements])
        assert counts.max() < 2 * 120 / 8


def test_keys_stand_for_any_genome_with_stations(within_run):
    def convert(search):
        genome = search.operator("swap")(np.arange(search.genome_size) % 7)
        keys = [search.keys_from_genome(genome), search.rng.random(search.genome_size)]
        return genome, *search.genome_from_keys(keys)

    (genome, again, other), _ = within_run(LINE, convert, encoding="woe")
    assert genome.tolist() == again.tolist() != other.tolist()


def test_a_move_on_rows_changes_each_row_of_a_copy(within_run):
    def run(search):
        rows = np.array([search.random_genome() for _ in range(50)])
        before, cross = rows.copy(), search.operator("two-point")
        assert ((search.operator("swap")(rows) != rows).sum(axis=1) == 2).all()
        assert (cross(rows, rows) == rows).all()
        assert (cross(rows, rows[::-1]) != rows).any(axis=1).sum() > 40
        assert (rows == before).all()
        return cross(rows[:0], rows[:0]).shape

    assert within_run(LINE, run)[0] == (0, 40)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s, rows: s.operator("two-point")(rows, rows[:2]), "not as many mates"),
        (lambda s, rows: s.operator("two-point")(rows), "takes two genomes"),
        (lambda s, rows: s.operator("swap")(rows[:, :5]), "not genomes"),
        (lambda s, rows: s.operator("swap")(rows / 2), "not genomes"),
        (lambda s, rows: s.draw_orders(1, np.ones((40, 40))), "41 rows of 40 weights"),
        (lambda s, rows: s.draw_orders(1, -np.ones((41, 40))), "negative or not finite"),
        (lambda s, rows: s.draw_orders(1, np.full((41, 40), np.nan)), "negative or not finite"),
    ],
)
def test_misuse_is_blamed_on_the_algorithm(within_run, call, message):
    with pytest.raises(PluginError, match=f"probe.*{message}"):
        within_run(LINE, lambda search: call(search, np.array([search.random_genome()] * 3)))


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("weights", [None, np.zeros((41, 40))], ids=["even", "zero"])
def test_drawn_orders_follow_precedence(within_run, two_sided, weights):
    (orders, _), _ = within_run(LINE, lambda s: s.draw_orders(50, weights, two_sided=two_sided))
    assert (np.sort(orders) == np.arange(40)).all()
    assert len(np.unique(orders, axis=0)) == 50
    position, (earlier, later) = orders.argsort(), LINE.arrays.arcs.T
    assert (position[:, earlier] < position[:, later]).all()


def test_a_task_is_drawn_in_proportion_to_its_weight_after_the_task_before(within_run):
    weights = [[0, 1, 3], [1, 0, 0], [1, 1, 0], [6, 3, 1]]
    problem = unordered((1,), (1,), (1,))
    (orders, previous), _ = within_run(problem, lambda search: search.draw_orders(5000, weights))
    assert np.bincount(orders[:, 0]) / 5000 == pytest.approx([0.6, 0.3, 0.1], abs=0.02)
    assert (orders[orders[:, 0] == 0, 1] == 2).mean() == pytest.approx(0.75, abs=0.03)
    assert (orders[orders[:, 0] == 1, 1] == 0).all()
    assert (np.take_along_axis(previous, orders, 1) == np.c_[[3] * 5000, orders[:, :2]]).all()


def test_of_two_sides_the_one_that_is_free_first_draws(within_run):
    problem = unordered((5, "L"), (5, "L"), (2, "R"), (2, "R"), (2, "R"), (2, "R"))
    (orders, previous), _ = within_run(problem, lambda s: s.draw_orders(20, two_sided=True))
    assert ((orders < 2) == [True, False, False, False, True, False]).all()
    assert (previous[np.arange(20), orders[:, 4]] == orders[:, 0]).all()
