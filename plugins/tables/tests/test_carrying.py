"""`--from` takes a plan's settings into the next week, and keeps what was edited by hand."""

import csv
import json
from pathlib import Path

import click
import openpyxl
import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb as command
from talbcore import InputError
from talbcore._plugins.components import spec

TASKS = (
    "Task,Minutes,Guess,Side,Predecessors,Strain,Weight,Current station\n"
    "a,4,9,L,,1,1,1L\nb,2,9,E,a,1,1,1L\nc,3,9,R,,1,1,1R\n"
    "d,1,9,R,c,1,1,1R\ne,1,9,E,d,1,1,1L\nf,3,9,L,b,1,1,1L\n"
)
LIMITS = ["limit:column=Strain,most=3.0", "limit:column=Weight,most=4.0"]
TABLES = ["plan.csv", "plan.xlsx"]
QUICK = ("-a", "hill-climb", "--max-evaluations", "300", "--seed", "1")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(TASKS)
    Path("rows.csv").write_text("Task,Station\na,1L\nb,1L\nc,1R\nd,1R\nf,2L\ne,2R\n")
    Path("team.csv").write_text("Name,Pace\nAna,\nBen,80%\nCy + Di,\nEd,200%\nFlo,\n")


def talb(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def save(name, **terms):
    terms = {"cycle_time": 8, "time_column": "Minutes"} | terms
    problem = talbcore.read("line.csv", **terms)
    result = talbcore.Result.of(problem, talbcore.read_solution("rows.csv", problem))
    talbcore.write(result, name)
    return name


def staffed(name, **terms):
    Path("rows.csv").write_text(
        "Task,Station,Worker\na,1L,Ana\nb,1L,\nc,1R,ben\nd,1R,Ben\nf,2L,Cy + Di\ne,2R,Ed\n"
    )
    return save(name, **{"staff": "team.csv"} | terms)


def edit(name, task, heading, value):
    """A heading that the table lacks becomes a new column."""
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(name)
        sheet = book["Assignment"]
        column = next((c.column for c in sheet[4] if c.value == heading), sheet.max_column + 1)
        sheet.cell(4, column, heading)
        sheet.cell(next(c.row for c in sheet["A"] if c.value == task), column, value)
        return book.save(name)
    rows = list(csv.reader(Path(name).read_text("utf-8-sig").splitlines()))
    if heading not in rows[0]:
        rows = [[*row, "" if number else heading] for number, row in enumerate(rows)]
    next(row for row in rows if row[0] == task)[rows[0].index(heading)] = value
    with open(name, "w", newline="") as file:
        return csv.writer(file).writerows(rows)


def carried(plan, **terms):
    told = []
    return talbcore.read("line.csv", from_plan=plan, on_notice=told.append, **terms), "\n".join(
        told
    )


def rules(problem):
    return sorted(map(spec, problem.rules))


def solved(plan, *flags):
    done = talb("solve", "line.csv", "--from", plan, *flags, *QUICK, "--json")
    tasks = json.loads(done.stdout)["tasks"] if done.stdout else []
    return done, {task["id"]: f"{task['mated_station']}{task['side']}" for task in tasks}


@pytest.mark.parametrize("name", ["plan.json", *TABLES])
def test_what_lasts_carries_and_what_was_for_one_occasion_does_not(name):
    lasting = {"rules": LIMITS, "close": "3R,4", "at_most": {"smoothness": 30}, "overload": "25%"}
    lasting |= {"then": ["peak:column=Strain"], "keep_numbers": True, "time_unit": "min"}
    once = {"lock": "1L", "pin": "c", "max_moves": 3, "minimise": "moves", "current": "rows.csv"}
    problem, told = carried(save(name, **lasting, **once))
    lasting["close"] = "3R,4L,4R"
    assert problem == talbcore.read("line.csv", 8, time_column="Minutes", current=name, **lasting)
    assert f"Taken over from {name}: --time-unit min --time-column Minutes --overload 25%" in told
    assert "by hand" not in told
    assert talb("check", "line.csv", name).exit_code == 0


def test_a_flag_wins_over_the_plan_and_the_plan_over_the_task_list():
    save("plan.json", rules=LIMITS, close="3R", at_most={"smoothness": 30})
    flags = {"rules": "limit:column=strain,most=5", "close": "4L", "at_most": [("smoothness", 50)]}
    problem, _ = carried("plan.json", mated_stations=5, time_column="Guess", **flags)
    assert (problem.cycle_time, problem.tasks[0].times, problem.caps[0].most) == (None, (9,), 50)
    closures = ["close:stations=3R", "close:stations=4L"]
    assert rules(problem) == [*closures, LIMITS[1], "limit:column=strain,most=5.0"]
    Path("line.csv").write_text(f"Cycle time,2\n\n{TASKS}")
    problem, told = carried("plan.json")
    assert (problem.cycle_time, "--without cycle-time" in told) == (8, True)


def test_the_mix_carries_unless_the_task_list_has_one():
    Path("line.csv").write_text(text := TASKS.replace("Minutes,Guess", "Model A,Model B"))
    save("plan.csv", time_column=(), cycle_time=20, demand=[3, 1])
    assert carried("plan.csv")[0].demands == (3, 1)
    Path("line.csv").write_text(f"{text}Demand,5,7\n")
    assert carried("plan.csv")[0].demands == (5, 7)


@pytest.mark.parametrize(
    ("name", "left"),
    [
        ("limit", ["close:stations=3R+4L+4R"]),
        ("limit:column=Strain,most=3", ["close:stations=3R+4L+4R", LIMITS[1]]),
        ("weight", ["close:stations=3R+4L+4R", LIMITS[0]]),
        ("close", LIMITS),
        ("4", ["close:stations=3R", *LIMITS]),
        ("3r,4L", ["close:stations=4R", *LIMITS]),
    ],
)
def test_without_drops_what_it_names(name, left):
    save("plan.json", rules=LIMITS, close="3R,4", at_most={"smoothness": 30})
    problem, _ = carried("plan.json", without=[name, "smoothness"])
    assert (rules(problem), problem.caps) == (left, ())


def test_bad_input_gets_a_sentence():
    save("plan.json", rules=LIMITS)
    with pytest.raises(InputError, match=r"plan\.json has no 'walk' to drop\. It carries .*Strain"):
        carried("plan.json", without="walk")
    with pytest.raises(InputError, match="has no edit for task a"):
        carried("plan.json", without="pin:a")
    with pytest.raises(InputError, match="name that plan with --from"):
        talbcore.read("line.csv", without="limit")
    Path("line.csv").write_text(TASKS.replace("Strain", "Effort"))
    with pytest.raises(
        InputError, match=r"(?s)no column .*'Strain'.*--without 'limit:column=Strain'"
    ):
        carried("plan.json")
    assert rules(carried("plan.json", without="limit:column=Strain")[0]) == LIMITS[1:]
    Path("line.csv").write_text(TASKS.replace("Minutes", "Time"))
    with pytest.raises(InputError, match=r"Taken over from plan\.json: --time-column Minutes"):
        carried("plan.json")


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({"rules": ["lost:most=1"]}, "no rule 'lost' is installed(?s:.*)--without 'lost:most=1'"),
        ({"settings": {"lost": 1}}, "no setting 'lost' is installed(?s:.*)--without 'lost'"),
        ({"reading": {"header_row": "x"}}, "its settings are damaged"),
        ({"rules": [5]}, "its settings are damaged"),
        ({"at_most": [1]}, "its settings are damaged"),
    ],
)
def test_a_plan_whose_plugin_is_gone_or_that_is_damaged(change, sentence):
    content = json.loads(Path(save("plan.json")).read_text())
    Path("plan.json").write_text(json.dumps(content | {"problem": content["problem"] | change}))
    with pytest.raises(InputError, match=f"plan.json: .*{sentence}"):
        carried("plan.json")


