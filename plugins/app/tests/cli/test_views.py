"""What the terminal shows of the current line, rules and goals, and of a line that is not valid."""

import json
import re
from pathlib import Path

import attrs
import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb as command
from talb_app._cli.progress import _standing
from talb_app._cli.result_view import show

# Today's mated station 2 holds little, so the plan drops it. Task n is new, and task x is gone.
FILES = {
    "line.csv": "Task,Name,Time,Side,Predecessors,Strain\n"
    "a,Axle,6,L,,3\nb,Bolt,7,R,,1\nc,[red]Cable,2,E,a,4\nd,Door,8,L,c,1\ne,Eye,4,R,,1\nn,Nut,1,E,,1\n",
    "today.csv": "Task,Station\na,1L\nb,1R\nc,2L\nx,2R\nd,3L\ne,3R\n",
    "plan.csv": "Task,Station\na,1L\nb,1R\nc,2R\nd,2L\ne,2R\nn,2R\n",
    "good.csv": "Task,Station\na,1L\nc,1L\nb,1R\nd,2L\ne,2R\nn,2R\n",
}
CHECK = ("check", "line.csv", "--cycle-time")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    for name, text in FILES.items():
        Path(name).write_text(text)


def talb(*arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def rows(text):
    assert all(len(row) <= 80 or row.startswith("The line") for row in text.splitlines())
    return [" ".join(row.split()) for row in text.splitlines()]


@pytest.fixture
def shown(capsys):
    def shown(cycle_time=10, details=True, **changes):
        problem = talbcore.read("line.csv", cycle_time, current="today.csv")
        result = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=1)
        line = talbcore.read_solution("plan.csv", problem)
        show(attrs.evolve(result, solution=line, **changes), details)
        return rows(capsys.readouterr().out)

    return shown


def test_moves_are_marked_and_listed(shown):
    out = shown()
    assert "2 R *c, e, +n" in out
    start = out.index("1 task to move")
    assert out[start + 2 : start + 6] == [
        "c [red]Cable 2L 3R (renumbered 2R)",
        "n Nut new 3R (renumbered 2R)",
        "x 2R removed",
        "Renumbered: mated station 3, now 2",
    ]
    assert {"Mated stations 3 2", "Stations 5 4", "Efficiency (%) 54.0 70.0"} <= set(out)


def test_the_short_view_has_the_moves_and_sheets_and_ends_with_the_verdict(shown):
    out = shown(details=False)
    assert {"1 task to move", "2 sheets to print again", "tasks, number 2R"} <= set(out)
    assert "2 R *c, e, +n" not in out
    assert not any("■" in row for row in out)
    assert " ".join(out).index("Method") < " ".join(out).index("Line 2 mated stations")
    checked = talb(*CHECK, "10", "good.csv", "--current", "today.csv").stdout
    assert rows(checked)[-1].startswith("The line is valid")


@pytest.mark.parametrize(
    ("flags", "products"),
    [((), ["B", "A"]), (("--overload", "25%"), ["Average"] * 2), (("--details",), ["A", "B"] * 2)],
)
def test_a_station_has_one_row_unless_details_are_asked_for(flags, products):
    Path("mix.csv").write_text("Task,Model A,Model B,Side,Predecessors\na,6,9,L,\nb,9,6,L,a\n")
    method = "-a", "hill-climb", "--max-evaluations", "5"
    out = talb("solve", "mix.csv", "--cycle-time", "10", *method, *flags).stdout
    assert re.findall(r"(\w+) +▏", out) == products


def test_both_sets_of_loads_have_one_scale(shown):
    bars = [bar for row in shown() for bar in re.findall(r"(\d+) (■+)[░·]*│", row)]
    assert len(bars) == 9
    cells = len(re.search("■+·+", "".join(shown()))[0])
    assert all(len(bar) == round(int(load) / 10 * cells) for load, bar in bars)


def test_what_is_wrong_today_is_told_and_shown(shown):
    Path("today.csv").write_text("Task,Station\na,1L\nc,1L\nd,1L\nb,1R\ne,2R\n")
    out = shown()
    assert "Before task d at station 1L ends at 16, after the cycle time 10" in out
    assert sum("│■" in row for row in out) == 1
    assert not any("missing" in row for row in out)


@pytest.mark.parametrize(
    ("status", "meets_bound", "moves", "words"),
    [
        ("optimal", True, 0, "optimal (proven), goals included"),
        ("feasible", True, 1, "feasible; length and stations proven best; not proven lowest in"),
        ("feasible", False, 1, "feasible; an optimal line has 3 stations or more; not proven"),
    ],
)
def test_the_status_says_what_is_proven(shown, status, meets_bound, moves, words):
    out = shown(status=status, meets_bound=meets_bound, lower_bound=3, goals={"moves": moves})
    assert f"Goals moves {moves}" in out
    assert f"Status {words}" in " ".join(out[-2:])


