"""`talb front`, `talb contrast` and the outputs that they share with `talb sweep`."""

import json
import re
import shlex
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb as command

TASKS = """Task,Name,Time (s),Side,Predecessors,Strain,Current station
a,<b>Frame</b>,30,L,,5,1L
b,=1+1,20,E,,4,1L
c,[red]Axle,25,E,,1,1L
d,Brake,10,R,,2,1R
e,Cab,15,E,a,3,2L
f,Door,10,R,d,1,2R
"""
FRONT = "front line.csv --mated-stations 2 --goal cycle-time --goal moves"
QUICK = "--seed 1 --max-evaluations 2000"


@pytest.fixture
def talb(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(TASKS)

    def run(arguments, status=0):
        done = CliRunner().invoke(command, shlex.split(arguments), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return run


def cells(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].iter_rows(min_row=4, values_only=True))


def test_a_front_is_printed_written_and_saved(talb):
    outputs = "--json --save lines -o f.html -o f.xlsx -o f.json"
    front = json.loads(talb(f"{FRONT} {QUICK} {outputs}").stdout)
    assert front == json.loads(Path("f.json").read_text())
    assert front["goals"] == ["cycle-time", "moves"]
    values = [point["values"] for point in front["points"]]
    assert values == [[30, 3], [35, 2], [45, 1], [75, 0]]
    assert [list(row[1:3]) for row in cells("f.xlsx", "Lines")[1:]] == values
    for path, point in zip(sorted(Path("lines").iterdir()), front["points"], strict=True):
        assert json.loads(path.read_text()) == point["solution"]
        verdict = json.loads(talb(f"check line.csv {path} --json").stdout)
        assert [verdict["cycle_time"], len(verdict["moves"])] == point["values"]
    assert Path("f.html").read_text().count('<section class="line"') == len(values)
    assert "another front" in talb(f"{FRONT} {QUICK} --save lines", 2).stderr


def test_the_table_claims_only_what_is_proven(talb):
    text = talb(f"{FRONT} {QUICK}").stdout
    assert re.search(r"45 +1 .*\n.* 75 +0\*", text)
    assert "Better ones may exist" in text


def test_ctrl_c_keeps_the_lines_so_far(talb, monkeypatch):
    def interrupt_later(search, *columns, **options):
        if len(search.front) > 1:
            raise KeyboardInterrupt
        return submit(search, *columns, **options)

    submit = talbcore.Search.submit
    monkeypatch.setattr(talbcore.Search, "submit", interrupt_later)
    assert "2 lines" in talb(f"{FRONT} {QUICK} -o f.xlsx", 130).stdout
    assert len(cells("f.xlsx", "Lines")) == 1 + 2


@pytest.mark.parametrize(
    ("arguments", "sentence"),
    [
        ("", "name two or three goals"),
        ("--goal moves", "two or three goals, not 1"),
        ("--goal moves --goal moves", "moves is named twice"),
        ("--goal moves --goal stations --column 'ignore=Current station'", "--current"),
        ("--goal moves --goal stations -a sa", "'sa' .* cannot serve a front.*nsga2"),
        ("--goal moves --goal stations -o f.png", "f.png: .* .html, .json, .xlsx"),
        ("--goal moves --goal stations --save line.csv", "line.csv: this is a file"),
    ],
)
def test_bad_input_gets_a_sentence(talb, arguments, sentence):
    assert re.search(sentence, talb(f"front line.csv --mated-stations 2 {arguments}", 2).stderr)


def test_contrast_keeps_each_plans_settings_and_the_users_text(talb):
    talb(f"solve line.csv --mated-stations 2 --max-moves 0 {QUICK} -o kept.xlsx")
    talb(f"solve line.csv --cycle-time 30 {QUICK} -o quick.json")
    text = talb("contrast line.csv kept.xlsx quick.json -o c.html -o c.xlsx").stdout
    assert re.search(r"Cycle time \(s\) +75 +30\nMoves +0 +[1-9]", text)
    assert re.search(r"1L +75 +30", text)
    assert "kept is held to --max-moves 0" in text
    assert "c [red]Axle" in text
    assert [row[:2] for row in cells("c.xlsx", "Stations")][2] == ("b", "=1+1")
    assert openpyxl.load_workbook("c.xlsx")["Stations"]["B6"].data_type == "s"


def test_without_a_running_line_moves_are_counted_from_the_first_plan(talb):
    Path("bare.csv").write_text(re.sub(r",[^,]*\n", "\n", TASKS))
    Path("one.csv").write_text("Task,Station\na,1L\nb,1L\nc,1L\nd,1R\ne,2L\nf,2R\n")
    Path("<i>.csv").write_text("Task,Station\nb,1L\nc,1L\nd,1R\na,2L\ne,2L\nf,2R\n")
    talb("contrast bare.csv one.csv <i>.csv --goal peak:column=Strain -o c.html -o c.xlsx")
    assert cells("c.xlsx", "Moves")[1:] == [("a", "<b>Frame</b>", "1L", None, "2L")]
    assert [row[1] for row in cells("c.xlsx", "Lines")] == ["Peak Strain", 10, 8]
    page = Path("c.html").read_text()
    assert "&lt;b&gt;Frame" in page
    assert "<b>Frame" not in page
    assert "<i>" not in page


@pytest.mark.parametrize(
    ("plans", "sentence"),
    [
        ("good.csv", "two or more"),
        ("good.csv good.csv", "good.csv: this plan is named twice"),
        ("good.csv other.csv", "other.csv: .*different problem: it has 1 task .* such as z"),
        ("good.csv wrong.csv", "wrong.csv: it is no valid line .*task a"),
        ("good.csv other.csv -o good.csv", "would be overwritten"),
    ],
)
def test_contrast_refuses_what_is_no_plan_of_the_problem(talb, plans, sentence):
    rows = "Task,Station\na,1L\nb,1L\nc,1L\nd,1R\ne,2L\nf,2R\n"
    texts = {"good": rows, "other": rows.replace("f,", "z,"), "wrong": rows.replace("a,1L", "a,1R")}
    for name, text in texts.items():
        Path(f"{name}.csv").write_text(text)
    assert re.search(sentence, talb(f"contrast line.csv {plans}", 2).stderr)


def test_sweep_writes_the_same_page_and_workbook(talb):
    lines = json.loads(talb(f"sweep line.csv --to 2 {QUICK} --json -o s.html -o s.xlsx").stdout)
    expected = [(line["stations"], line["cycle_time"]) for line in lines["lines"]]
    assert [row[1:3] for row in cells("s.xlsx", "Lines")[1:]] == expected
    assert "Length 2: loads" in Path("s.html").read_text()
