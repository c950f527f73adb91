"""The two simulations, against each other, the core's timing, and a clock that ticks."""

import attrs
import numpy as np
import pytest

import talbcore
from talb_sequence import Order, _day, _products, sequence
from talb_sequence._routines import PER_UNIT, Routines, millionths
from talb_sequence._simulation import Pace, simulate
from talbcore import Added, Placement, Problem, Solution, Task

RULES = ["walk:column=Place,pace=0.7", "exclusive:column=Zone"]


def day_of(problem, plan, units, seed):
    rng = np.random.default_rng(seed)
    orders = [Order(rng.choice(problem.models)) for _ in range(units)]
    if _products.option_labels(problem):
        orders = [attrs.evolve(o, options=["winch"]) if rng.random() < 0.5 else o for o in orders]
    products, routines = _products.products_of(problem, orders, rng), Routines(problem, plan)
    return products, routines, [routines.along(product) for product in products]


@pytest.mark.parametrize("window", [0, 0.25, 1, 1.5, 3.2])
@pytest.mark.parametrize("seed", range(6))
def test_the_simulations_agree_after_each_change_and_each_undoing(random_line, seed, window):
    problem, plan = random_line(seed, RULES)
    _, routines, work = day_of(problem, plan, 40, seed)
    cycle = millionths(float(plan.cycle_time) * (0.7, 0.85, 1)[seed % 3])
    pace, rng = Pace(cycle, int(cycle * window)), np.random.default_rng(seed)
    day = _day.new_day(work, routines.station_of, pace)
    _day.retime(day, 0, 39, False)
    assert day.stop_time + day.drift > 0
    for _ in range(15):
        before, figures = day.order.copy(), (day.stop_time, day.drift)
        low, high = sorted(rng.choice(40, 2, replace=False))
        if rng.random() < 0.6:
            day.order[[low, high]] = day.order[[high, low]]
            _day.retime(day, low, low, True)
            _day.retime(day, high, high, True)
        else:
            rng.shuffle(day.order[low : high + 1])
            _day.retime(day, low, high, True)
        assert (day.stop_time, day.drift) == simulate([work[p] for p in day.order], pace).cost
        if rng.random() < 0.5:
            _day.undo(day, *figures)
            day.order[:] = before
        day.changes = 0


def ticking(problem, plan, products, cycle, window):
    """The stop time, second by second and straight from the problem. It knows no rules."""
    tasks, stations = {task.id: task for task in problem.tasks}, plan.by_station()
    left = {
        (p, task): tasks[task].times[product.model]
        for p, product in enumerate(products)
        for task in tasks.keys() - product.without
        if tasks[task].times[product.model]
    }
    at = {placement.task: placement.mated_station - 1 for placement in plan.placements}
    earlier = {task: set() for task in tasks}
    for before, after in sorted(problem.precedence, key=lambda arc: int(arc[1])):
        earlier[after] |= {before, *earlier[before]}
    queues = [
        [(p, placement.task) for p in range(len(products)) for placement in work]
        for work in stations.values()
    ]
    partners = {a: b for pair in problem.synchronous for a, b in (pair, pair[::-1])}
    position, stood, begun = 0, 0, set()
    while left:
        is_stopped = any(position == (p + at[task] + 1) * cycle + window for p, task in left)
        heads = [next((job for job in queue if job in left), None) for queue in queues]
        ready = {
            (p, task)
            for p, task in filter(None, heads)
            if position - is_stopped >= (p + at[task]) * cycle
            and heads.count((p, task)) == tasks[task].crew
            and not any((p, other) in left for other in earlier[task])
        }
        begun |= {
            (p, t)
            for p, t in ready
            if (p, partners.get(t)) in ready or (p, partners.get(t)) not in left
        }
        for job in begun & left.keys():
            left[job] -= 1
            if not left[job]:
                del left[job]
        position, stood = position + (not is_stopped), stood + is_stopped
    return stood


@pytest.mark.parametrize("window", [0, 2, 8, 12])
@pytest.mark.parametrize("seed", range(5))
def test_the_stop_time_is_that_of_a_ticking_clock(random_line, seed, window):
    problem, plan = random_line(seed)
    products, _, work = day_of(problem, plan, 10, seed)
    run = simulate(work, Pace(8 * PER_UNIT, window * PER_UNIT))
    assert run.cost[0] / PER_UNIT == ticking(problem, plan, products, 8, window) > 0


