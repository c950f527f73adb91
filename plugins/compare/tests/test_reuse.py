"""Which stored runs count as the same run."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import attrs
import pytest

import talb_compare
import talbcore
from talb_compare._planning.identity import instance_key
from talb_compare._planning.planner import prepare
from talb_compare._planning.reading import experiment_of
from talb_compare._running.runner import Execution, preview
from talb_compare._storing.store import Outcome

CELL = """
from typing import ClassVar
import attrs, dataclasses, functools, talbcore

TRIES = 3

class Schedule:
    def __init__(self):
        self.length = 11

@attrs.define
class Pace:
    start: int = attrs.field(default=12, converter=lambda start: start + 13)
    moves: set = attrs.Factory(lambda: {"swap", "insert"})

@dataclasses.dataclass(frozen=True)
class Memory:
    kept: list = dataclasses.field(default_factory=lambda: [14])

def restart(search):
    Schedule(), Pace(), Memory()
    return search.evaluate(search.random_genome())

@attrs.frozen
class Sampling:
    name: ClassVar[str] = "sampling"
    hidden: int = attrs.field(init=False, default=15)

    @functools.cached_property
    def more(self):
        return 16

    def run(self, search):
        for _ in range(TRIES):
            restart(search)
"""


def notebook(cell):
    namespace = {"__name__": "__main__"}
    exec(cell, namespace)
    return namespace["Sampling"]()


def keys(problems, algorithms, choices=(), **settings):
    settings = {"runs": 2, "max_evaluations": 50} | settings
    choices = {"algorithm": algorithms, **dict(choices)}
    plan = prepare(experiment_of(problems, **choices, **settings)).plan
    return {key for *_, key in plan.runs()}


def test_more_methods_instances_or_runs_keep_the_earlier_runs(generated):
    few = keys(generated(12), "hill-climb")
    many = keys(
        [generated(11), generated(12, name="renamed")], ["rpw", "hill-climb:patience=200"], runs=3
    )
    assert few < many
    assert len(many) == 12


def test_any_change_that_could_alter_a_run_makes_a_new_one(generated):
    problem = generated(12)
    first, *others = problem.tasks
    longer = attrs.evolve(problem, tasks=[attrs.evolve(first, times=first.times[0] + 1), *others])
    variants = [
        keys(problem, "hill-climb"),
        keys(longer, "hill-climb"),
        keys(attrs.evolve(problem, tasks=[*others, first]), "hill-climb"),
        keys(problem.with_goal(mated_stations=3), "hill-climb"),
        keys(problem, "hill-climb:patience=7"),
        keys(problem, "hill-climb", {"iterative": False}),
        keys(problem, "hill-climb", seed=1),
        keys(problem, "hill-climb", max_evaluations=51),
    ]
    assert len(set().union(*variants)) == 2 * len(variants)


@pytest.mark.parametrize(
    "edit",
    [
        *[("TRIES = 3", "TRIES = 4"), ("random_genome", "initial_genome")],
        *[("(TRIES)", "(1, TRIES)"), ("swap", "reverse")],
        *[(str(number), "99") for number in range(11, 17)],
    ],
    ids=lambda edit: edit[0],
)
def test_editing_a_notebook_cell_makes_a_new_method(generated, edit):
    problem = generated(12)
    assert keys(problem, notebook(CELL)) == keys(problem, notebook("\n\n# again\n" + CELL))
    assert keys(problem, notebook(CELL)).isdisjoint(keys(problem, notebook(CELL.replace(*edit))))


def test_editing_a_helpers_cached_property_makes_a_new_method(generated):
    cell = CELL.replace("def __init__", "@functools.cached_property\n    def steps")
    before, after = (keys(generated(12), notebook(it)) for it in (cell, cell.replace("11", "99")))
    assert before.isdisjoint(after)


def test_a_notebook_keeps_its_method_after_a_restart():
    script = CELL + "from talb_compare._planning.loose_code import outline\n"
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script + "print(outline(Sampling()))"],
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second


def test_a_notebook_runs_only_what_is_new(generated, tmp_path, capsys):
    options = {"runs": 2, "max_evaluations": 50, "store": tmp_path / "runs.sqlite"}
    first = talb_compare.compare(generated(30), notebook(CELL), **options)
    assert [run["evaluations"] for run in first.runs] == [3, 3]
    second = talb_compare.compare(generated(30), [notebook(CELL), "rpw"], name="both", **options)
    assert "2 runs stored, 2 to do" in capsys.readouterr().err
    assert [run["seconds"] for run in second.runs[:2]] == [run["seconds"] for run in first.runs]
    assert talb_compare.report(options["store"]).runs == second.runs
    assert talb_compare.report(options["store"], "comparison").runs == first.runs


def test_failed_runs_are_done_again_only_on_request(stocked, generated):
    store = stocked({"a": [[Outcome(status="failed", error="no"), 100]]})
    settings = {"runs": 2, "max_evaluations": 100}
    choices = {"algorithm": "hill-climb:patience=1"}
    prepared = prepare(experiment_of(generated(10), **choices, **settings))
    assert "0 to do" in next(preview(prepared, store, Execution()))
    assert "1 to do" in next(preview(prepared, store, Execution(retry_failed=True)))


def test_the_keys_of_format_1_never_change():
    problem = talbcore.Problem(
        [talbcore.Task(1, "1.5", "L"), talbcore.Task(2, 2)], [(1, 2)], cycle_time=4
    )
    (key,) = keys(problem, "rpw", runs=1)
    assert (key.instance, key.budget, key.seed) == (
        "b81c8f8a9c2af0d5",
        "max_evaluations=50",
        983884105,
    )


@pytest.mark.parametrize(
    ("statement", "fault"),
    [("PRAGMA user_version = 5", "store format 5"), ("PRAGMA application_id = 0", "not a store")],
)
def test_another_format_or_database_is_refused_untouched(stocked, generated, statement, fault):
    store = stocked({"a": [[100]]})
    with closing(sqlite3.connect(store)) as connection:
        connection.execute(statement)
    before = store.read_bytes()
    with pytest.raises(talbcore.InputError, match=fault):
        talb_compare.compare(generated(10), "rpw", store=store)
    assert store.read_bytes() == before


def test_a_file_that_is_no_database_is_refused(tmp_path):
    (tmp_path / "notes").write_text("these are my notes, and no database")
    with pytest.raises(talbcore.InputError, match="notes: cannot be used as a store"):
        talb_compare.report(tmp_path / "notes")


def test_a_librarys_version_counts_and_so_does_its_absence(generated, tmp_path, monkeypatch):
    leaning = notebook(CELL.replace("    def run", '    libraries = ("solver",)\n\n    def run'))
    found = [keys(generated(12), leaning)]
    for version in ("9.15", "9.16"):
        about = tmp_path / version / f"solver-{version}.dist-info"
        about.mkdir(parents=True)
        (about / "METADATA").write_text(f"Name: solver\nVersion: {version}\n")
        monkeypatch.syspath_prepend(about.parent)
        found.append(keys(generated(12), leaning))
    assert len(set().union(*found)) == 6


@pytest.mark.parametrize("algorithm", ["cpsat", "mip", "auto"])
def test_or_tools_counts_for_the_methods_that_use_it(generated, algorithm):
    ortools = pytest.importorskip("ortools")
    pytest.importorskip("talb_beam")
    prepared = prepare(experiment_of(generated(9), algorithm=algorithm))
    (method,) = prepared.methods.values()
    assert method.description["versions"]["ortools"] == ortools.__version__


SIDE_FILE = """
from pathlib import Path
from typing import ClassVar
import attrs, numpy, talbcore