@pytest.mark.parametrize("name", TABLES)
def test_edits_by_hand_are_pinned(name):
    edit(save(name), "d", "Mated station", 3)
    edit(name, "b", "Fixed station", "2R")
    done, stations = solved(name)
    assert (stations["d"], stations["b"], stations["e"][0]) == ("3R", "2R", "3")
    assert "Task d was moved by hand from 1R to 3R, and is pinned there." in done.stderr
    assert solved(name, "--without", "pin:d")[1]["d"] != "3R"
    assert "task b is pinned at station 2R but is at 1L" in talb("check", "line.csv", name).stdout
    as_current = talb("check", "line.csv", "--time-column", "Minutes", "--current", name)
    assert "its fixed stations are not used" in as_current.stderr


def test_a_workbook_of_an_earlier_release_shows_its_edits_on_the_workers_sheets():
    book = openpyxl.load_workbook(save("plan.xlsx"))
    book["Assignment"].delete_cols(book["Assignment"].max_column)
    book.save("plan.xlsx")
    assert rules(carried("plan.xlsx")[0]) == []
    edit("plan.xlsx", "e", "Side", "L")
    assert rules(carried("plan.xlsx")[0]) == ["pin:tasks=e@2L"]


def test_sheets_that_an_edit_has_outdated_are_printed_again():
    edit(staffed("plan.csv", cycle_time=20), "b", "Mated station", 2)
    edit("plan.csv", "e", "Worker", "Flo")
    problem, _ = carried("plan.csv")
    reprints = talbcore.Change.of(problem, talbcore.read_solution("plan.csv", problem)).reprints
    causes = {station: what[0] for station, what in reprints.items()}
    assert (causes["1L"], causes["2L"], "1R" in causes) == ("tasks", "tasks", False)
    assert "worker" in reprints["2R"]


