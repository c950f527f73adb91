"""Staff together with the rest of talb."""

import json
import re
from pathlib import Path

import pytest

import talbcore

LINE = "tasks.csv", "--staff", "staff.csv", "--cycle-time", 60
BUDGET = "--seed", 1, "--max-evaluations", 2000


def solved(problem, algorithm="sa"):
    return talbcore.solve(problem, algorithm, seed=1, max_evaluations=2000, workers=1)


def test_the_goal_sums_a_column_over_the_stations_in_use(read):
    staff = "Name,Pace,Count,Cost\nAna,,,31\nBen,,,€ 24.5\nRobot,200%,any,60\n"
    tasks = "Task,Time\na,40\nb,40\n"
    assert solved(read(tasks, staff, then="staff"), "cpsat").goals == {"staff": 60}
    result = solved(read(tasks, staff, minimise="staff:column=cost"))
    assert (result.goals, result.stations) == ({"staff": 55.5}, 2)


def test_people_stay_where_they_are_among_equal_lines(read):
    staff = "Name,Current station\nAna,1R\nBen,\nCy,\nDee,1L\n"
    result = solved(read("Task,Time\na,40\nb,40\n", staff))
    assert result.solution.choices == {(1, "L"): "Dee", (1, "R"): "Ana"}


@pytest.mark.parametrize(
    ("tasks", "staff", "reason"),
    [
        ("Task,Time\na,40\nb,40\nc,40\n", "Name\nAna\nBen\n", "3 stations .* staff for only 2"),
        ("Task,Time,Side\na,1,L\nb,1,R\n", "Name\nAna\n", "2 stations .* staff for only 1"),
        (
            "Task,Time,Skill\na,40,weld\nb,40,weld\nc,5,\n",
            "Name,Skills,Count\nAna,weld,\nTemp,,any\n",
            "the tasks a, b need 2 stations or more, and only Ana can do them",
        ),
    ],
)
def test_a_count_shows_too_few_people(read, tasks, staff, reason):
    result = solved(read(tasks, staff))
    assert (result.status, result.evaluations) == ("infeasible", 0)
    assert re.search(reason, result.reason)


@pytest.mark.parametrize(("side", "welders"), [("L", 1), ("L+R", 2)])
def test_cpsat_proves_too_few_people_where_no_count_does(read, side, welders):
    tasks = f"Task,Time,Side,Predecessors,Skill\na,5,{side},,weld\nb,5,L,a,paint\nc,5,L,b,weld\n"
    result = solved(read(tasks, f"Name,Skills,Count\nAna,weld,{welders}\nBen,paint,\n"), "cpsat")
    assert result.status == "infeasible"
    assert result.reason.endswith("the staff cannot do all the tasks")


@pytest.mark.parametrize("flags", [(), ("--mixed",)])
def test_the_template_has_a_line(talb, tmp_path, sound_workbook, flags):
    path = tmp_path / "line.xlsx"
    assert talb("template", path, "--staff", *flags).exit_code == 0
    sound_workbook(path)
    problem = talbcore.read(path)
    assert [option.limit for option in problem.options] == [1, 1, 1, None, 2]
    assert solved(problem).solution
    assert talb("template", tmp_path / "line.csv", "--staff").exit_code == 2


def test_a_saved_plan_opens_without_the_staff_file(talb, files):
    files()
    assert talb("solve", *LINE, "-a", "sa", *BUDGET, "--output", "plan.json").exit_code == 0
    Path("staff.csv").unlink()
    assert talb("check", "tasks.csv", "plan.json").exit_code == 0
    plan = json.loads(Path("plan.json").read_text())
    for row in plan["staff"]:
        row["name"] = "Ben"
    Path("plan.json").write_text(json.dumps(plan))
    assert "cannot do task b" in talb("check", "tasks.csv", "plan.json").stdout


def test_a_plan_carries_its_staff_but_no_absence(talb, files):
    """Without its staff, this list is unreadable: SAM is a word for a time, and a is too long."""
    files("Task,Time,Sam\na,70,-\nb,30,20\n", "Name,Pace\nAna,\nSam,\nRobot,125%\n")
    talb("solve", *LINE, "--absent", "Ana", "-a", "sa", *BUDGET, "--output", "plan.xlsx")
    assert talb("check", "tasks.csv", "plan.xlsx", "--cycle-time", 60).exit_code == 0
    checked = talb("check", "tasks.csv", "plan.xlsx", "--absent", "Sam")
    assert "was saved under --staff FILE" in checked.stderr
    assert "Sam, who is not available" in checked.stdout
    problem = talbcore.read("tasks.csv", from_plan="plan.xlsx", absent="Sam")
    assert [option.name for option in problem.options] == ["Ana", "Robot"]


def test_compare_and_verify(talb, files):
    pytest.importorskip("talb_compare")
    files()
    methods = "-a", "sa", "-a", "cpsat", "--runs", 1, "--max-evaluations", 500
    done = talb("compare", *LINE, "--then", "staff", *methods, "--store", "runs.sqlite")
    assert done.exit_code == 0
    verified = talb("verify", "runs.sqlite", "--rerun", "all")
    assert "2 agree, 0 differ, 0 unchecked" in verified.stdout


def test_a_front_of_cost_against_cycle_time(read):
    pytest.importorskip("talb_tradeoffs")
    staff = "Name,Pace,Count,Cost\nAna,,,30\nRobot,200%,2,50\n"
    problem = read("Task,Time\na,40\nb,40\n", staff, cycle_time=None, mated_stations=1)
    result = solved(talbcore.amend(problem, front=["cycle-time", "staff"]), None)
    assert [tuple(point.values) for point in result.front] == [(20, 100), (40, 50), (80, 30)]


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("slow", ["1L", "1R"])
def test_a_task_for_two_ends_with_its_slower_worker(read, plan, slow):
    quick = {"1L": "1R", "1R": "1L"}[slow]
    staff = f"Name,Pace,Current station\nAna,80%,{slow}\nRobot,125%,{quick}\n"
    result = solved(read("Task,Time,Side\na,40,L+R\n", staff))
    assert result.solution.choices[1, slow[1]] == "Ana"
    assert [row["finish"] for row in result.rows("placements")] == [50]

    talbcore.write(result, plan)
    again = talbcore.read("tasks.csv", 60, current=plan, staff="staff.csv")
    assert again.current_times == {"a": ((0,), (50,))}
    assert talbcore.Change.of(again, result.solution).reprints == {}
