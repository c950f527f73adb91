import math

import numpy as np
import pytest

import talbcore
from talb_local._tabu import TabuList


def steps(calls):
    """(current, neighbour, whether it was accepted) for each step of a walk."""
    current, *neighbours = (candidate for _, candidate in calls["evaluate"])
    origins = (origin for origin, _ in calls["swap+insert"][1:])
    for neighbour, next_origin in zip(neighbours, origins, strict=False):
        accepted = np.array_equal(next_origin, neighbour.genome)
        yield current, neighbour, accepted
        current = neighbour if accepted else current


@pytest.mark.parametrize("cooling", [1.0, 0.9])
def test_annealing_tolerates_losses_at_the_metropolis_rate(monkeypatch, cooling):
    stages, walk = [], talbcore.Search.walk

    def recorded(search, current, move, tolerances, *, relative):
        assert relative
        stages.append((current, tolerances, walk(search, current, move, tolerances, relative=True)))
        return stages[-1][-1]

    monkeypatch.setattr(talbcore.Search, "walk", recorded)
    problem = talbcore.generate(60, seed=2, mated_stations=10)
    result = talbcore.solve(
        problem, f"sa:temperature=5,cooling={cooling}", seed=1, max_evaluations=5001
    )
    starts, tolerances, ends = zip(*stages, strict=True)
    assert starts[1:] == ends[:-1]
    tolerances = np.concatenate(tolerances)
    assert tolerances.shape == (50, 100)
    temperatures = 5 * cooling ** np.arange(50)[:, None]
    recorded_temperatures = [value for *_, value in result.records["temperature"]]
    assert recorded_temperatures[:5] == pytest.approx(temperatures[::10, 0])
    for loss in (0.1, 1, 3):
        accepted = 100 * np.array(tolerances) >= loss * temperatures
        assert accepted.mean() == pytest.approx(math.exp(-loss), abs=0.02)


@pytest.mark.parametrize("length", [1, 10, 50])
def test_late_acceptance_compares_with_the_cost_of_some_steps_ago(watch, length):
    walk = list(steps(watch(f"lahc:length={length}", 2000)))
    history, uphill = [walk[0][0].cost] * length, 0
    for current, neighbour, accepted in walk:
        assert accepted == (neighbour.cost <= max(current.cost, history[-length]))
        uphill += accepted and neighbour.cost > current.cost
        history.append((neighbour if accepted else current).cost)
    assert (uphill > 0) == (length > 1)


@pytest.mark.parametrize("after", [[0, 3, 2, 1, 4], [0, 2, 3, 1, 4]], ids=["swap", "insert"])
def test_undoing_a_move_is_tabu_until_it_leaves_the_list(after):
    tabu, before, after = TabuList(3), np.arange(5), np.array(after)
    tabu.record(before, after)
    assert not tabu.forbids(after, after[::-1])
    for _ in range(3):
        assert tabu.forbids(after, before)
        tabu.record(after, after)
    assert not tabu.forbids(after, before)


def test_tabu_search_takes_the_best_allowed_neighbour_even_if_worse(watch):
    calls = watch("ts:samples=4,length=400", 2000)
    current = calls["evaluate"][0][1]
    tabu, record, passed_over, uphill = TabuList(400), current.cost, 0, 0
    samples, moves = calls["evaluate_all"], calls["swap+insert"][1:]
    for (_, neighbours), (origins, _) in zip(samples, moves, strict=False):
        free = [each for each in neighbours if not tabu.forbids(current.genome, each.genome)]
        allowed = [each for each in neighbours if each in free or each.cost < record]
        chosen = min(allowed, key=lambda each: each.cost, default=current)
        assert (origins == chosen.genome).all()
        passed_over += chosen.cost > min(each.cost for each in neighbours)
        uphill += chosen.cost > current.cost
        tabu.record(current.genome, chosen.genome)
        current, record = chosen, min(record, chosen.cost)
    assert min(passed_over, uphill) > 0


def test_a_tabu_move_is_taken_only_if_it_beats_every_line_so_far(watch, monkeypatch):
    monkeypatch.setattr(TabuList, "forbids", lambda *_: True)
    calls = watch("ts", 400)
    first = best = calls["evaluate"][0][1]
    samples, moves = calls["evaluate_all"], calls["swap+insert"][1:]
    for (_, neighbours), (origins, _) in zip(samples, moves, strict=False):
        best = min([best, *neighbours], key=lambda each: each.cost)
        assert (origins == best.genome).all()
    assert best is not first
