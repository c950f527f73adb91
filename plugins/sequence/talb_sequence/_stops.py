"""A simulated day in the user's terms: each stop, and the stations that cause them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import talbcore
from talb_sequence._products import Product, model_names
from talb_sequence._routines import PER_UNIT, Routines
from talb_sequence._simulation import Overrun, Pace, Run, simulate
from talbcore import Problem, Solution

LONGEST_RUN = 100
"""So many of a model in a row are tried."""
Names: TypeAlias = dict[tuple[int, int], str]
"""Of the stations in use, by mated station and side, both from 0."""


class Cause(NamedTuple):
    """A worker who is not done at the end of the window."""

    station: str
    position: int
    """Of the product in the sequence, from 0."""
    time: float
    """How much longer the work takes."""


class Stop(NamedTuple):
    start: float
    """Since the first product entered the line."""
    time: float
    causes: tuple[Cause, ...]
    """The longest first."""


class Bottleneck(NamedTuple):
    """A station that stops the line."""

    station: str
    stops: int
    time: float
    """Its work past the window. Stations that are late together share a stop."""
    after: tuple[tuple[tuple[str, ...], int], ...]
    """The models of the product ahead and of the unfinished one, and how often; commonest first."""
    bears: dict[str, int | None]
    """By model: how many in a row, with every option, it takes from rest without a stop.

    `None` stands for 100 or more.
    """


def station_names(problem: Problem, plan: Solution) -> Names:
    places = talbcore.Workplace.along(problem, plan)
    return {(p.mated_station - 1, "LR".index(p.side)): p.name for p in places if p.is_used}


def stops_of(run: Run, names: Names) -> tuple[Stop, ...]:
    stops = []
    for halt in run.halts:
        overruns = sorted(halt.overruns, key=lambda overrun: -overrun.time)
        causes = [Cause(names[o.station, o.side], o.product, o.time / PER_UNIT) for o in overruns]
        stops.append(Stop(halt.start / PER_UNIT, halt.time / PER_UNIT, tuple(causes)))
    return tuple(stops)


def bottlenecks(
    problem: Problem,
    run: Run,
    names: Names,
    products: Sequence[Product],
    routines: Routines,
    pace: Pace,
) -> tuple[Bottleneck, ...]:
    """The worst first."""
    overruns: dict[tuple[int, int], list[Overrun]] = defaultdict(list)
    for halt in run.halts:
        for overrun in halt.overruns:
            overruns[overrun.station, overrun.side].append(overrun)
    models, found = model_names(problem), []
    for (station, side), own in sorted(overruns.items()):
        pairs = (products[max(0, o.product - 1) : o.product + 1] for o in own)
        after = Counter(tuple(models[product.model] for product in pair) for pair in pairs)
        bears = {name: _bears(routines, station, side, m, pace) for m, name in enumerate(models)}
        time = sum(overrun.time for overrun in own) / PER_UNIT
        found.append(
            Bottleneck(names[station, side], len(own), time, (*after.most_common(),), bears)
        )
    return tuple(sorted(found, key=lambda bottleneck: -bottleneck.time))


def _bears(routines: Routines, station: int, side: int, model: int, pace: Pace) -> int | None:
    run = simulate([[routines.at(station, model)]] * LONGEST_RUN, pace)
    return next((o.product for halt in run.halts for o in halt.overruns if o.side == side), None)
