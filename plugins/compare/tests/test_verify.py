"""A reviewer checks a study from its store alone."""

import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path, PureWindowsPath
from typing import ClassVar

import attrs
import pytest

import talb_compare
import talbcore
from talb_compare._planning.identity import instance_key
from talb_compare._storing import store as store_module
from talb_compare._storing.store import open_store
from talbcore import problem_from_json, problem_to_json

pytest.importorskip("talb_rules")
pytestmark = pytest.mark.usefixtures("in_process")
LIMIT = "limit:column=Strain,most=9"
BUDGET = {"runs": 2, "max_evaluations": 30, "quiet": True}


def strained(name, seed, **given):
    problem = talbcore.generate(12, seed=seed, **given)
    tasks = [
        attrs.evolve(task, times=[time / 4 for time in task.times], data={"Strain": row % 4})
        for row, task in enumerate(problem.tasks)
    ]
    return attrs.evolve(problem, tasks=tasks, name=name)


def problems():
    return [
        strained("plain", 1, mated_stations=3),
        talbcore.amend(
            strained("ruled", 2, cycle_time=100, models=2), rules=LIMIT, then="smoothness"
        ),
    ]


@pytest.fixture(scope="module")
def original(tmp_path_factory, in_process):
    store = tmp_path_factory.mktemp("author") / "runs.sqlite"
    talb_compare.compare(problems(), ["hill-climb", "comsoal"], store=store, **BUDGET)
    return store


