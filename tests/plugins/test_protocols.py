"""The protocols are the whole contract, for talb and for a type checker."""

import inspect
import re
import threading
from pathlib import Path

import attrs
import pytest

import talbcore

CORE = Path(talbcore.__file__).parent
TYPED = """
from typing import ClassVar

import attrs
import talbcore


@attrs.frozen
class Plain:
    name: ClassVar[str] = "plain"

    def run(self, search: talbcore.Search) -> None: ...


@attrs.frozen
class Wrong(talbcore.Rule):
    name = "wrong"
    names_stations = "yes"  # wrong

    def least_time(self) -> list[float]:  # wrong
        return []


talbcore.solve(talbcore.example(), Plain())
talbcore.solve(talbcore.example(), decoder=Plain())  # wrong
"""


def test_mypy_checks_optional_members_and_demands_none(tmp_path):
    api = pytest.importorskip("mypy.api")
    (tmp_path / "plugin.py").write_text(TYPED)
    report, _, _ = api.run([str(tmp_path / "plugin.py"), "--follow-imports=silent"])
    wrong = [n for n, line in enumerate(TYPED.split("\n"), 1) if line.endswith("# wrong")]
    assert sorted(set(map(int, re.findall(r"plugin.py:(\d+): error", report)))) == wrong, report


def test_each_optional_method_that_talb_asks_for_is_declared():
    kinds = [getattr(talbcore, kind) for kind in ("Rule", "Objective", "Reader", "Writer")]
    declared = {name for kind in kinds for name, _ in inspect.getmembers(kind, inspect.isfunction)}
    files = [*CORE.rglob("*.py"), *CORE.parent.glob("plugins/*/talb_*/**/*.py")]
    asked = {m for f in files for m in re.findall(r'offers\(.+?, "(\w+)"\)', f.read_text("utf-8"))}
    assert {"least_time", "write_invalid"} <= asked <= declared


@attrs.frozen
class Slow(talbcore.Rule):
    """Each task takes one more."""

    name = "slow"

    def add_time(self, turn):
        turn.lengthen(1)

    def added_time(self, problem, step, earlier):
        return talbcore.Added(longer=1)


def test_a_base_class_gives_a_component_no_optional_method(line_of):
    assert [m for m in ("add_time", "allows", "time_step") if talbcore.offers(Slow(), m)] == [
        "add_time"
    ]
    problem = talbcore.amend(line_of("a:3L b:4L", mated_stations=1), rules=[Slow])
    assert talbcore.solve(problem, "rpw").cycle_time == 9


@attrs.frozen
class Unused(talbcore.Objective):
    """How many tasks are on the right."""

    name = "on-the-right"
    lowest_cost = 0

    def cost(self, schedule):
        return sum(schedule.side_of(task) for task in range(schedule.size))


def test_any_goal_can_be_proven_by_its_lowest_cost(line_of):
    problem = talbcore.amend(line_of("a:3L b:4L", cycle_time=7), then=[Unused])
    assert talbcore.solve(problem, "hill-climb", max_evaluations=50).status == "optimal"


@pytest.mark.parametrize("algorithm", ["hill-climb", None])
def test_another_thread_can_stop_a_run(algorithm):
    problem = talbcore.generate(300, seed=1, models=3, restrictions=5, mated_stations=20)
    stop, has_line, results = threading.Event(), threading.Event(), []

    def work():
        def on_progress(progress):
            if progress.best:
                has_line.set()

        options = {"time_limit": 600, "on_progress": on_progress, "stop": stop}
        results.append(talbcore.solve(problem, algorithm, seed=1, **options))

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    assert has_line.wait(500)
    stop.set()
    thread.join(120)
    assert results[0].interrupted
    assert not talbcore.check(problem, results[0].solution)


@pytest.mark.parametrize(
    "data", [[], {}, {"type": "Result", "value": {}}, {"format": 2}, {"type": "list", "value": []}]
)
def test_what_is_no_problem_is_refused(data):
    with pytest.raises(talbcore.InputError, match="not a problem's JSON"):
        talbcore.problem_from_json(data)
