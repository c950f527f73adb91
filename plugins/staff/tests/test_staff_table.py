"""From the staff table and the task table to each person's times."""

from decimal import Decimal

import attrs
import openpyxl
import pytest

import talbcore
from talbcore import InputError


def times(problem):
    return {o.name: [row and row[0] for row in o.times] for o in problem.options}


def test_pace_skills_and_own_times(read):
    problem = read()
    assert times(problem) == {
        "Ana": [40, 30, 20, 36],
        "Ben": [None, None, 18, 45],
        "Robot": [32, 24, None, Decimal("28.8")],
    }
    assert [option.limit for option in problem.options] == [1, 1, 2]
    assert problem.current_choices == {(1, "L"): "Ana", (2, "R"): "Ben"}


@pytest.mark.parametrize(
    "staff",
    [
        "Name,Pace,axle,Brakes\nAna,,x,X\nBen,0.8,,✓\nRobot,1.25,yes,no\n",
        "Team A;;\n\nOperator;Speed %;Skill\nAna;100;Axle, brakes\nBen;80;brakes\nRobot;125;axle\n",
        "Name;Pace;Skills\nAna;-;brakes,axle\nBen;0,8;brakes\nRobot;125;axle\n",
        "Name,Ana,Ben,Robot\nPace,,80 %,125 %\nSkills,axle; brakes,brakes,axle\n",
    ],
)
def test_other_ways_to_write_the_staff(read, staff):
    assert times(read(staff=staff)) == times(read())


def test_other_ways_to_write_the_tasks(read):
    expected = times(read())
    assert times(read(("Skill", "Trade"), column={"skill": "Trade"})) == expected
    assert times(read(("Ben\n", "BEN (s)\n"))) == expected
    assert times(read((",18", ",0.3 min"))) == expected
    marked = "Task,Time (s),axle,brakes,Ben\na,40,x,,\nb,30,,,-\nc,20,,x,18\nd,36,,,\n"
    assert times(read(marked)) == expected


@pytest.mark.parametrize("name", ["Sam", "Operator", "T", "Worker 1", "2"])
def test_a_name_is_not_taken_for_another_heading_nor_its_times_for_tasks(read, name):
    tasks = f"Task,Time,{name}\n1,5,\n2,5,1\n3,5,2\n4,5,-\n5,5,3\n"
    problem = read(tasks, f"Name\nAna\n{name}\n")
    assert (times(problem)[name], problem.precedence) == ([5, 1, 2, None, 3], ())


def test_a_column_of_nothing_but_dashes_counts(read):
    assert times(read((",18", ",")))["Ben"] == [None, None, 25, 45]


def test_counts_and_absences(read):
    problem = read(staff=(",2,", ",Any,"), absent="ben")
    assert [(o.name, o.limit) for o in problem.options] == [("Ana", 1), ("Robot", None)]
    assert [o.name for o in read(absent="Ben, Robot").options] == ["Ana"]


def test_three_thirds_fit(read):
    problem = read("Task,Time\na,30\nb,30\nc,30\n", "Name,Pace\nAna,90%\n", cycle_time=100)
    assert talbcore.solve(problem, "cpsat", max_evaluations=1000).stations == 1


def test_a_long_task_may_fit_a_quicker_worker(read):
    assert read(cycle_time=32).arrays.times.max() == read(cycle_time=32).arrays.cycle_time
    with pytest.raises(InputError, match="row 2: task a takes 32, longer than the cycle time 31"):
        read(cycle_time=31)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("Robot", "ANA"), "row 4, column A: the name ANA is given twice, first in .*row 2"),
        (("Ben,", ","), "row 3, column A: the row has no name"),
        (("80%", "0"), "row 3, column B: Ben has the Pace '0'; it must be above 0"),
        (("80%", "slow"), "row 3, column B: .* write it as in 80% or 0.8"),
        (("80%", "12"), "write it as 12% or as 1200%"),
        ((",2,", ",1.5,"), "row 4, column D: .* a whole number, or any"),
        (("2R", "north"), "row 3, column E: .* as in 2L"),
        (("2R", "1 left"), "row 3, column E: Ben and Ana are both at station 1L"),
        (("2R", "2R 3R"), "Ben is at 2 stations, but has a Count of 1"),
        (("2R", "2"), "Ben's current station is 2; write 2L or 2R"),
        (("Name", "Who"), "staff.csv: no column is headed Name"),
        ("Name,Pace\n", "nobody below its headings"),
        ("Name\n" + "\n".join(f"P {n}" for n in range(1001)), "row 1002, .* more than 1,000"),
        ("Name,axle,brakes\nAna,x,x\nBen,3,\n", "Ben has 3 under the skill axle"),
        (("axle", "wheels"), "row 2, column E: .* task a: nobody on the staff has the skill axle"),
    ],
)
def test_a_bad_staff_table(read, change, message):
    with pytest.raises(InputError, match=message):
        read(staff=change)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"absent": "Bob"}, "--absent: nobody on the staff is called 'Bob'. It has Ana, Ben"),
        ({"absent": ["Ana", "Ben", "Robot"]}, "--absent: nobody is left"),
        ({"absent": ["Ana", "Ben"]}, "row 4, column E: .* skill Brakes, and only Ana, Ben could"),
        ({"tasks": (",18", ",soon")}, "row 4, column F: task c has 'soon' as Ben's time"),
        ({"tasks": (",18", ",-3")}, "row 4, column F: task c has '-3' as Ben's time"),
        ({"tasks": "Task,Time A,Time B,Ben\na,1,2,\nb,2,1,-\n"}, "row 3, column D: .* one model"),
        ({"tasks": (",,-", ",brakes,-"), "absent": "Ana"}, "task b: .* only Ana could do it"),
        ({"then": "staff:column=Wage"}, "no figures under 'Wage'. It has: cost"),
        ({"staff": (",24", ",low"), "then": "staff"}, "Ben has 'low' as Cost"),
    ],
)
def test_other_bad_input(read, options, message):
    with pytest.raises(InputError, match=message):
        read(**options)


