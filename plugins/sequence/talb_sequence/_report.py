"""What `sequence` returns."""

from pathlib import Path
from typing import Any

import attrs

from talb_sequence._day import Floats
from talb_sequence._products import Product
from talb_sequence._stops import Bottleneck, Stop
from talbcore import Problem, Solution

_FORMAT = 1


@attrs.frozen(kw_only=True, eq=False, repr=False)
class BuildSequence:
    """A day's products in their order, and how they run. Times are in the problem's unit."""

    problem: Problem
    plan: Solution
    window: float
    """As a share of the cycle time."""
    products: tuple[Product, ...]
    """One for each unit, with its `order`, and the tasks that it is `without` or has `drawn`."""
    given_positions: tuple[int, ...]
    """Where each of these stood in the given order, from 0."""
    stops: tuple[Stop, ...]
    """Each has a `start`, a `time`, and `causes` with a `station` and the product's `position`."""
    bottlenecks: tuple[Bottleneck, ...]
    """The stations that stop the line, and how many of each model in a row each `bears`."""
    drift: dict[str, Floats]
    """By station and position: how far past the end of the cycle the worker is done."""
    given_stop_time: float
    given_stops: int
    random_stop_time: float | None
    """The mean of `random_orders` shuffles, or `None` if the run was interrupted before them."""
    random_orders: int
    as_given: bool
    max_shift: int | None
    is_optimal: bool
    """It is proven that no sequence within `max_shift` stops less, or as long with less drift."""
    seed: int
    evaluations: int
    seconds: float
    interrupted: bool
    notices: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<BuildSequence: {len(self.products)} units, stop time {self.stop_time}>"

    @property
    def sequence(self) -> list[Any]:
        """The order's id for each unit."""
        return [product.order.id for product in self.products]

    @property
    def stop_time(self) -> float:
        return round(sum(stop.time for stop in self.stops), 6)

    @property
    def lost_units(self) -> float:
        """How many products the line could have built while it stood."""
        return round(self.stop_time / float(self.plan.cycle_time), 6)

    @property
    def total_drift(self) -> float:
        return round(sum(float(drift.sum()) for drift in self.drift.values()), 6)

    def to_json(self) -> dict[str, Any]:
        """What `talb sequence --json` prints."""
        status = "optimal" if self.is_optimal else "feasible"
        return {
            "format": _FORMAT,
            "status": "as given" if self.as_given else status,
            "stop_time": self.stop_time,
            "stops": len(self.stops),
            "sequence": self.sequence,
            "lost_units": self.lost_units,
            "drift": self.total_drift,
            "as_given": {"stop_time": self.given_stop_time, "stops": self.given_stops},
            "random": {"stop_time": self.random_stop_time, "orders": self.random_orders},
            "stations": [
                bottleneck._asdict()
                | {"after": [{"models": list(m), "stops": n} for m, n in bottleneck.after]}
                for bottleneck in self.bottlenecks
            ],
            "each_stop": [
                stop._asdict()
                | {"causes": [c._asdict() | {"position": c.position + 1} for c in stop.causes]}
                for stop in self.stops
            ],
            "cycle_time": float(self.plan.cycle_time),
            "unit": self.problem.unit,
            "window": self.window,
            "max_shift": self.max_shift,
            "seed": self.seed,
            "evaluations": self.evaluations,
            "seconds": round(self.seconds, 3),
            "interrupted": self.interrupted,
            "notices": list(self.notices),
        }

    def write(self, path: str | Path) -> None:
        """Write it, whole or not at all, as .html, .xlsx, .csv or .json."""
        from talb_sequence._writing import write

        write(self, Path(path))
