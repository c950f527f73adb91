"""Tagged text and IN2."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

import talbcore
from talbcore._words import quoted

IN2 = "3\n5\n6\n7\n1,2\n1,3\n"
TAGGED = Path(__file__).with_name("line.txt").read_text()


@pytest.mark.parametrize("ending", ["", "-1,-1\n", "-1,-1\r\n\x1a", "-1,-1\nA remark\n"])
@pytest.mark.parametrize("name", ["GRAPH.IN2", "graph.txt"])
def test_in2(save, ending, name):
    problem = talbcore.read(save(IN2 + ending, name), 10, one_sided=True)
    assert [(t.id, *t.times, t.side) for t in problem.tasks] == [
        ("1", 5, "L"),
        ("2", 6, "L"),
        ("3", 7, "L"),
    ]
    assert problem.precedence == (("1", "2"), ("1", "3"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4" + IN2[1:], "line 1: it announces 4 tasks, but has 3 times"),
        ("2" + IN2[1:], "if this is a time too, put 4 above it"),
        (IN2 + "1,9", "line 7: precedence 1,9 names the unknown task 9"),
        (IN2 + "-1,-1\n2,3", "after the end mark"),
        ("3\n5\n", "but has 1 time"),
        ("1,2", "line 1: it begins with an arc; the task times come first"),
        ("0,0", "line 1: it begins with an arc"),
    ],
)
def test_bad_in2(save, refusal, text, cause):
    assert cause in refusal(save(text, "graph.in2"))


def test_alb(save):
    text = "<number of tasks>\n2\n\n<cycle time>\n10\n\n<order strength>\n0,268\n\n<task times>\n"
    path = save(text + "1 4\n2 0,5\n\n<precedence relations>\n1,2\n\n<end>", "n=2.alb")
    problem = talbcore.read(path, on_notice=(told := []).append)
    assert (problem.cycle_time, problem.tasks[1].times) == (10, (Decimal("0.5"),))
    assert "--one-sided" in told[-1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<end>", "", "cut short"),
        ("<end>", "<end>\n10,50", "text after <end>"),
        ("<end>", "<robots>\n1\n<end>", "--ignore-section robots"),
        ("<end>", "<robot's arms>\n<end>", "--ignore-section " + quoted("robot's arms")),
        ("<end>", "<cycle time>\n80\n<end>", "comes twice"),
        ("<end>", "<mated-station number>\n2\n<end>", "both"),
        ("<end>", "<talb format>\n2\n<end>", "upgrade"),
        ("tasks>\n10", "tasks>\n11", "line 2: <number of tasks> is 11, but <task times> lists 10"),
        ("tasks>\n10", "tasks>\n10001", "10,000"),
        ("20 30\n", "20 30 31\n", "line 7: task 20: there are 2 time(s) for 1 model(s)"),
        ("20 30\n", "20 -30\n", "line 7: task 20 has a negative time"),
        ("20 L", "20 X", "line 18: task 20 has side 'X'"),
        ("20 L", "20 L\n20 R", "two different sides"),
        ("20 L", "21 L", "unknown task 21"),
        ("10,20", "10,20,30", "line 28: a row of <precedence relations> is task,task"),
        ("10,20", "40,20", "loop: 20 → 40 → 20"),
    ],
)
def test_bad_tagged_text(save, refusal, old, new, cause):
    text = TAGGED.replace(old, new)
    assert cause in refusal(save(text, "line.txt"))


def test_options_of_tagged_text(save, refusal):
    text = TAGGED.replace("<end>", "<Robots>\n1\n<end>")
    shouted = talbcore.read(save(text.upper(), "line.csv", "utf-16"), ignore_section="robots")
    assert shouted == talbcore.read(save(TAGGED, "line.txt"))
    assert talbcore.read(save(TAGGED, "line.txt"), mated_stations=2).type == "II"
    assert "--sheet does not apply" in refusal(save(TAGGED, "line.txt"), sheet="A")


def test_every_benchmark_is_read_and_written_back(benchmarks, tmp_path):
    paths = list(benchmarks.glob("*/*.txt"))
    assert len(paths) > 170
    for path in paths:
        talbcore.write_problem(problem := talbcore.read(path), tmp_path / "copy.txt")
        assert talbcore.read(tmp_path / "copy.txt") == problem
        assert len(problem.tasks) == int(re.search(r"\d+", path.read_text())[0])


def test_in2_without_its_count(save):
    assert talbcore.read(save(IN2[2:], "graph.txt")) == talbcore.read(save(IN2, "graph.in2"))


def test_the_number_of_stations_of_a_one_sided_line(save, refusal):
    path = save(TAGGED.replace("<cycle time>\n90", "<number of stations>\n4"), "line.alb")
    assert "Add --one-sided" in refusal(path)
    assert talbcore.read(path, one_sided=True).mated_stations == 4
