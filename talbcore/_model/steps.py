"""What the checker's half of a rule that takes time is shown, and what it answers."""

import attrs

from talbcore._model.task import Task


@attrs.frozen
class Step:
    """One task, as it is done on one model. Times are in the user's units."""

    task: Task
    mated_station: int
    """From 1."""
    side: str
    model: int | None
    """From 0, or `None` for the average product of a problem with an overload."""
    start: float
    finish: float
    setup: float = 0.0
    """The set-up before it."""
    closing: float = 0.0
    """The set-up after it, if it is the last of its station."""
    choice: str = attrs.field(default="", kw_only=True)
    """The name of its station's option, where a rule chooses and the line says."""

    @property
    def time(self) -> float:
        return round(self.finish - self.start, 9)


@attrs.frozen(kw_only=True)
class Added:
    """The time that a rule adds to a step, in the user's units. None of it may be negative."""

    setup: float = attrs.field(default=0.0, converter=float)
    """Before the task. It does not count for the first task of a station."""
    closing: float = attrs.field(default=0.0, converter=float)
    """After the task. It counts only if this turns out to be the last task of its station."""
    not_before: float = attrs.field(default=0.0, converter=float)
    """The moment until which the task has to wait."""
    longer: float = attrs.field(default=0.0, converter=float)
    """What the task itself takes more."""

    def __attrs_post_init__(self) -> None:
        for time in (self.setup, self.closing, self.not_before, self.longer):
            if not 0 <= time < 1e12:
                raise ValueError(f"it gave {self}, but a rule can only add time")