@pytest.fixture
def store(original, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copy(original, tmp_path / "study #1?.sqlite")


def alter(store, table, column, change, row=1):
    """`change` edits the cell's JSON in place."""
    with closing(sqlite3.connect(store)) as sql, sql:
        (cell,) = sql.execute(f"SELECT {column} FROM {table} WHERE rowid = {row}").fetchone()
        packed = isinstance(cell, bytes)
        change(content := json.loads(zlib.decompress(cell) if packed else cell))
        cell = zlib.compress(json.dumps(content).encode()) if packed else json.dumps(content)
        sql.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = {row}", [cell])


def execute(store, statement):
    with closing(sqlite3.connect(store)) as sql:
        sql.executescript(statement)


def findings(store, **options):
    found = talb_compare.verify(store, **options)
    assert not found["verified"]
    return "\n".join("{subject}: {cause}".format(**one) for one in found["findings"])


def test_a_store_that_is_copied_alone_verifies_and_stays_as_it_is(store, talb):
    before = store.read_bytes()
    shown = talb("verify", store, "--rerun", "all")
    assert shown.stdout.splitlines() == [
        "Done again: 8 runs.",
        "Verified: 8 runs stored; 8 agree, 0 differ, 0 unchecked.",
    ]
    assert shown.exit_code == 0
    assert json.loads(talb("verify", store, "--rerun", 3, "--json").stdout)["repeated"] == 3
    assert (store.read_bytes(), list(store.parent.iterdir())) == (before, [store])


def test_a_problem_comes_back_whole():
    running = [(task.id, 1 + row // 4, "L") for row, task in enumerate(problems()[0].tasks)]
    for problem in [
        *problems(),
        talbcore.example(),
        talbcore.amend(problems()[0], rules="walk:column=Strain,pace=1.2"),
        talbcore.amend(problems()[0], current=running, max_moves=9, minimise="smoothness"),
        talbcore.amend(problems()[1], front=["stations", "cycle-time", "smoothness"]),
    ]:
        back = problem_from_json(json.loads(json.dumps(problem_to_json(problem))))
        assert (back, back.name, back.unit) == (problem, problem.name, problem.unit)
        assert instance_key(back) == instance_key(problem)


def test_every_feature_of_a_problem_survives_the_store(tmp_path):
    plain = strained("all", 3, mated_stations=3, models=2, left=0, right=0)
    first, second, *others = plain.tasks
    tasks = [attrs.evolve(first, crew=2), attrs.evolve(second, rates="0.3"), *others]
    matrix = {(one.id, other.id): "0.5" for one in tasks for other in tasks}
    problem = attrs.evolve(plain, tasks=tasks, setups=talbcore.Setups(matrix, matrix))
    terms = {"at_most": {"peak:column=Strain": 12}, "overload": "25%", "close": "3R"}
    store = tmp_path / "runs.sqlite"
    report = talb_compare.compare(problem, "hill-climb", store=store, **terms, **BUDGET)
    assert all(run["stations"] for run in report.runs)
    said = "held to set-up times, the overload 25% and a cap of 12 on peak:column=Strain"
    assert said in " ".join(repr(report).split())
    with open_store(store) as opened:
        assert problem_from_json(opened.problem(*opened.problem_keys())) == talbcore.amend(
            problem, **terms
        )
    assert talb_compare.verify(store, rerun="all")["verified"]
    alter(store, "problems", "problem", lambda it: it["value"].pop("setups"))
    assert "instance all: it was altered" in findings(store)


def test_an_altered_figure_is_named(store, talb):
    execute(store, "UPDATE runs SET cycle_time = 1.5 WHERE rowid = 1")
    shown = talb("verify", store)
    assert shown.exit_code == 1
    assert shown.stdout.startswith("Differs: hill-climb on plain, seed ")
    assert "the store gives cycle time 1.5, but the run's result has" in shown.stdout
    assert "7 agree, 1 differ" in shown.stdout


@pytest.mark.parametrize(
    ("cycle_time", "cause"), [(1, "its line is not valid"), (999, "not that of its line")]
)
def test_a_figure_that_is_altered_everywhere_is_found_by_its_line(store, cycle_time, cause):
    execute(store, f"UPDATE runs SET cycle_time = {cycle_time} WHERE rowid = 1")
    alter(store, "runs", "result", lambda result: result.update(cycle_time=cycle_time))
    alter(store, "runs", "trace", lambda trace: trace[-1].__setitem__(3, cycle_time))
    assert cause in findings(store)


@pytest.mark.parametrize(
    ("column", "row", "change", "cause"),
    [
        ("result", 1, lambda it: it["tasks"].pop(), "its line is not valid: task"),
        ("result", 1, lambda it: it["tasks"][0].update(start=[500]), "after the cycle time"),
        ("result", 1, lambda it: it["metrics"].update(efficiency=1), "gives efficiency 1, but"),
        ("result", 1, lambda it: it.update(seed=1), "the store gives seed"),
        ("result", 1, lambda it: it["settings"].update(max_evaluations=99), "max evaluations 30"),
        ("result", 1, lambda it: it["method"].update(algorithm="sa"), "algorithm hill-climb"),
        ("result", 1, lambda it: it.pop("tasks"), "it is damaged"),
        ("result", 3, lambda it: it["goals"].update(smoothness=0), "result gives smoothness 0"),
        ("trace", 3, lambda it: it[-1].__setitem__(6, 0), "its trace gives smoothness 0"),
        ("trace", 3, lambda it: it[-1].__setitem__(5, 1), "its trace gives stations 1"),
    ],
)
def test_an_altered_line_result_or_trace_is_named(store, column, row, change, cause):
    alter(store, "runs", column, change, row)
    assert cause in findings(store)
    assert talb_compare.verify(store)["differ"] == 1


def test_an_altered_instance_is_named_and_its_runs_do_not_pass(store):
    alter(store, "problems", "problem", lambda it: it["value"]["precedence"].pop())
    assert findings(store).startswith("instance plain: it was altered")
    assert talb_compare.verify(store)["agree"] == 4


@pytest.mark.parametrize(
    ("table", "column", "change", "cause"),
    [
        ("experiments", "plan", lambda it: it["instances"][0].update(bound=1), "gives bound 1"),
        ("experiments", "plan", lambda it: it["instances"][0]["seeds"].pop(0), "base seed 0"),
        ("experiments", "plan", lambda it: it.pop("methods"), "comparison: it is damaged"),
        ("methods", "description", lambda it: it.update(foresight=False), "method hill-climb: its"),
    ],
)
def test_an_altered_experiment_or_method_is_named(store, table, column, change, cause):
    alter(store, table, column, change)
    assert cause in findings(store)


def swap(part, *fields):
    def change(plan):
        first, second = plan[part][:2]
        for field in fields:
            first[field], second[field] = second[field], first[field]

    return change


@pytest.mark.parametrize("fields", [["label"], ["factors"], ["label", "factors"], ["keys"]])
@pytest.mark.parametrize(
    "methods",
    [
        'algorithm = ["hill-climb", "talbcore/comsoal"]',
        'algorithm = ["hill-climb", "hill-climb:patience=7"]',
        'algorithm = "hill-climb"\ngrid = { patience = [7, 8] }',
        'algorithm = "hill-climb"\nobjective = [{ II = "smoothness" }, "cycle-time"]',
        'algorithm = "hill-climb"\niterative = [true, false]',
        'algorithm = "hill-climb"\nforesight = [true, false]',
        'algorithm = "comsoal"\nlabel = "old"\n[[methods]]\nalgorithm = "rpw"\nlabel = "new"',
    ],
)
def test_runs_that_are_credited_to_another_method_are_found(tmp_path, methods, fields):
    talbcore.write_problem(talbcore.generate(8, seed=1, mated_stations=2), tmp_path / "line.txt")
    top = "runs = 1\nmax_evaluations = 5\ninstances = [{ files = 'line.txt' }]"
    (tmp_path / "study.toml").write_text(f"{top}\n[[methods]]\n{methods}")
    talb_compare.run_experiment(
        tmp_path / "study.toml", store=(store := tmp_path / "s"), quiet=True
    )
    assert talb_compare.verify(store)["verified"]
    alter(store, "experiments", "plan", swap("methods", *fields))
    assert "experiment study, method " in findings(store)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (swap("methods", "label"), "method comsoal: its runs are those of hill-climb"),
        (swap("instances", "name"), "instance ruled: it is the instance plain"),
        (lambda it: it["methods"][0].update(label="sa"), "which that label does not name"),
        (lambda it: it["methods"][1]["keys"].__setitem__(0, it["methods"][0]["keys"][0]), "it ran"),
        (lambda it: it["instances"][0].update(conditions=["set-up times"]), "not those that it"),
    ],
)
def test_a_false_name_in_an_experiment_is_found(store, change, cause):
    alter(store, "experiments", "plan", change)
    assert cause in findings(store)


def test_a_part_that_is_named_for_one_type_only_is_no_false_name(tmp_path):
    objectives = [{"II": "smoothness"}, {"I": "stations", "II": "cycle-time"}]
    store = tmp_path / "runs.sqlite"
    talb_compare.compare(problems(), "hill-climb", objectives=objectives, store=store, **BUDGET)
    assert talb_compare.verify(store)["verified"]


def test_runs_that_no_experiment_lists_are_mentioned(store, talb):
    alter(store, "experiments", "plan", lambda plan: plan["methods"].pop())
    assert "Note: no experiment lists 4 runs (" in (shown := talb("verify", store).stdout)
    assert "of comsoal" in shown
    assert talb_compare.verify(store)["unlisted"] == 4


def test_a_run_that_is_rewritten_as_failed_does_not_agree(store):
    execute(
        store, "UPDATE runs SET status = 'failed', result = NULL, stations = NULL WHERE rowid = 1"
    )
    assert "stored as failed, but has the figures" in findings(store)
    emptied = "cycle_time = NULL, mated_stations = NULL, evaluations = NULL, trace = '[]'"
    execute(store, f"UPDATE runs SET {emptied} WHERE rowid = 1")
    found = talb_compare.verify(store)
    assert (found["verified"], found["agree"], found["unchecked"]) == (False, 7, 1)
    assert "instead of failed" in findings(store, rerun="all")


def test_a_run_that_fails_again_agrees(tmp_path, monkeypatch):
    hill_climb = talbcore.registry().entry("algorithm", "hill-climb").component
    monkeypatch.setattr(hill_climb, "run", lambda self, search: 1 / 0)
    talb_compare.compare(problems()[0], ["hill-climb", "rpw"], store=tmp_path / "s", **BUDGET)
    assert talb_compare.verify(tmp_path / "s")["unchecked"] == 2
    assert talb_compare.verify(tmp_path / "s", rerun="all")["verified"]


def test_runs_without_a_line_are_mentioned(tmp_path, monkeypatch):
    hill_climb = talbcore.registry().entry("algorithm", "hill-climb").component
    monkeypatch.setattr(hill_climb, "run", lambda self, search: None)
    talb_compare.compare(problems()[0], ["hill-climb", "rpw"], store=tmp_path / "s", **BUDGET)
    notes = talb_compare.verify(tmp_path / "s")["notes"]
    assert notes == ["there is no line to check in 2 runs (2 of hill-climb)"]


def test_a_deleted_run_is_missed(store):
    execute(store, "DELETE FROM runs WHERE rowid = 1")
    found = talb_compare.verify(store)
    assert (found["verified"], found["agree"], found["unchecked"]) == (False, 7, 1)


def test_another_runs_line_refutes_a_false_proof(store):
    talb_compare.compare(problems()[0], Sampling, store=store, name="poor", **BUDGET)
    execute(store, "UPDATE runs SET status = 'optimal' WHERE rowid = 9")
    alter(store, "runs", "result", lambda result: result.update(status="optimal"), 9)
    assert "its status is optimal, but the line of" in findings(store)


def forge(store):
    """Consistently, so that only doing the run again can tell."""

    def change(result):
        result["evaluations"], result["method"]["versions"]["numpy"] = 7, "0.9"

    execute(store, "UPDATE runs SET evaluations = 7 WHERE rowid = 1")
    alter(store, "runs", "result", change)


def test_doing_a_run_again_names_the_difference_and_the_packages(store):
    forge(store)
    assert talb_compare.verify(store)["verified"]
    assert "it gave evaluations 30 instead of 7 (numpy 0.9 then, " in findings(store, rerun="all")


def test_compare_says_when_a_rerun_comes_out_differently(store, capsys):
    forge(store)
    talb_compare.compare(problems(), ["hill-climb", "comsoal"], store=store, rerun="*", **BUDGET)
    changed, count = capsys.readouterr().err.splitlines()
    assert changed.startswith("Changed: hill-climb on plain, seed ")
    assert count == "Of 8 repeatable runs, 1 came out differently."


def test_a_missing_plugin_is_named_and_its_runs_do_not_pass(store, talb, monkeypatch):
    monkeypatch.delitem(talbcore.registry()._qualified, ("rule", "talb-rules/limit"))
    monkeypatch.delitem(talbcore.registry()._qualified, ("algorithm", "talbcore/comsoal"))
    shown = talb("verify", store)
    assert shown.exit_code == 1
    assert "Unchecked: 4 runs: the rule limit of talb-rules is not installed." in shown.stdout
    shown = talb("verify", store, "--rerun", "all")
    assert "2 runs: they cannot be done again: the algorithm comsoal is not" in shown.stdout
    assert "2 agree, 0 differ, 6 unchecked" in shown.stdout


@attrs.frozen
class Sampling:
    name: ClassVar[str] = "sampling"

    def run(self, search):
        search.evaluate(search.random_genome())


def test_an_authors_own_code_is_not_stored(tmp_path):
    talb_compare.compare(problems()[0], Sampling, store=tmp_path / "runs.sqlite", **BUDGET)
    assert talb_compare.verify(tmp_path / "runs.sqlite")["verified"]
    (reason,) = talb_compare.verify(tmp_path / "runs.sqlite", rerun="all")["reasons"]
    assert "sampling was the author's own code" in reason["reason"]


@pytest.mark.parametrize("kind", ["write_problem", "Draft", "os.system", "__class__"])
def test_a_store_cannot_name_anything_to_call(store, kind):
    alter(store, "problems", "problem", lambda it: it.update(type=kind, value={"path": "made"}))
    assert "instance plain: it is damaged" in findings(store)
    assert list(store.parent.iterdir()) == [store]


@pytest.mark.parametrize(
    "statement",
    [
        "ALTER TABLE runs RENAME TO old; CREATE VIEW runs AS SELECT * FROM old",
        "CREATE TRIGGER purge AFTER INSERT ON runs BEGIN DELETE FROM runs; END",
        "ALTER TABLE machines ADD COLUMN twice AS (key || key)",
        "ALTER TABLE runs ADD COLUMN more CHECK (length(trace) > 0)",
        "ALTER TABLE runs ADD COLUMN more DEFAULT 1",
        "CREATE INDEX computed ON runs (length(trace))",
        "CREATE INDEX partial ON runs (seed) WHERE length(trace) > 9",
    ],
)
def test_a_store_with_sql_code_is_refused(store, statement):
    execute(store, statement)
    with pytest.raises(talbcore.InputError, match="is SQL code"):
        talb_compare.verify(store)


@pytest.mark.parametrize("name", ["pragma_user_version", "pragma_application_id", "mine"])
def test_a_view_is_never_read(store, name):
    """Reading this one would overflow."""
    execute(store, f"CREATE VIEW {name} AS SELECT abs(-9223372036854775808) AS user_version")
    execute(store, "CREATE INDEX by_status ON runs (status, seed)")
    assert talb_compare.verify(store)["agree"] == 8


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (r"\\server\share\my runs.sqlite", "file:////server/share/my%20runs.sqlite"),
        (r"\\?\C:\runs.sqlite", "file:////%3F/C%3A/runs.sqlite"),
        (r"C:\runs #1.sqlite", "file:///C:/runs%20%231.sqlite"),
    ],
)
def test_a_windows_path_names_no_host(path, address):
    assert store_module._address(PureWindowsPath(path), read_only=True) == f"{address}?mode=ro"


