"""Exact methods on OR-Tools: a constraint program, and the papers' integer programs."""

import importlib
from typing import ClassVar

import attrs

import talbcore

TALB_API = 4


def _load_solver() -> None:
    """Loading OR-Tools takes most of a second, so do it before the run's clock starts."""
    importlib.import_module("talb_exact._driver")


@attrs.frozen
class ConstraintProgram:
    """CP-SAT on optional intervals. It proves optima, and names restrictions that conflict."""

    name: ClassVar[str] = "cpsat"
    builds_lines: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = ("overload", "choices")
    libraries: ClassVar[tuple[str, ...]] = ("ortools",)

    def __attrs_post_init__(self) -> None:
        _load_solver()

    def run(self, search: talbcore.Search) -> None:
        from talb_exact import _driver, _intervals

        _driver.solve(search, _intervals.IntervalModel)


@attrs.frozen
class IntegerProgram:
    """The published integer programs for types I and II, for small lines."""

    name: ClassVar[str] = "mip"
    citation: ClassVar[str] = "Tang et al. 2015, section 3; Li et al. 2016, section 3"
    builds_lines: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = ("overload",)
    libraries: ClassVar[tuple[str, ...]] = ("ortools",)

    def __attrs_post_init__(self) -> None:
        _load_solver()

    def run(self, search: talbcore.Search) -> None:
        from talb_exact import _driver, _linear

        _driver.solve(search, _linear.LinearModel)


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [ConstraintProgram, IntegerProgram]