@talbcore.struct
class Tables:
    most: int

@attrs.frozen
class Sampling:
    name: ClassVar[str] = "sided"
    _held: object = None
    _scratch: object = None

    def prepare(self, problem):
        most = int(Path("most.txt").read_text())
        return attrs.evolve(self, held=HOLDER, scratch=numpy.random.random(3))

    def allows(self, line, task, side): ...
    def violations(self, problem, solution): ...
    def cost(self, schedule): ...
"""


@pytest.mark.parametrize("role", ["rules", "then", "objective"])
@pytest.mark.parametrize(
    "holder", ["most", "numpy.r_[0:5000, most, 0:5000]", "Tables(most=most)", "{'a': [most]}"]
)
def test_what_a_component_prepares_from_a_file_counts(
    generated, tmp_path, monkeypatch, role, holder
):
    monkeypatch.chdir(tmp_path)
    part, found = notebook(SIDE_FILE.replace("HOLDER", holder)), []
    for most in "343":
        (tmp_path / "most.txt").write_text(most)
        found.append(keys(generated(12), "hill-climb", {role: part}))
    assert found[0] == found[2]
    assert found[0].isdisjoint(found[1])
    assert {key.seed for key in found[0]} == {key.seed for key in found[1]}


def test_a_new_field_counts_only_where_it_is_set(generated):
    @attrs.frozen(slots=False)
    class Later(talbcore.Problem):
        heat: int = attrs.field(default=0, kw_only=True)

    @attrs.frozen
    class LaterTask(talbcore.Task):
        noise: int = 0

    def key(heat=0, noise=0):
        tasks = [LaterTask(it.id, it.times, it.side, noise=noise) for it in plain.tasks]
        return instance_key(Later(tasks, plain.precedence, mated_stations=4, heat=heat))

    plain = generated(12)
    assert key() == instance_key(plain)
    assert len({key(), key(heat=1), key(heat=2), key(noise=1)}) == 4


def test_the_key_of_a_problem_with_rules_never_changes():
    pytest.importorskip("talb_rules")
    tasks = [talbcore.Task(1, "1.5", "L", data={"Strain": 2}), talbcore.Task(2, 2)]
    terms = {"rules": "limit:column=Strain,most=3", "then": "smoothness"}
    problem = talbcore.amend(talbcore.Problem(tasks, cycle_time=4), **terms)
    running = talbcore.amend(problem, current=[(1, 1, "L"), (2, 1, "R")], max_moves=1)
    assert instance_key(problem) == "b7a43b2a6ac8db18"
    assert instance_key(running) == "9b9dfc70c70e4a2e"
