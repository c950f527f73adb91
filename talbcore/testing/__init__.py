"""The conformance suite. A plugin's tests call `talbcore.testing.conform(MyComponent)`."""

from collections.abc import Mapping, Sequence
from typing import Any

from talbcore._errors import TalbError
from talbcore._plugins.components import REQUIRED_METHODS, methods_of
from talbcore._plugins.registry import registry
from talbcore._protocols.component import offers
from talbcore.testing import _checks
from talbcore.testing._bench import Bench, Failure

__all__ = ["ConformanceError", "conform"]

_KINDS = ("algorithm", "encoding", "decoder", "objective", "operator", "rule")


class ConformanceError(AssertionError):
    """Lists each check that a component failed, and what to fix."""


def conform(
    component: Any, *, evaluations: int = 400, data: Mapping[str, Sequence[object]] | None = None
) -> None:
    """Check a component on small problems of each kind that it declares.

    Raises `ConformanceError`, which says what to fix.

    Args:
        component: A class or an object.
        evaluations: The budget of each run.
        data: For each column that the component reads, values that are dealt out to the tasks.
    """
    __tracebackhide__ = True
    title = getattr(component, "name", repr(component))
    has = {k: [offers(component, m) for m in methods_of(k, component)] for k in _KINDS}
    kind = max(_KINDS, key=lambda k: (all(has[k]), any(has[k])))
    if not any(has[kind]):
        wanted = "; ".join(f"{k}: {', '.join(REQUIRED_METHODS[k])}" for k in _KINDS)
        raise ConformanceError(f"{title} has none of the methods of a component ({wanted})")
    try:
        bench = Bench(kind, registry().create(kind, component), evaluations, data or {})
    except TalbError as error:
        raise ConformanceError(str(error)) from None
    failures: dict[str, str] = {}
    for check in _checks.for_kind(kind, bench.component):
        try:
            check(bench)
        except (Failure, TalbError) as error:
            if "no column of task data" in str(error):
                hint = 'Give conform() its values, as in data={"Strain": [1, 4, 2.5]}'
                raise ConformanceError(f"{kind} {title!r}: {error} {hint}") from None
            failures.setdefault(str(error), check.__name__.strip("_").replace("_", " "))
            if getattr(error, "fatal", False):
                break
    if failures:
        lines = "".join(f"\n- {name}: {cause}" for cause, name in failures.items())
        raise ConformanceError(f"{kind} {title!r} does not conform:{lines}")
