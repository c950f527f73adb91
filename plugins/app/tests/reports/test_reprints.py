"""The sheets to print again after a rebalance, and workers' names in every output."""

from typing import ClassVar

import attrs
import openpyxl
import pytest

import talbcore
from talb_app._cli.result_view import show
from talbcore import Change, Option, Problem, Task
from talbcore._model.timing.timetable import Stop, timetable

ODD = "=[b]<i>Bo&"
TASKS = [Task(t, 2, data={"Tool": t}) for t in "abcdef"]
LINE = Problem(TASKS, [("a", "c")], cycle_time=12)
TODAY = {"1L": "ab", "1R": "c", "2L": "de", "3L": "f"}
NAMES = {(1, "L"): "Ana", (1, "R"): ODD, (2, "L"): "Robot", (3, "L"): "Robot"}


@attrs.frozen
class Crew(talbcore.Rule):
    """The second of them needs twice as long as the others."""

    name: ClassVar[str] = "crew"
    has_ana: bool = True

    def station_options(self, problem):
        slow = Option(ODD, 1, [[2 * time for time in task.times] for task in problem.tasks])
        return [Option("Ana" if self.has_ana else "Cy"), slow, Option("Robot", 2)]


STAFFED = attrs.evolve(LINE, rules=[Crew()])


def line_of(problem, work, names=None):
    stops = [Stop(task, int(at[0]), at[1]) for at, tasks in work.items() for task in tasks]
    return timetable(problem, stops, names)


def change(work, problem=LINE):
    problem = talbcore.amend(problem, current=line_of(LINE, TODAY))
    return Change.of(problem, line_of(problem, work))


@pytest.mark.parametrize(
    ("work", "reprints"),
    [
        (TODAY, {}),
        (TODAY | {"2L": "ed"}, {"2L": ("order",)}),
        (TODAY | {"1L": "ba"}, {"1L": ("order",), "1R": ("times",)}),
        (TODAY | {"1L": "a", "2L": "ebd"}, {"1L": ("tasks",), "2L": ("tasks", "order")}),
        (TODAY | {"2L": "d", "2R": "e"}, {"2L": ("tasks",), "2R": ("tasks",)}),
        ({"1L": "abde", "1R": "c", "2L": "f"}, {"1L": ("tasks",), "2L": ("number",)}),
    ],
)
def test_each_changed_sheet_is_listed_with_what_changed(work, reprints):
    assert change(work).reprints == reprints


def test_a_removed_task_changes_its_sheet():
    shorter = attrs.evolve(LINE, tasks=[task for task in TASKS if task.id != "e"])
    assert change(TODAY | {"2L": "d"}, shorter).reprints == {"2L": ("tasks",)}


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("rules", [[], ["change:column=Tool,time=1"]])
def test_a_saved_plan_tells_whose_times_have_changed(tmp_path, suffix, rules):
    problem, plan = talbcore.amend(LINE, rules=rules), tmp_path / f"plan{suffix}"
    talbcore.write(talbcore.Result.of(problem, line_of(problem, TODAY)), plan)
    for longer, stations in (("", []), ("e", ["2L"]), ("a", ["1L", "1R"])):
        tasks = [attrs.evolve(task, times=3) if task.id == longer else task for task in TASKS]
        talbcore.write_problem(attrs.evolve(LINE, tasks=tasks), tmp_path / "week.csv")
        week = talbcore.read(tmp_path / "week.csv", from_plan=plan)
        reprints = Change.of(week, line_of(week, TODAY)).reprints
        assert reprints == dict.fromkeys(stations, ("times",))


def staffed(names, rule=Crew()):
    today = line_of(STAFFED, TODAY, NAMES)
    problem = talbcore.amend(attrs.evolve(LINE, rules=[rule]), current=today)
    return problem, line_of(problem, TODAY, NAMES | names)


def test_people_who_change_station_are_listed_and_get_new_sheets():
    assert Change.of(*staffed({})).staff == []
    swap = Change.of(*staffed({(1, "R"): "Robot", (3, "L"): ODD}))
    assert swap.staff == [(ODD, "1R", "3L"), ("Robot", "3L", "1R")]
    assert swap.reprints == {"1R": ("times", "worker"), "3L": ("times", "worker")}
    cover = Change.of(*staffed({(1, "L"): "Cy"}, Crew(has_ana=False)))
    assert cover.staff == [("Ana", "1L", "none"), ("Cy", "none", "1L")]
    assert cover.reprints == {"1L": ("worker",)}


def test_names_are_text_and_times_are_the_workers_own_in_every_output(tmp_path, capsys):
    problem, line = staffed({(1, "R"): "Robot", (3, "L"): ODD})
    result = talbcore.Result.of(problem, line)
    sheet = talbcore.WorkSheet.along(problem, line)[-1]
    assert (sheet.title, sheet.worker, sheet.rows[1].cells[3]) == (f"Station 3L: {ODD}", ODD, 4)

    show(result)
    rows = [" ".join(row.split()) for row in capsys.readouterr().out.splitlines()]
    assert f"{ODD} 1R 3L" in rows
    assert any(row.startswith(f"3 L {ODD} ▏f") and row.endswith("33%") for row in rows)

    for name in ("a.html", "a.svg", "a.xlsx"):
        talbcore.write(result, tmp_path / name)
    for name in ("a.html", "a.svg"):
        text = (tmp_path / name).read_text("utf-8")
        assert "=[b]&lt;i&gt;Bo&amp;" in text
        assert ODD not in text
        assert "2 sheets to print again" in text
        assert "Who changes station" in text
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [*book["Loads"].values][-1][:3] == ("3L", ODD, 4)
    assert [*book["Print again"].values][-1] == ("Station 3L", "times, worker")
    assert (ODD, "1R", "3L") in book["Who changes station"].values
    headings, *tasks = [*book["Assignment"].values][3:]
    assert tasks[-1][headings.index("Time")] == 4
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
