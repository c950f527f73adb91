"""Runs the component under test, so that even one that never stops gets a verdict."""

import concurrent.futures
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar
from unittest import mock

import attrs

from talbcore._errors import InputError, TalbError
from talbcore._kernels.jit.compiling import compiling
from talbcore._model.problem import Problem
from talbcore._protocols.component import Component, declared, offers
from talbcore._protocols.method import Operator
from talbcore._search.result import Result
from talbcore._search.search import Search, Stop
from talbcore._search.solve import solve
from talbcore.testing._problems import problems

PATIENCE_SECONDS = 60.0
_MOST_STOPS = 1000


class Failure(Exception):  # noqa: N818
    def __init__(self, advice: str, *, fatal: bool = False) -> None:
        super().__init__(advice)
        self.fatal = fatal
        """Whether further checks would be unsafe or pointless."""


@attrs.frozen
class Probe:
    """An algorithm that hands the search to a check."""

    name: ClassVar[str] = "conformance-probe"
    _body: Callable[[Search], None]

    def run(self, search: Search) -> None:
        self._body(search)


class Bench:
    def __init__(
        self, kind: str, component: Any, evaluations: int, data: Mapping[str, Sequence[object]]
    ) -> None:
        self._data = data
        self.kind, self.component, self.evaluations = kind, component, evaluations

    def problems(self, containing: str = "") -> dict[str, Problem]:
        types = declared(Component, self.component).problem_types
        found = problems(self._data, with_current=self.kind == "objective")
        return {
            t: p for t, p in found.items() if p.type in types and containing in t and self.suits(p)
        }

    def suits(self, problem: Problem) -> bool:
        """Not if it has a cycle time that is too short for all of a rule's options."""
        if problem.type == "II" or not offers(self.component, "station_options"):
            return True
        endless = attrs.evolve(problem.with_goal(mated_stations=2), rules=[self.component])
        try:
            endless.with_goal(cycle_time=problem.cycle_time)
        except InputError:
            return False
        return True

    def solve(self, problem: Problem, component: Any = None, **options: Any) -> Result:
        """One seeded run in which the component takes part."""
        component = component or self.component
        defaults: dict[str, Any] = {"seed": 1, "workers": 1, "max_evaluations": self.evaluations}
        if self.kind == "operator":
            defaults["algorithm"] = Probe(lambda search: _vary(search, component))
        elif self.kind == "rule":
            problem = attrs.evolve(problem, rules=[component])
            defaults["algorithm"] = "hill-climb:patience=2"
        else:
            defaults |= {"algorithm": "hill-climb:patience=2", self.kind: component}
        return _guarded(lambda: solve(problem, **defaults | options))


def _vary(search: Search, operator: Operator) -> None:
    move = search.operator(operator)
    while True:
        parents = [search.random_genome() for _ in range(declared(Operator, operator).parents)]
        search.evaluate(move(*parents))


def _guarded(run: Callable[[], Result]) -> Result:
    outcome: concurrent.futures.Future[Result] = concurrent.futures.Future()
    stops = 0

    def count_stop(_: Stop) -> None:
        nonlocal stops
        stops += 1
        if stops > _MOST_STOPS and not outcome.done():
            advice = "it goes on after the run has ended. Catch Exception, never BaseException"
            outcome.set_exception(Failure(f"{advice} or with a bare `except:`", fatal=True))
            threading.Event().wait()

    def work() -> None:
        try:
            outcome.set_result(run())
        except BaseException as error:
            # A check's own verdict comes wrapped, as if it were the probe's fault.
            is_verdict = isinstance(error, TalbError) and isinstance(error.__cause__, Failure)
            outcome.set_exception(error.__cause__ if is_verdict else error)

    with mock.patch.object(Stop, "__init__", count_stop):
        threading.Thread(target=work, daemon=True).start()
        deadline = compiling.clocks()[0] + PATIENCE_SECONDS
        while not concurrent.futures.wait([outcome], timeout=0.1).done:
            if compiling.clocks()[0] > deadline:
                advice = "it ran far past its budget. Call search.evaluate() or search.checkpoint()"
                raise Failure(f"{advice} in every loop, and let every loop end", fatal=True)
    return outcome.result()
