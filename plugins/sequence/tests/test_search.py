import itertools

import attrs
import pytest

from talb_sequence import Order, sequence
from talb_sequence._routines import PER_UNIT, Routines, millionths
from talb_sequence._simulation import Pace, simulate

RULES = ["walk:column=Place,pace=0.7", "exclusive:column=Zone"]


@pytest.mark.parametrize(
    ("seed", "window", "shift"),
    [(0, 0, None), (1, 0.25, None), (6, 1.5, None), (3, 0.25, 1), (4, 0.1, 2), (5, 0.25, None)],
)
def test_a_small_day_meets_a_search_of_all_sequences(random_line, seed, window, shift):
    problem, plan = random_line(seed, RULES)
    day = sequence(problem, plan, 6, window=window, max_shift=shift, seed=seed, max_evaluations=999)
    routines, cycle = Routines(problem, plan), millionths(plan.cycle_time)
    work = {
        p: routines.along(each) for p, each in zip(day.given_positions, day.products, strict=True)
    }
    costs = {
        order: simulate([work[p] for p in order], Pace(cycle, int(cycle * window))).cost
        for order in itertools.permutations(range(6))
        if shift is None or all(abs(p - place) <= shift for place, p in enumerate(order))
    }
    assert len(set(costs.values())) > 1
    assert costs[day.given_positions] == min(costs.values())
    assert day.stop_time == pytest.approx(min(costs.values())[0] / PER_UNIT)
    assert day.is_optimal


def test_it_ends_at_once_where_nothing_can_be_better(one_worker):
    orders = [Order("Heavy", quantity=20), Order("Light", quantity=20)]
    day = sequence(*one_worker, orders, seed=1, max_evaluations=10**6)
    assert (day.given_stop_time, day.stop_time) == (375, 0)
    assert (day.is_optimal, day.evaluations) == (True, 0)
    assert day.sequence == [1, 2] * 20


def test_a_seed_repeats_a_run_that_claims_no_proof(random_line):
    problem, plan = random_line(3, RULES)
    first, second, other = (
        sequence(problem, plan, 50, window="2%", seed=seed, max_evaluations=3000)
        for seed in (1, 1, 2)
    )
    assert first.sequence == second.sequence != other.sequence
    assert sorted(first.sequence) == list(range(1, 51))
    assert first.stop_time < min(first.given_stop_time, first.random_stop_time)
    assert (first.evaluations, first.is_optimal) == (3000, False)


def test_no_order_moves_further_than_allowed(random_line):
    day = sequence(*random_line(1), 60, window="10%", max_shift=3, seed=1, max_evaluations=5000)
    assert max(abs(p - place) for place, p in enumerate(day.given_positions)) == 3


def test_an_interruption_keeps_the_best_so_far(random_line):
    seen = []

    def interrupt(standing):
        seen.append(standing.stop_time)
        if standing.evaluations:
            raise KeyboardInterrupt

    day = sequence(
        *random_line(1), 60, window=0.1, seed=1, max_evaluations=10**6, on_progress=interrupt
    )
    assert day.interrupted
    assert not day.is_optimal
    assert day.stop_time == pytest.approx(seen[-1])
    assert day.stop_time < day.given_stop_time


def test_units_follow_the_demand_and_the_take_rates(one_worker):
    problem, plan = one_worker
    task = attrs.evolve(problem.tasks[0], rates=[0.3], data={"Option": "Winch"})
    day = sequence(
        attrs.evolve(problem, tasks=[task], demands=[3, 1]), plan, 1001, as_given=True, seed=1
    )
    assert sum(product.model for product in day.products) == 250
    assert 250 < sum(product.order.options == ("Winch",) for product in day.products) < 350
    assert "seed 1" in day.notices[0]