@pytest.mark.parametrize("options", [{"absent": "Ben"}, {"then": "staff"}, {"rules": "staff"}])
def test_what_needs_staff_says_so(files, options):
    files()
    with pytest.raises(InputError, match="there is no staff; give --staff FILE"):
        talbcore.read("tasks.csv", 60, **options)


@pytest.mark.parametrize(
    "value",
    [
        3,
        {"people": []},
        {"people": [{"name": "Ana", "pace": 0}]},
        {"people": [{"name": "Ana", "skills": "axle"}]},
        {"people": [{"name": "Ana", "count": -1}]},
        {"people": [{"name": "Ana", "age": 3}]},
        {"people": [{"name": "Ana"}, {"name": "ana"}]},
        {"format": 2, "people": [{"name": "Ana"}]},
    ],
)
def test_a_damaged_value_is_refused(line_of, value):
    with pytest.raises(InputError, match="--staff: "):
        talbcore.amend(line_of("a:1E", cycle_time=2), staff=value)


def test_without_staff_the_columns_are_mere_data(files):
    files()
    problem = talbcore.read("tasks.csv", 60)
    assert (problem.options, problem.numbers("Ben").tolist()) == ((), [0, 0, 18, 0])
    bare = [attrs.evolve(task, data={}, dashed=()) for task in problem.tasks]
    assert problem.fingerprint == attrs.evolve(problem, tasks=bare).fingerprint


def test_whatever_changes_the_times_changes_the_fingerprint(read):
    changes = [("", ""), (",18", ",19"), (",-", ","), ("L,,axle", "L,,")]
    problems = [*map(read, changes), read(staff=("80%", "85%")), read(absent="Ben")]
    assert len({problem.fingerprint for problem in problems}) == 6


@pytest.fixture
def workbook(tmp_path):
    def write(*staff):
        book = openpyxl.Workbook()
        for row in (["Task", "Time"], ["a", 50], ["b", 20]):
            book.active.append(row)
        sheet = book.create_sheet("STAFF")
        for row in staff:
            sheet.append(row)
        sheet["B2"].number_format = "0%"
        book.save(path := tmp_path / "line.xlsx")
        return path

    return write


def test_the_sheet_staff_counts_unless_the_flag_is_given(workbook, files):
    path, notices = workbook(["Name", "Pace", "Time"], ["=Ana", 1.25, 8], [7, None, 8]), []
    with pytest.raises(InputError, match="sheet 'STAFF', cell A2: Name: its formula"):
        talbcore.read(path, 40)
    files()
    assert len(talbcore.read(path, 40, staff="staff.csv", on_notice=notices.append).options) == 3
    assert any("it is not read, since --staff is given" in notice for notice in notices)
    path = workbook(["Name", "Pace", "Time"], ["Ana", 1.25, 8], [7, None, 8])
    assert times(talbcore.read(path, 40)) == {"Ana": [40, 16], "7": [50, 20]}


def test_a_sheet_staff_without_names_is_about_something_else(workbook):
    path, notices = workbook(["Shift", "Heads"], ["Early", 12]), []
    assert not talbcore.read(path, 60, on_notice=notices.append).options
    assert any("does not count as --staff" in notice for notice in notices)
