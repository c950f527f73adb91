"""`sequence`: from a plan and a day's orders to the report."""

import math
import numbers
import re
import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal

import numpy as np

import talbcore
from talb_sequence import _products
from talb_sequence._products import Order
from talb_sequence._report import BuildSequence
from talb_sequence._routines import PER_UNIT, Routines, millionths
from talb_sequence._search import Budget, Search, Standing
from talb_sequence._simulation import Pace, simulate
from talb_sequence._stops import bottlenecks, station_names, stops_of
from talbcore import Fault, InputError, Problem, Solution

_DEFAULT_SECONDS = 10
_FAULTS_SHOWN = 5


def sequence(
    problem: Problem,
    plan: Solution,
    orders: Iterable[Order] | int,
    *,
    as_given: bool = False,
    window: str | float | None = None,
    max_shift: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    cpu_limit: float | None = None,
    max_evaluations: int | None = None,
    on_progress: Callable[[Standing], object] | None = None,
) -> BuildSequence:
    """Find the order of a day's products that stops the line least. Ctrl-C keeps the best so far.

    Args:
        problem: The line, under the settings of its plan, as from `talbcore.read_saved`.
        plan: A valid line for it.
        orders: In their given order. A number stands for so many units in the mix of the demand.
        as_given: Only simulate the given order.
        window: How far past the cycle a worker may follow a product: `"25%"` or 0.25. By default
            the problem's overload.
        max_shift: The most places by which a unit may move from the given order.
        seed: For the take rates and the search. With `max_evaluations` alone, it repeats a run.
        time_limit, cpu_limit: In seconds. If no limit at all is given, the time limit is 10.
        max_evaluations: The most sequences to try.
        on_progress: Called often with the `seconds`, `evaluations`, the share of the budget that is
            `spent`, and the best `stop_time`.
    """
    check_plan(problem, plan)
    _check_whole({"the seed": seed, "the most places to shift": max_shift}, lowest=0)
    _check_whole({"the evaluation limit": max_evaluations}, lowest=1)
    for title, seconds in {"the time limit": time_limit, "the CPU limit": cpu_limit}.items():
        if seconds is not None and not 0 < seconds < math.inf:
            raise InputError(f"{title} must be a number of seconds above 0, not {seconds!r}")
    if time_limit is None and cpu_limit is None and max_evaluations is None:
        time_limit = _DEFAULT_SECONDS
    seed = secrets.randbelow(2**31) if seed is None else int(seed)
    for_options, for_sample, for_search = np.random.default_rng(seed).spawn(3)
    share, cycle = _share(problem, window), millionths(plan.cycle_time)
    pace = Pace(cycle, int(cycle * share))

    are_units = not isinstance(orders, Iterable)
    if isinstance(orders, Iterable):
        orders = list(orders)
    else:
        _check_whole({"the number of units": orders}, lowest=1)
        orders = _products.orders_by_demand(problem, orders, for_options)
    products = _products.products_of(problem, orders, for_options)
    budget = Budget(time_limit, cpu_limit, max_evaluations)
    routines = Routines(problem, plan)
    work = [routines.along(product) for product in products]
    run = given = simulate(work, pace)

    search = Search(work, routines.station_of, pace, 0 if as_given else max_shift)
    budget.allow_for_reporting()
    random_stop_time, random_orders, interrupted = None, 0, False
    try:
        random_stop_time, random_orders = search.mean_of_random(for_sample)
        if not as_given:
            models = [product.model for product in products]
            search.run(models, budget, for_search, on_progress or (lambda _: None))
    except KeyboardInterrupt:
        interrupted = True
    seconds, order = budget.seconds, search.order
    if order != sorted(order):
        run = simulate([work[product] for product in order], pace)
    found = search.best.stop_time
    if found < math.inf and not math.isclose(found, run.cost[0]):
        raise RuntimeError(f"the two simulations disagree: {found} and {run.cost[0]}")

    in_turn = [products[product] for product in order]
    names = station_names(problem, plan)
    return BuildSequence(
        problem=problem,
        plan=plan,
        window=float(share),
        products=tuple(in_turn),
        given_positions=tuple(order),
        stops=stops_of(run, names),
        bottlenecks=bottlenecks(problem, run, names, in_turn, routines, pace),
        drift={name: run.drift[:, n, side] / PER_UNIT for (n, side), name in names.items()},
        given_stop_time=given.cost[0] / PER_UNIT,
        given_stops=len(given.halts),
        random_stop_time=random_stop_time,
        random_orders=random_orders,
        as_given=as_given,
        max_shift=max_shift,
        is_optimal=not as_given and search.is_proven,
        seed=seed,
        evaluations=budget.evaluations,
        seconds=seconds,
        interrupted=interrupted,
        notices=tuple(_notices(problem, orders, are_units, seed)),
    )


def check_plan(problem: Problem, plan: Solution, place: str = "") -> None:
    if causes := talbcore.check(problem, plan):
        shown = causes[:_FAULTS_SHOWN]
        if len(causes) > _FAULTS_SHOWN:
            shown.append(f"and {len(causes) - _FAULTS_SHOWN} more, which `talb check` lists")
        raise InputError(Fault("the plan is not valid for this line:", place), *shown)


def _check_whole(values: dict[str, int | None], lowest: int) -> None:
    for title, value in values.items():
        if value is not None and (not isinstance(value, numbers.Integral) or value < lowest):
            raise InputError(f"{title} must be a whole number of {lowest} or more, not {value!r}")


def _share(problem: Problem, window: str | float | None) -> Decimal:
    """The window as a share of the cycle time."""
    if window is None and problem.overload == "any":
        raise InputError(
            "the plan's overload is any, so say how far a worker may follow a product, "
            "as in --window 50%"
        )
    if window is None:
        window = problem.overload or 0
    if not isinstance(window, str) and 0 <= window < 10:
        return Decimal(str(window))
    if match := re.fullmatch(r"(\d{1,4}(?:[.,]\d+)?) ?%|0", str(window).strip(), re.ASCII):
        return Decimal((match[1] or "0").replace(",", ".")) / 100
    raise InputError(f"the window is {window!r}; give a percentage of the cycle, such as 25%")


def _notices(
    problem: Problem, orders: Sequence[Order], are_units: bool, seed: int
) -> Iterator[str]:
    has_labels = bool(_products.option_labels(problem))
    if are_units and has_labels:
        yield f"Each unit's options are drawn by their take rates, with seed {seed}."
    elif has_labels and not any(order.options for order in orders):
        yield "No order lists an option, so the tasks with a label under Option are not done."
    are_undrawn = any(_products.DRAWN not in order.cells for order in orders)
    if are_undrawn and (count := _products.drawn_task_count(problem)):
        yield (
            f"The orders do not say which units get {talbcore.counted(count, 'task')} with a take "
            f"rate, so that is drawn with seed {seed}. The figures hold for this draw only."
        )