def test_a_store_opens_by_the_address_of_a_share(store, monkeypatch):
    """On Linux, the share //tmp/x is the folder /tmp/x."""
    as_uri = Path.as_uri
    monkeypatch.setattr(Path, "as_uri", lambda path: as_uri(path).replace("///", "//"))
    assert talb_compare.verify(store)["verified"]


@pytest.mark.parametrize("arguments", [["absent"], ["notes"], ["notes", "--rerun", "some"]])
def test_bad_input_is_refused(store, talb, arguments):
    store.with_name("notes").write_text("these are my notes, and no database")
    with pytest.raises(talbcore.InputError, match=r"no such store|as a store|runs or all"):
        talb("verify", *arguments)


def test_the_experiment_file_is_kept(tmp_path):
    text = "runs = 1\ninstances = [{ files = '*.txt' }]\nmethods = [{ algorithm = 'rpw' }] # why\n"
    (tmp_path / "study.toml").write_text(text)
    talbcore.write_problem(talbcore.generate(8, seed=1, cycle_time=200), tmp_path / "line.txt")
    talb_compare.run_experiment(tmp_path / "study.toml", store=tmp_path / "s", quiet=True)
    with closing(sqlite3.connect(tmp_path / "s")) as sql:
        assert json.loads(*sql.execute("SELECT plan FROM experiments").fetchone())["file"] == text


def test_a_label_that_cannot_be_checked_is_explained(tmp_path):
    text = "instances = [{ files = '*.txt' }]\nmethods = [{ algorithm = 'rpw', label = 'sa' }]"
    (tmp_path / "study.toml").write_text(text)
    talbcore.write_problem(talbcore.generate(8, seed=1, cycle_time=200), tmp_path / "line.txt")
    talb_compare.run_experiment(tmp_path / "study.toml", store=tmp_path / "s", quiet=True)
    (note,) = talb_compare.verify(tmp_path / "s")["notes"]
    assert note.startswith("in experiment study, sa is the author's own name for rpw")


@pytest.mark.parametrize("name", ["desktop.ini", "Thumbs.db", "a.txt~", "a.txt - Shortcut.lnk"])
def test_what_a_system_leaves_in_a_folder_is_no_instance(tmp_path, name):
    talbcore.write_problem(talbcore.generate(8, seed=1, cycle_time=200), tmp_path / "a.txt")
    (tmp_path / name).write_text("[.ShellClassInfo]", "utf-16")
    assert {run["instance"] for run in talb_compare.compare(tmp_path, "rpw", **BUDGET).runs} == {
        "a"
    }
