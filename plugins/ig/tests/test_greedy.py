import math
from types import SimpleNamespace

import numpy as np
import pytest

import talbcore
from talb_ig import _algorithms, _local_searches
from talb_ig._orders import Order, best_swap, evaluated, other_positions, window

PARTS = {"decoder": "priority", "objective": "idle-balance"}
SIZE = 20


@pytest.fixture(scope="module")
def problem():
    return talbcore.generate(SIZE, seed=4, order_strength=0.4, mated_stations=4)


@pytest.fixture(autouse=True)
def unreachable_bound(request, monkeypatch):
    """Keeps a run going, and its trial cycle time still, so that costs can be compared."""
    if "within_run" in request.fixturenames:
        monkeypatch.setattr(talbcore.Search, "checkpoint", lambda *_: None)


@pytest.fixture
def scans(monkeypatch):
    """Each (order, source, targets, best order) of `Search.best_insertion`."""
    calls, scan = [], talbcore.Search.best_insertion

    def recorded(search, order, source, targets):
        answer = scan(search, order, source, targets)
        calls.append((order.tolist(), source, targets.tolist(), answer[0].tolist()))
        return answer

    monkeypatch.setattr(talbcore.Search, "best_insertion", recorded)
    return calls


def topological(search):
    return evaluated(search, search.problem.arrays.topological_order)


def test_modified_neh_starts_from_positional_weights_and_tries_earlier_positions(
    problem, within_run, scans
):
    order, _ = within_run(problem, _algorithms.modified_neh, **PARTS)
    weights = problem.arrays.positional_weights[scans[0][0]].tolist()
    assert weights == sorted(weights, reverse=True)
    assert [scan[1:3] for scan in scans] == [(p, list(range(p + 1))) for p in range(1, SIZE)]
    assert [scan[0] for scan in scans[1:]] + [order.tasks.tolist()] == [s[3] for s in scans]


@pytest.mark.parametrize(("count", "removed"), [(4, 4), (99, SIZE)])
def test_destruction_moves_tasks_to_the_back_and_each_returns_in_turn(
    problem, within_run, scans, count, removed
):
    within_run(
        problem, lambda s: _algorithms.destroy_and_rebuild(s, topological(s), count), **PARTS
    )
    kept, back = scans[0][0][:-removed], scans[0][0][-removed:]
    assert kept == [task for task in problem.arrays.topological_order if task not in back]
    assert [order[source] for order, source, *_ in scans] == back
    assert all(targets == list(range(source + 1)) for _, source, targets, _ in scans)


def test_ls1_tries_every_position_and_never_one_task_twice_running(problem, within_run, scans):
    within_run(problem, lambda search: _local_searches.ls1(search, topological(search)), **PARTS)
    tasks = [order[source] for order, source, *_ in scans]
    assert len(tasks) > SIZE
    assert len(tasks) % SIZE == 0
    assert all(np.diff(tasks))
    assert all(targets == list(range(SIZE)) for _, _, targets, _ in scans)