@pytest.mark.parametrize("seed", range(6))
def test_a_lone_product_is_timed_as_the_plan_times_it(random_line, seed):
    # Each model has each task, since a plan's starts also wait on behalf of those that it lacks.
    problem, plan = random_line(seed, RULES, share=1)
    routines = Routines(problem, plan)
    for place in (place for place in talbcore.Workplace.along(problem, plan) if place.is_used):
        for model in range(3):
            run = simulate([[routines.at(place.mated_station - 1, model)]], Pace(1, 10**12))
            end = run.drift[0, 0, "LR".index(place.side)] + 1
            assert end == millionths(place.cycles[model].end)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_without_an_overload_or_set_ups_never_stops(random_line, seed):
    problem, plan = random_line(seed, ["exclusive:column=Zone"], overload=None)
    day = sequence(problem, plan, 60, seed=seed)
    assert (day.stop_time, day.random_stop_time, day.total_drift) == (0, 0, 0)
    assert day.is_optimal
    assert day.evaluations == 0


def test_heavy_products_in_a_row_stop_the_line(one_worker):
    orders = [Order("Heavy", quantity=3), Order("Light", quantity=2)]
    day = sequence(*one_worker, orders, as_given=True)
    assert [(stop.start, stop.time) for stop in day.stops] == [(225, 15), (340, 20)]
    assert day.drift["1"].tolist() == [20, 25, 25, 5, 0]
    assert day.lost_units == 0.35
    (station,) = day.bottlenecks
    assert station.after == ((("Heavy", "Heavy"), 2),)
    assert station.bears == {"Light": None, "Heavy": 1}


def test_a_late_task_holds_up_its_successor_through_a_task_that_is_left_out():
    tasks = [Task("a", [120, 20]), Task("b", 2 * [1], data={"Option": "x"}), Task("c", [110, 20])]
    problem = Problem(tasks, [("a", "b"), ("b", "c")], cycle_time=100, overload="25%")
    rows = [("a", 1, "L", (0, 0)), ("b", 1, "R", (120, 20)), ("c", 2, "L", (0, 0))]
    plan = Solution(100, tuple(Placement(*row) for row in rows))
    assert sequence(problem, plan, [Order(1)], as_given=True).stop_time == 120 + 110 - 225


@attrs.frozen
class Curing:
    """b starts 30 after a has ended."""

    name = "curing"

    def add_time(self, turn):
        raise AssertionError("nothing is searched")

    def added_time(self, problem, step, earlier):
        ends = [other.finish + 30 for other in earlier if other.task.id == "a"]
        return Added(not_before=max(ends, default=0) if step.task.id == "b" else 0)


def test_a_rules_wait_moves_with_the_task_that_it_is_for():
    tasks = [Task("z", [80, 0]), Task("a", [40, 10]), Task("b", [0, 80])]
    problem = Problem(tasks, [("a", "b")], cycle_time=100, overload="25%", demands=[2, 3])
    problem = attrs.evolve(problem, rules=[Curing()], overload="any", cycle_time=130)
    rows = [("z", 1, "L", (0, 0)), ("a", 1, "L", (80, 0)), ("b", 1, "R", (120, 40))]
    routines = Routines(problem, Solution(130, tuple(Placement(*row) for row in rows)))
    run = simulate([[routines.at(0, 0)], [routines.at(0, 1)]], Pace(100 * PER_UNIT, 25 * PER_UNIT))
    assert run.cost[0] == (120 + 10 + 30 + 80 - 225) * PER_UNIT


@attrs.frozen
class People:
    name = "people"

    def station_options(self, problem):
        return [talbcore.Option("Ana"), talbcore.Option("Ben", times=[[60, 125]])]


def test_a_task_takes_the_time_of_whoever_is_at_its_station(one_worker):
    problem, plan = one_worker
    problem = talbcore.amend(problem, rules=[People()])
    plans = [attrs.evolve(plan, choices={(1, "L"): name}) for name in ("Ana", "Ben")]
    orders = [Order("Heavy", quantity=2)]
    assert [sequence(problem, plan, orders).stop_time for plan in plans] == [15, 25]
