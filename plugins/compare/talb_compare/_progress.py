"""Shows how far a comparison has come, on standard error."""

import datetime
import time
from types import TracebackType

import rich.console
import rich.progress

from talb_compare._document import notice

_LOG_SECONDS = 60


def duration(seconds: float) -> str:
    return str(datetime.timedelta(seconds=round(seconds)))


class Progress:
    """A live bar on a terminal, a line a minute in a log. Runs weigh as much as their budgets."""

    def __init__(self, runs: int, weight: float, *, quiet: bool) -> None:
        self._console = rich.console.Console(stderr=True, quiet=quiet, highlight=False)
        self._bar = rich.progress.Progress(
            rich.progress.TimeElapsedColumn(),
            rich.progress.BarColumn(),
            rich.progress.TextColumn("{task.description}"),
            console=self._console,
            transient=True,
            refresh_per_second=2,
            disable=quiet or not (self._console.is_terminal or self._console.is_jupyter),
        )
        self._task = self._bar.add_task(f"0 of {runs:,} runs", total=weight)
        self._runs, self._weight = runs, weight
        self._done, self._failed, self._done_weight = 0, 0, 0.0
        self._started = self._logged = time.monotonic()

    def __enter__(self) -> "Progress":
        self._bar.__enter__()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def say(self, text: str) -> None:
        if not self._console.quiet:
            notice(text)

    def advance(self, weight: float, *, failed: bool) -> None:
        self._done += 1
        self._failed += failed
        self._done_weight += weight
        now = time.monotonic()
        left = (now - self._started) * max(self._weight / self._done_weight - 1, 0)
        failures = f", {self._failed:,} failed" if self._failed else ""
        text = f"{self._done:,} of {self._runs:,} runs{failures}, about {duration(left)} left"
        self._bar.update(self._task, completed=self._done_weight, description=text)
        if self._bar.disable and now > self._logged + _LOG_SECONDS:
            self._logged = now
            self.say(text)