def test_ls2_follows_the_reference_and_keeps_to_precedence(problem, within_run, scans):
    reference = np.arange(SIZE)[::-1]

    def improve(search):
        start = topological(search)
        return start, _local_searches.ls2(search, start, reference)

    (start, found), _ = within_run(problem, improve, **PARTS)
    assert found.cost < start.cost
    first_turns = [order[source] for order, source, *_ in scans[: SIZE // 2]]
    assert first_turns == sorted(first_turns, reverse=True)
    for *_, best in scans:
        assert all(best.index(before) < best.index(after) for before, after in problem.arrays.arcs)


@pytest.mark.parametrize("rounds", [1, 3])
def test_turns_end_after_whole_rounds_without_a_gain(within_run, rounds):
    """A gain at the third turn starts the count again, and equal moves are taken."""
    problem = talbcore.generate(5, seed=1, order_strength=0, mated_stations=1)
    costs = []

    def best_move(tasks, *_):
        costs.append(9 if len(costs) < 2 else 8)
        return Order(tasks, SimpleNamespace(cost=costs[-1], turn=len(costs)))

    start = Order(np.arange(5), SimpleNamespace(cost=9))
    found, _ = within_run(
        problem, lambda s: _local_searches._in_turns(s, start, start.tasks, best_move, rounds)
    )
    assert len(costs) == found.candidate.turn == 2 + 5 * rounds


def test_a_window_lies_between_the_nearest_predecessor_and_successor():
    precedes = np.zeros((6, 6), bool)
    precedes[[5, 4, 2], [2, 2, 0]] = True
    assert window(np.array([5, 4, 3, 2, 1, 0]), 2, precedes) == (3, 2, 4)
    assert window(np.array([5, 4, 3, 2, 1, 0]), 3, precedes) == (2, 0, 5)


def test_sampled_positions_differ_from_each_other_and_from_the_source():
    rng = np.random.default_rng(0)
    samples = [set(other_positions(5, 3, 8, rng.random(3))) for _ in range(50)]
    assert {len(sample) for sample in samples} == {3}
    assert set.union(*samples) == {3, 4, 6, 7, 8}


def test_best_swap_is_the_best_of_the_exchanges(problem, within_run):
    def both(search):
        tasks, costs = search.problem.arrays.topological_order, {}
        for target in range(1, SIZE):
            swapped = tasks.copy()
            swapped[[0, target]] = tasks[[target, 0]]
            costs[tuple(swapped)] = search.evaluate(swapped).cost
        return best_swap(search, tasks, 0, np.arange(1, SIZE)), costs

    (found, costs), _ = within_run(problem.with_goal(cycle_time=200), both, objective="fit-i5")
    assert found.cost == costs[tuple(found.tasks)] == min(costs.values()) < max(costs.values())


@pytest.mark.parametrize(("algorithm", "share"), [("ig2", 0), ("ig3", 0.5)])
def test_only_ig3_swaps(monkeypatch, watch, algorithm, share):
    turns = []
    for name in ("best_swap", "best_insertion"):

        def recorded(*arguments, name=name, scan=getattr(_local_searches, name)):  # noqa: B008
            turns.append((name == "best_swap", len(arguments[-1])))
            return scan(*arguments)

        monkeypatch.setattr(_local_searches, name, recorded)
    watch(f"{algorithm}:positions=5", 5000)
    swaps, sizes = zip(*turns, strict=True)
    assert np.mean(swaps) == pytest.approx(share, abs=0.06)
    assert max(sizes) == 5


@pytest.mark.parametrize("loss", [0, 0.5, 2])
def test_a_loss_is_accepted_with_the_published_probability(problem, monkeypatch, loss):
    temperature = 3 * problem.arrays.times.sum() / (100 * problem.mated_stations)
    costs = []

    def worse(search, current, _):
        search.checkpoint(1)
        costs.append(current.cost)
        return Order(current.tasks, SimpleNamespace(cost=current.cost + loss * temperature + 1e-6))

    monkeypatch.setattr(_algorithms, "modified_neh", lambda _: Order(0, SimpleNamespace(cost=0)))
    monkeypatch.setattr(_algorithms, "destroy_and_rebuild", lambda _, order, __: order)
    monkeypatch.setattr(_algorithms, "ls2", worse)
    talbcore.solve(problem, "ig:temperature=3", seed=1, max_evaluations=3000)
    assert np.mean(np.diff(costs) > 0) == pytest.approx(math.exp(-loss), abs=0.03)


def test_the_temperature_of_type_i_is_in_stations(problem, within_run):
    unit, _ = within_run(problem.with_goal(cycle_time=200), _algorithms.temperature_unit)
    assert 0.01 < unit <= 0.02


def test_the_papers_mean_is_reached_where_random_orders_fall_short(benchmarks, outside_check):
    path = benchmarks / "type2/P65_8.txt"
    found, drawn = (
        talbcore.solve(talbcore.read(path), name, seed=1, max_evaluations=100_000, **PARTS)
        for name in ("ig", "comsoal")
    )
    assert found.cycle_time <= 323.6 < drawn.cycle_time
    outside_check(path, found)