def test_progress_tells_the_goals():
    problem = talbcore.read("line.csv", 10, current="today.csv", then=["smoothness"])
    best = talbcore.Improvement(0, 0, 1, 10, 2, 4, (3.0, 1.5))
    progress = talbcore.Progress(0, 1, best, 4, 0.5, False)
    assert "4 stations, moves 3, smoothness 1.5" in _standing(problem, progress)


def test_check_reports_goals_and_moves():
    flags = (*CHECK, "10", "good.csv", "--current", "today.csv", "--then", "smoothness")
    assert {"Goals moves 1, then smoothness 3.16228", "c [red]Cable 2L 1L"} <= set(
        rows(talb(*flags).stdout)
    )
    verdict = json.loads(talb(*flags, "--json", "-o", "out.json").stdout)
    assert verdict["moves"] == [{"id": "c", "from": [2, "L"], "to": [1, "L"]}]
    assert verdict["goals"] == json.loads(Path("out.json").read_text())["goals"]


def test_a_line_is_checked_under_the_rules_it_was_saved_with():
    rule = "limit:column=Strain,most=7"
    assert talb(*CHECK, "10", "good.csv", "--rule", rule, "-o", "saved.json").exit_code == 0
    Path("line.csv").write_text(FILES["line.csv"].replace("L,,3", "L,,4"))
    done = talb(*CHECK, "10", "saved.json", "--details")
    assert done.exit_code == 1
    assert {"1 L !a, !c", "1 R b", "station 1L has Strain 8, above the limit of 7"} <= set(
        rows(done.stdout)
    )


def test_an_invalid_line_is_drawn_but_not_saved():
    done = talb(*CHECK, "9", "plan.csv", "-o", "a.svg", "-o", "a.json", "-o", "a.xlsx", "--details")
    assert done.exit_code == 1
    assert {"2 L !d", "2 R c, e, n", "The line has 1 fault:"} <= set(rows(done.stdout))
    assert [path.name for path in Path().glob("a.*")] == ["a.svg"]
    assert "NOT VALID" in Path("a.svg").read_text("utf-8")


def test_todays_line_is_checked_if_no_other_is_named():
    done = talb(*CHECK, "9", "--current", "plan.csv", "--max-moves", "0")
    assert (done.exit_code, "task d at station 2L ends at 10" in done.stdout) == (1, True)
    done = talb(*CHECK, "10", "--current", "plan.csv", "--minimise", "moves")
    assert (done.exit_code, len(done.stdout.splitlines())) == (0, 1)
    assert talb(*CHECK, "10").exit_code == 2


@pytest.mark.parametrize(
    "damage",
    [
        {"id": "b"},
        {"id": "?"},
        {"side": "X"},
        {"mated_station": -1},
        {"mated_station": 10**11},
        {"start": []},
        {"start": [-5]},
        {"start": [10**9]},
    ],
    ids=str,
)
@pytest.mark.parametrize("cycle_time", [0, 10])
def test_any_line_can_be_drawn(damage, cycle_time):
    tasks = [{"id": task, "mated_station": 1, "side": "L", "start": [0]} for task in "ab"]
    tasks[0] |= damage
    Path("odd.json").write_text(json.dumps({"cycle_time": cycle_time, "tasks": tasks}))
    done = talb("check", "line.csv", "odd.json", "-o", "odd.html")
    assert done.exit_code == 1
    assert "NOT VALID" in Path("odd.html").read_text("utf-8")


def test_goals_of_a_line_with_many_empty_stations():
    talb(*CHECK, "10", "good.csv", "-o", "far.json")
    saved = Path("far.json").read_text().replace('"mated_station": 2', '"mated_station": 501')
    Path("far.json").write_text(saved)
    done = talb(*CHECK, "10", "far.json", "--then", "smoothness", "--json")
    assert json.loads(done.stdout)["goals"] == {"smoothness": pytest.approx(10**0.5)}


def test_a_move_never_leads_to_the_station_that_it_leaves():
    tasks = [talbcore.Task(task, 1) for task in "abcd"]
    current = [("a", 1, "L"), ("b", 2, "L"), ("c", 2, "L"), ("d", 3, "R")]
    problem = talbcore.amend(talbcore.Problem(tasks, cycle_time=3), current=current)
    Path("plan.csv").write_text("Task,Station\na,1L\nb,1L\nc,1L\nd,2R\n")
    change = talbcore.Change.of(problem, talbcore.read_solution("plan.csv", problem))
    assert change.rows == [("a", "", "1L", "2L (renumbered 1L)")]
    assert change.marks == {"a": "from old 1L"}
    assert change.places == [
        ("1L", (1, "L"), None),
        ("2L (renumbered 1L)", (2, "L"), (1, "L")),
        ("3R (renumbered 2R)", (3, "R"), (2, "R")),
    ]


