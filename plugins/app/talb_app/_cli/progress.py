"""Progress on standard error: live on a terminal, plain lines elsewhere."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from talb_app._cli.inputs import notice
from talb_app._cli.terminal import console
from talbcore._model.problem import Problem
from talbcore._search.result import Progress
from talbcore._words import counted

if TYPE_CHECKING:
    from rich.console import RenderableType

_COMPILING = "Compiling kernels. This is done once for each, outside the time limit."
_PLAIN_EVERY = 1.0


def _standing(problem: Problem, progress: Progress) -> str:
    best, bound = progress.best, progress.lower_bound
    if best is None:
        return f"no line yet  bound {bound}"
    if problem.front:
        ranges = [
            f"{goal.name} {min(values):.6g}"
            + (f" to {max(values):.6g}" if len(set(values)) > 1 else "")
            for goal, values in zip(problem.front, zip(*progress.front, strict=True), strict=False)
        ]
        return "  ".join([counted(len(progress.front), "line"), *ranges])
    if problem.type == "I":
        value, found = (
            float(best.stations),
            f"{best.mated_stations} mated, {counted(best.stations, 'station')}",
        )
    else:
        value, found = float(best.cycle_time), f"cycle {best.cycle_time}"
    for goal, figure in zip(problem.goals, best.goals, strict=True):
        found += f", {goal.name} {figure:.6g}"
    return f"best {found}  bound {bound}  gap {value / float(bound) - 1:.2%}"


def _pace(progress: Progress, seconds_since: float = 0.0) -> str:
    if not progress.seconds or not progress.spent:
        return ""
    left = max(0.0, progress.seconds * (1 / progress.spent - 1) - seconds_since)
    return f"{progress.evaluations / progress.seconds:,.0f} evaluations/s  {left:.0f} s left"


class _Plain:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._said = ""
        self._said_at = -math.inf
        self._has_announced = False

    def __call__(self, progress: Progress) -> None:
        if progress.compiling and not self._has_announced:
            self._has_announced = True
            notice(_COMPILING)
        standing = _standing(self._problem, progress)
        due = progress.seconds - self._said_at >= _PLAIN_EVERY
        if progress.best and due and standing != self._said:
            self._said, self._said_at = standing, progress.seconds
            notice(f"{progress.seconds:6.1f} s  {standing}  {_pace(progress)}")


class _Live:
    def __init__(self, problem: Problem) -> None:
        from rich.spinner import Spinner

        self._problem = problem
        self._latest: tuple[Progress, float] | None = None
        self._spinner = Spinner("dots", style="cyan")

    def __call__(self, progress: Progress) -> None:
        self._latest = progress, time.monotonic()

    def __rich__(self) -> "RenderableType":
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        if self._latest is None or self._latest[0].compiling:
            self._spinner.update(text=Text(_COMPILING[:-1] if self._latest else "Starting"))
            return self._spinner
        progress, when = self._latest
        self._spinner.update(text=Text(_standing(self._problem, progress), "bold"))
        pace = Table.grid(padding=(0, 2))
        bar = ProgressBar(1.0, progress.spent, width=30, complete_style="cyan")
        pace.add_row(bar, Text(_pace(progress, time.monotonic() - when), "dim"))
        return Group(self._spinner, pace)


@contextlib.contextmanager
def progress_display(problem: Problem) -> Iterator[Callable[[Progress], None]]:
    """Shows a run on standard error, as `talb solve` does. It yields `on_progress` for `solve`.

    Args:
        problem: The one that is being solved, for its type and its goals.
    """
    if not sys.stderr.isatty():
        yield _Plain(problem)
        return
    from rich.live import Live

    view = _Live(problem)
    screen = console(stderr=True)
    with Live(view, console=screen, transient=True, refresh_per_second=8, redirect_stdout=False):
        yield view
