"""The current line, in the ways that planners write it."""

import attrs
import openpyxl
import pytest

import talbcore

PLAN = {"1L": "10 20", "1R": "30", "2L": "60 40 80", "2R": "50 90", "3L": "70 100"}
TODAY = [(task, int(at[0]), at[1]) for at, tasks in PLAN.items() for task in tasks.split()]
WORKERS = {(int(at[0]), at[1]): number for number, at in enumerate(PLAN, 1)}
WORDS = {"L": "left", "R": "right"}
SPELLINGS = {
    "letter": (["Station"], lambda n, side: [f"{n}{side}"]),
    "word": (["Workstation"], lambda n, side: [f"Station {n} {WORDS[side]}"]),
    "tens": (["Current station"], lambda n, side: [f"ST{n}0-{side}H"]),
    "column": (["Current station", "Current side"], lambda n, side: [n, WORDS[side]]),
    "stations": (["Station"], lambda *at: [10 * WORKERS[at]]),
    "operators": (["Operator"], lambda *at: [f"Op {WORKERS[at]}"]),
    "names": (["Operator"], lambda *at: [["Eva", "Dan", "Cem", "Bo", "Ann"][WORKERS[at] - 1]]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_in_a_file_or_a_column(data, table, save, spelling):
    header, cells = SPELLINGS[spelling]
    path = save([["Task", *header], *([task, *cells(*at)] for task, *at in TODAY)], "now.csv")
    problem = talbcore.read(data / "clean.csv", 90, current=path)
    assert list(problem.current) == TODAY
    assert [goal.name for goal in problem.goals] == ["moves"]
    where = {"task": header} | {task: cells(*at) for task, *at in TODAY}
    path = save([row + where[row[0]] for row in table])
    assert set(talbcore.read(path, 90).current) == set(TODAY)
    assert not talbcore.read(path, 90, column=f"ignore={header[0]}").current


@pytest.mark.parametrize(
    "rows",
    [
        [["Station", "Tasks"], *PLAN.items()],
        [["Tarefa", "Posto"], *([task, f"{n}{side}"] for task, n, side in TODAY)],
        TODAY,
        [["Station", "Task"]]
        + [["" if n else at, t] for at, tasks in PLAN.items() for n, t in enumerate(tasks.split())],
    ],
)
def test_other_shapes(data, save, rows):
    assert list(talbcore.read(data / "clean.csv", current=save(rows, "now.csv")).current) == TODAY


def test_mated_stations_without_sides(data, save, notices):
    path = save([["Task", "Station"], *(row[:2] for row in TODAY)], "now.csv")
    current = talbcore.read(data / "clean.csv", current=path).current
    assert {row[:2] for row in current} == {row[:2] for row in TODAY}
    assert "less loaded" in notices(data / "clean.csv", current=path)


def test_one_side_has_a_worker_at_each_station(save):
    path = save("Task,Time,Side,Operator\nA,1,L,1\nB,1,R,2\nC,1,E,3\n")
    assert [row[1:] for row in talbcore.read(path, one_sided=True).current] == [
        (number, "L") for number in (1, 2, 3)
    ]


def test_what_is_unclear_is_asked(data, save, refusal):
    for text, cause in [
        ("Task,Station\n10,1A\n20,1B", "row 2, column B: task 10: '1A' is not a station"),
        ("Task,Station\n10,1\n20,1L", "task 10: it needs one side"),
        ("Task,Station\nx,1L", "none of its tasks"),
    ]:
        assert cause in refusal(data / "clean.csv", current=save(text, "now.csv"))


def test_a_column_that_is_no_line_stays_data(save, notices):
    path = save("Task,Time,Station\nA,1,2-3\nB,1,4L\n")
    assert not talbcore.read(path).current
    assert "'Station' is not taken as the current line" in notices(path)


def test_what_is_wrong_with_it_is_said(data, save, notices):
    rows = [["Task", "Mated station", "Side"], ["99", 4, "L"], *TODAY[:-1], ["10", 2, "R"]]
    told = notices(data / "clean.csv", cycle_time=70, current=save(rows, "now.csv"))
    for part in ("new tasks: 100", "in the list: 99", "cycle time 70", "first station: 10"):
        assert part in told


@pytest.mark.parametrize("name", ["line.csv", "line.xlsx"])
def test_a_written_problem_keeps_it(expected, tmp_path, name):
    problem = talbcore.amend(expected, current=[("gone", 4, "R"), *TODAY[1:]])
    talbcore.write_problem(problem, tmp_path / name)
    assert talbcore.read(tmp_path / name).fingerprint == problem.fingerprint


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_plan_for_an_earlier_task_list(mixed_result, expected, tmp_path, name):
    talbcore.write(mixed_result, tmp_path / name)
    placed = {(p.task, p.mated_station, p.side) for p in mixed_result.solution.placements}
    line = talbcore.read_solution(tmp_path / name, expected)
    assert {(p.task, p.mated_station, p.side) for p in line.placements} == placed


def test_the_workbook_shows_before_and_after(mixed_result, tmp_path):
    first, new, *rest = [
        (p.task, p.mated_station, p.side) for p in mixed_result.solution.placements
    ]
    problem = talbcore.amend(mixed_result.problem, current=[(first[0], 2, "R"), *rest])
    talbcore.write(attrs.evolve(mixed_result, problem=problem), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    moves = [row[2:] for row in book["Moves"].iter_rows(min_row=5, values_only=True)]
    assert moves == [("2R", "1L"), ("new", "{1}{2}".format(*new))]
    assert {row[-2] for row in book["Assignment"].values} == {
        None,
        "Change",
        "moved from 2R",
        "new",
    }
    figures = {row[0]: row[1:] for row in book["Before and after"].values}
    assert figures["2R"][0] - figures["2R"][1] == 25
    assert talbcore.read_solution(path, problem) == mixed_result.solution


def test_a_line_of_deleted_tasks_alone_shades_no_row(mixed_result, tmp_path):
    problem = talbcore.amend(mixed_result.problem, current=[("gone", 1, "L")])
    talbcore.write(attrs.evolve(mixed_result, problem=problem), path := tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(path)["Assignment"].iter_rows(min_row=5))
    assert {row[0].fill.fill_type for row in rows} == {None}


@pytest.mark.parametrize(
    "text",
    ["No.,Task,Station\n10,20,1L\n20,10,2L", "Tarefa,Posto,Side,Side\n10,1,L,R\n20,2,R,L"],
)
def test_no_flag_is_offered_for_a_file_of_its_own(data, save, refusal, text):
    message = refusal(data / "clean.csv", current=save(text, "now.csv"))
    assert "now.csv, row 1: the task" in message
    assert "--column" not in message


def test_a_sheet_names_tasks_as_a_file_does(save):
    tasks = [["Task", "Name", "Time"], ["A", "Cut", 4], ["B", "Sew", 5], ["C", "Pack", 5]]
    now = [["Current station", "Tasks"], ["1L", "C a"], ["1R", "Sew"]]
    current = talbcore.read(save({"Tasks": tasks, "Now": now}, "line.xlsx")).current
    assert current == (("C", 1, "L"), ("A", 1, "L"), ("B", 1, "R"))
    assert current == talbcore.read(save(tasks), current=save(now, "now.csv")).current


@pytest.mark.parametrize("cells", [["3", "1", "2"], ["3", "1", "9"], ["3", "1 2"]])
def test_a_running_number_is_not_taken_for_the_task(save, refusal, cells):
    tasks = [["Task", "Time"], [3, 4], [1, 5], [2, 5]]
    now = [["No.", "Task", "Current station"], *([n, t, f"{n}L"] for n, t in enumerate(cells, 1))]
    assert "keep only one" in refusal(save(tasks), current=save(now, "now.csv"))
    assert "--column id=Task" in refusal(path := save({"Tasks": tasks, "Now": now}, "line.xlsx"))
    assert talbcore.read(path, column="id=Task").current[0] == ("3", 1, "L")