def test_kept_numbers_are_never_shown_as_renumbered():
    flags = (*CHECK, "10", "good.csv", "--current", "today.csv", "-o", "a.html", "-o", "a.svg")
    for extra, is_renumbered in (((), True), (("--keep-numbers",), False)):
        out = talb(*flags, *extra).stdout
        for text in (out, Path("a.html").read_text("utf-8"), Path("a.svg").read_text("utf-8")):
            assert ("enumbered" in text) == is_renumbered
    assert {"3 tasks to move", "d Door 3L 2L"} <= set(rows(out))


def test_the_terminal_shows_setups_overloads_locks_and_closures(capsys):
    Path("mix.csv").write_text("Task,Model A,Model B,At\na,4,7,0\nb,2,3,1\nc,3,3,\n")
    Path("rows.csv").write_text("Task,Station\na,1L\nb,1L\nc,2L\n")
    terms = {"overload": "25%", "lock": "1L", "close": "1R", "rules": "walk:column=At,pace=1"}
    problem = talbcore.read("mix.csv", 10, current="rows.csv", **terms)
    result = talbcore.solve(talbcore.read("mix.csv", 10), "hill-climb", seed=1, max_evaluations=1)
    show(attrs.evolve(result, problem=problem, solution=talbcore.current_line(problem)), True)
    out = rows(capsys.readouterr().out)
    assert {
        "1 L locked: a, b",
        "1 R closed",
        "Set-ups 2 in all",
        "Overload 25%, so a model may run to 12.5",
        "B overruns at 1L (12)",
    } <= set(out)
    assert re.fullmatch(r"B ▏a ▓+▏b ▓+ ?┊ 100% 12", out[2])


@pytest.mark.parametrize(
    ("flags", "is_said"),
    [((), True), (("--overload", "any"), False), (("--demand", "A=1", "--demand", "B=99"), False)],
)
def test_a_model_that_alone_sets_the_length_is_named(flags, is_said):
    Path("mixed.csv").write_text("Task,Time A,Time B,Side\na,4,9,L\nb,4,9,L\n")
    done = talb("solve", "mixed.csv", "--cycle-time", "10", "-a", "rpw", *flags)
    assert ("Model B alone sets the length of the line" in done.stderr) == is_said


def test_a_plan_that_ends_ahead_of_a_closed_station_can_be_used_again():
    Path("three.csv").write_text("Task,Time,Side\na,5,L\nb,5,R\nc,5,L\n")
    given = ("three.csv", "--cycle-time", "5", "--close", "3R", "-a", "rpw")
    assert talb("solve", *given, "-o", "one.json").exit_code == 0
    again = talb("solve", *given, "--current", "one.json", "-o", "two.xlsx")
    assert again.exit_code == 0
    assert "it ends ahead of the closure at mated station 3" in again.stderr
    assert talb("contrast", "three.csv", "one.json", "two.xlsx").exit_code == 0
    assert talb("check", "three.csv", "two.xlsx", "--mated-stations", "2").exit_code == 0


def test_a_line_that_cannot_keep_takt_is_warned_of_wherever_it_is_shown(sound_workbook):
    Path("tanks.csv").write_text(
        "Task,Side,Predecessors,Model A,Model B\n10,L,,80,0\n20,R,,0,80\n30,L+R,10 20,45,45\n"
    )
    given = ("tanks.csv", "--cycle-time", "100", "--overload", "25%", "-a", "rpw")
    words = "This line may not keep takt. At 1L (125), 1R (125)"
    solved = talb("solve", *given, "-o", "p.html", "-o", "p.svg", "-o", "p.xlsx")
    checked = talb("check", "tanks.csv", "p.xlsx")
    verdict = json.loads(talb("check", "tanks.csv", "p.xlsx", "--json").stdout)
    swept = talb("sweep", "tanks.csv", "--overload", "25%", "--to", "1", "-a", "rpw")
    texts = [solved.stdout, checked.stdout, verdict["notices"][-1], swept.stderr]
    texts += [Path(name).read_text("utf-8") for name in ("p.html", "p.svg")]
    assert [words in text for text in texts] == [True] * 6
    assert any(words in text for text in sound_workbook("p.xlsx"))
    goals = ("--goal", "stations", "--goal", "smoothness", "--max-evaluations", "20")
    assert words in talb("front", *given[:5], *goals, "-o", "f.html", "-o", "f.xlsx").stdout
    assert words in Path("f.html").read_text("utf-8")
    assert any(words in text for text in sound_workbook("f.xlsx"))


@pytest.mark.parametrize("heading", ["Current station", "Station", "Operator"])
def test_the_column_of_an_earlier_line_stays_off_the_sheets_whatever_it_is_called(heading):
    Path("old.csv").write_text(
        f"Task,Time,Side,{heading},Tool\na,5,L,1L,saw\nb,5,R,2R,saw\nc,1,L,2L,saw\n"
    )
    Path("now.csv").write_text("Task,Station\na,1L\nb,1R\nc,1L\n")
    problem = talbcore.read("old.csv", 9, current="now.csv")
    sheets = talbcore.WorkSheet.along(problem, talbcore.current_line(problem))
    assert [sheet.rows[0].cells[4:] for sheet in sheets] == [("Tool",)] * 2
