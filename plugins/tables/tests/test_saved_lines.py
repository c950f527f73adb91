"""A saved line is opened under its own settings, and an edit to it is explained."""

import csv
import itertools
import json
import random
import re
from pathlib import Path

import attrs
import openpyxl
import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb as command
from talbcore import Problem, Task

FILES = {
    "line.csv": "Task,Model Van (s),Model Bus (s),Side,Predecessors,Strain\n"
    "a,4,4,L,,1\nb,2,2,E,a,1\nc,3,3,R,,1\nd,1,2,R,c,1\ne,1,1,E,d,1\nf,3,6,L,b,1\n",
    "rows.csv": "Task,Station\na,1L\nb,1L\ne,1L\nc,1R\nd,1R\nf,2L\n",
    "old.csv": "Task,Station\na,1L\nc,1R\nd,1R\nb,2L\nf,2L\ne,2R\n",
}
SAVED = ["plan.json", "plan.csv", "plan.xlsx"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def check(*arguments):
    return CliRunner().invoke(command, ["check", "line.csv", *arguments], catch_exceptions=False)


def saved(name, *flags):
    assert check("rows.csv", *flags, "-o", name).exit_code == 0
    return name


def edit(name, task, heading, value):
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(name)
        rows = list(book["Assignment"].iter_rows(min_row=4))
        column = [cell.value for cell in rows[0]].index(heading)
        next(row for row in rows if row[0].value == task)[column].value = value
        return book.save(name)
    rows = list(csv.reader(Path(name).read_text("utf-8-sig").splitlines()))
    next(row for row in rows if row[0] == task)[rows[0].index(heading)] = value
    with open(name, "w", newline="") as file:
        return csv.writer(file).writerows(rows)


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("given", [{"cycle_time": 9}, {"mated_stations": 3}], ids=str)
def test_every_setting_comes_back(mixed_result, name, given):
    terms = {"rules": ["limit:column=Strain,most=3"], "then": ["smoothness"], "max_moves": 4}
    problem = talbcore.read("line.csv", demand=[3, 1], current="old.csv", **given, **terms)
    line = talbcore.read_solution("rows.csv", problem)
    talbcore.write(attrs.evolve(mixed_result, problem=problem, solution=line), name)
    assert talbcore.read_saved(name, talbcore.read("line.csv")) == (problem, line)


@pytest.mark.parametrize("name", SAVED[1:])
def test_an_edited_line_is_held_to_its_cycle_time_unless_a_flag_gives_another(name):
    edit(saved(name, "--cycle-time", "9"), "f", "Mated station", 1)
    edit(name, "e", "Mated station", 2)
    done = check(name)
    assert done.exit_code == 1
    assert "task f at station 1L ends at 12 for model Bus, after the cycle time 9" in done.stdout
    assert check(name, "--cycle-time", "12").exit_code == 0
    assert check(name, "--demand", "5", "--available-time", "60").exit_code == 0
    Path("line.csv").write_text("Cycle time,20\n\n" + FILES["line.csv"])
    done = check(name)
    assert (done.exit_code, "not to what line.csv, row 1" in done.stderr) == (1, True)


@pytest.mark.parametrize("name", SAVED[1:])
def test_a_line_of_a_given_length_tells_that_its_cycle_has_grown(name):
    assert "grown" not in check(saved(name, "--mated-stations", "2")).stderr
    edit(name, "e", "Mated station", 2)
    edit(name, "f", "Mated station", 1)
    done = check(name, "--json")
    assert done.exit_code == 0
    assert "saved with 7 s, and now needs 12 s" in " ".join(json.loads(done.stdout)["notices"])
    edit(name, "f", "Mated station", 3)
    assert "more than the given 2" in check(name).stdout


@pytest.mark.parametrize(
    ("flags", "given"), [(("--cycle-time", "9"), (9, None)), (("--mated-stations", "2"), (None, 2))]
)
def test_a_workbook_without_settings_tells_them_by_its_summary(flags, given):
    book = openpyxl.load_workbook(saved("plan.xlsx", *flags))
    for label, _ in book["Summary"].iter_rows(max_col=2):
        label.value = None if label.value == "talb setting" else label.value
    book.save("plan.xlsx")
    problem, _ = talbcore.read_saved("plan.xlsx", talbcore.read("line.csv"))
    assert (problem.cycle_time, problem.mated_stations) == given


def test_a_saved_cycle_time_follows_the_unit_of_the_tasks():
    saved("plan.xlsx", "--cycle-time", "9")
    problem = talbcore.read("line.csv")
    tasks = [attrs.evolve(task, times=[1000 * t for t in task.times]) for task in problem.tasks]
    told = []
    in_ms = attrs.evolve(problem, tasks=tasks, unit="ms")
    assert talbcore.read_saved("plan.xlsx", in_ms, on_notice=told.append)[0].cycle_time == 9000
    assert "differ" not in " ".join(told)


@pytest.mark.parametrize("name", SAVED[1:])
def test_an_edited_time_gets_a_notice(name):
    assert "differ" not in check(saved(name, "--cycle-time", "9")).stderr
    edit(name, "d", "Time, model Bus (s)", 5)
    assert "differ for task d, model Bus (5 there, 2 in the list)" in check(name).stderr


@pytest.mark.parametrize(("name", "row"), [("plan.csv", 4), ("plan.xlsx", 7)])
def test_a_changed_side_names_the_row_to_move(name, row):
    edit(saved(name, "--cycle-time", "9"), "e", "Side", "R")
    done = check(name)
    assert done.exit_code == 1
    assert "has 1 fault" in done.stdout
    assert f"1R: move row {row} (task e) below row {row + 2} (task d)" in done.stdout


def test_moving_the_named_row_mends_the_order():
    rng, mended = random.Random(1), 0
    for _ in range(60):
        ids = [f"t{n}" for n in range(7)]
        arcs = [pair for pair in itertools.combinations(ids, 2) if rng.random() < 0.3]
        problem = Problem([Task(task, 1) for task in ids], arcs, cycle_time=7)
        rows = sorted(([task, rng.choice("LR")] for task in ids), key=lambda row: row[1])
        edited = rng.choice(rows)
        edited[1] = "R" if edited[1] == "L" else "L"

        def opened(rows=rows, problem=problem):
            Path("p.csv").write_text("Task,Station\n" + "".join(f"{t},1{s}\n" for t, s in rows))
            told = []
            faults = talbcore.check(*talbcore.read_saved("p.csv", problem, on_notice=told.append))
            return faults, re.findall(r"move row (\d+) \S+ \S+ \w+ row (\d+)", " ".join(told))

        faults, advice = opened()
        assert len(advice) == bool(faults)
        for row, other in advice:
            rows.insert(int(other) - 2, rows.pop(int(row) - 2))
            assert opened() == ([], [])
            mended += 1
    assert mended > 20


@pytest.mark.parametrize(
    "damage",
    [
        {"rules": "x"},
        {"rules": ["nothing"]},
        {"max_moves": "x"},
        {"current": [[1]]},
        {"current": 3},
        {"current": [["a", "x", "L"]]},
        {"demands": ["x", 1]},
        {"demands": 7},
    ],
    ids=str,
)
def test_a_damaged_setting_is_refused_with_the_files_name(damage):
    content = json.loads(Path(saved("plan.json", "--cycle-time", "9")).read_text())
    Path("plan.json").write_text(json.dumps(content | {"problem": content["problem"] | damage}))
    with pytest.raises(talbcore.InputError, match=r"plan\.json: a setting"):
        talbcore.read_saved("plan.json", talbcore.read("line.csv"))


def test_a_goal_that_is_no_longer_installed_does_not_keep_a_line_shut():
    path = Path(saved("plan.json", "--cycle-time", "9", "--then", "smoothness"))
    path.write_text(path.read_text().replace("smoothness", "elsewhere"))
    done = check("plan.json")
    assert (done.exit_code, "are left out" in done.stderr) == (0, True)


@pytest.mark.parametrize("name", SAVED)
def test_as_the_current_line_it_names_the_settings_that_are_left_out(name):
    flags = ["--rule", "limit:column=Strain,most=3.0", "--at-most", "smoothness", "9.0"]
    flags += ["--overload", "25%", "--demand", "3", "--demand", "1", "--cycle-time", "9"]
    saved(name, *flags, "--current", "rows.csv", "--lock", "2L")
    assert f"{name} was saved under {' '.join(flags)}. That does" in check("--current", name).stderr
    assert "saved under" not in check("--current", name, *flags).stderr


@pytest.mark.parametrize("name", SAVED[1:])
def test_it_is_not_taken_for_a_task_list(name):
    with pytest.raises(talbcore.InputError, match=f"saved line.*talb check TASKS {name}"):
        talbcore.read(saved(name, "--cycle-time", "9"), 9)


def test_columns_may_change_places_and_a_total_may_follow():
    rows = list(csv.reader(Path(saved("plan.csv")).read_text("utf-8-sig").splitlines()))
    rows.append(["Total", *[""] * (len(rows[0]) - 2), "6"])
    with open("plan.csv", "w", newline="") as file:
        csv.writer(file).writerows(row[::-1] for row in rows)
    done = check("plan.csv")
    assert (done.exit_code, "differ" in done.stderr) == (0, False)