def test_edits_that_cannot_be_kept_are_named():
    edit(save("plan.csv"), "f", "Mated station", 1)
    edit("plan.csv", "e", "Side", "L")
    done, _ = solved("plan.csv")
    assert (done.exit_code, "Task f could not be kept at 1L" in done.stderr) == (1, True)
    assert "keeps the other pins: e" in done.stderr
    edit("plan.csv", "a", "Mated station", 2)
    done, _ = solved("plan.csv")
    assert done.exit_code == 2
    assert "task f must be at mated station 1, but its predecessor a at 2" in done.stderr


@pytest.mark.parametrize("name", ["plan.json", *TABLES])
def test_a_plan_is_judged_against_the_line_that_it_was_saved_with(name):
    Path("old.csv").write_text(Path("rows.csv").read_text() + "gone,3L\n")
    save(name, current="old.csv", lock="1,3L", max_moves=0)
    assert talb("check", "line.csv", name).exit_code == 0
    assert talb("check", "line.csv", name, "--current", "line.csv").exit_code != 0


@pytest.mark.parametrize("name", ["plan.json", *TABLES])
def test_staff_carries_and_an_absence_does_not(name):
    problem, _ = carried(staffed(name, absent="Flo"))
    assert [option.name for option in problem.options] == ["Ana", "Ben", "Cy + Di", "Ed", "Flo"]
    assert list(problem.current_choices.values()) == ["Ana", "Ben", "Cy + Di", "Ed"]
    assert "Ana" not in [option.name for option in carried(name, absent="Ana")[0].options]
    assert not carried(name, without="staff")[0].options


@pytest.mark.parametrize("name", TABLES)
def test_the_column_of_workers_can_be_edited(name):
    def opened():
        told = []
        plain = talbcore.read("line.csv", time_column="Minutes")
        return talbcore.read_saved(name, plain, on_notice=told.append)[1].choices, told[-1]

    edit(staffed(name), "e", "Worker", "flo")
    edit(name, "d", "Mated station", 2)  # Its row still says Ben.
    assert list(opened()[0].values()) == ["Ana", "Ben", "Cy + Di", "Flo"]
    edit(name, "e", "Worker", "Floo")
    assert opened()[1].endswith(": nobody called 'Floo' is available. Did you mean Flo?")
    edit(name, "b", "Worker", "Ed")
    with pytest.raises(
        InputError, match=r"(cell E6|row 3, column E): station 1L has Ed here, but Ana"
    ):
        opened()


@pytest.mark.parametrize("name", TABLES)
def test_staff_that_no_cell_could_hold_survives(name):
    people = "".join(f'"Ünal ""{n}"" {"of the late shift " * 6}",9{n % 10}%\n' for n in range(400))
    Path("team.csv").write_text(Path("team.csv").read_text() + people, "utf-8")
    expected = talbcore.read("line.csv", time_column="Minutes", staff="team.csv").settings
    assert len(json.dumps(expected)) > 40_000
    assert carried(staffed(name))[0].settings == expected
    if name.endswith(".xlsx"):
        book = openpyxl.load_workbook(name)
        book["Summary"].delete_rows(book["Summary"].max_row)
        book.save(name)
        with pytest.raises(InputError, match=r"settings, part \d+ of \d+ is missing"):
            carried(name)


@pytest.mark.parametrize("is_above", [False, True])
def test_a_command_keeps_its_own_flags_of_the_same_names(is_above):
    def own(function):
        return click.option("--from", "first")(click.option("--pin", "code")(function))

    def show(first, code, **options):
        click.echo((first, code, options["from_plan"], "pin" in options))

    outer, inner = (own, talbcore.reading_options)[:: 1 if is_above else -1]
    flags = ["--from", "3", "--pin", "x", "--from-plan", "p"]
    done = CliRunner().invoke(click.command()(outer(inner(show))), flags)
    assert done.output == "('3', 'x', 'p', False)\n"
