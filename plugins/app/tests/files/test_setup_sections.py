"""The set-up sections of tagged text."""

import pytest

import talbcore
from talbcore import InputError

TEXT = """<number of tasks>
2
<cycle time>
10
<task times>
1 4
2 3
<precedence relations>
1,2
<setup times forward>
1,2:1.5
<setup times backward>
1,1:2
2, 1 : 1
<end>
<rand seed>
7
"""


def read(tmp_path, text):
    (path := tmp_path / "line.alb").write_text(text)
    return talbcore.read(path, one_sided=True)


def test_they_are_read_written_and_heeded(tmp_path):
    problem = read(tmp_path, TEXT)
    assert problem.setups == talbcore.Setups({(1, 2): "1.5"}, {(1, 1): 2, (2, 1): 1})
    talbcore.write_problem(problem, tmp_path / "copy.txt")
    assert talbcore.read(tmp_path / "copy.txt") == problem
    line = talbcore.solve(problem, "rpw", max_evaluations=1).solution
    assert [float(*p.start) for p in line.placements] == [0, 5.5]
    figures = talbcore.metrics(problem, line)
    assert (figures.efficiency, figures.setup, figures.waiting, figures.end_idle) == (
        0.7,
        2.5,
        0,
        0.5,
    )


def test_the_checker_names_a_missed_set_up(tmp_path):
    problem = read(tmp_path, TEXT)

    def faults(start):
        rows = [talbcore.Placement(task, 1, "L", (at,)) for task, at in (("1", 0), ("2", start))]
        return talbcore.check(problem, talbcore.Solution(10, tuple(rows)))

    assert faults(5) == ["task 2 at station 1L starts at 5, but its set-up lasts until 5.5"]
    assert faults(7) == [
        "the closing set-up after task 2 at station 1L ends at 11, after the cycle time 10"
    ]


def test_a_closing_set_up_to_itself_counts_only_for_a_task_that_is_alone(tmp_path):
    text = TEXT.replace("1,1:2", "1,1:7")
    result = talbcore.solve(read(tmp_path, text), seed=1, max_evaluations=5000)
    assert (result.status, result.stations) == ("optimal", 1)
    with pytest.raises(InputError, match=r"line 13: task 1 with its own .* 11, .* no other task"):
        read(tmp_path, text.replace("2 3", "2 7"))


@pytest.mark.parametrize("algorithm", ["rpw", "sa"])
def test_a_decoder_gives_company_to_a_task_that_cannot_be_alone(tmp_path, algorithm):
    problem = read(tmp_path, TEXT.replace("1,1:2", "1,1:7"))
    assert talbcore.solve(problem, algorithm, seed=1, max_evaluations=50).stations == 1


def test_the_rules_are_not_blamed_for_a_closing_set_up(tmp_path):
    problem = talbcore.amend(read(tmp_path, TEXT.replace("1,1:2", "1,1:7")), close="1")
    problem = talbcore.amend(problem, at_most={"smoothness": -1})
    result = talbcore.solve(problem, "rpw", max_evaluations=1)
    assert (result.solution, result.notices) == (None, ())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1,2:1.5", "1,9:1", "line 11: the forward set-up 1,9 names the unknown task 9"),
        ("1,2:1.5", "1,2:-1", "line 11: .*negative"),
        ("1,2:1.5", "1,2:soon", "line 11: the set-up 1,2: "),
        ("1,2:1.5", "1,2", "line 11: a row of <setup times forward> is task,task:time"),
        ("1,2:1.5", "1,2:1\n1,2:2", "line 12: the set-up 1,2 is given two different times"),
        ("<rand seed>", "<task times>", "line 16: there is text after <end>"),
    ],
)
def test_a_bad_row_is_named(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, TEXT.replace(old, new))
