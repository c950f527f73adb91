"""Every kind of workbook that talb writes is one that Excel has no cause to repair."""

import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb

NAME = "Cable_x1200_mm"
LINE = f"Task,Name,Time,Side,Current station\na,{NAME},5,L,1L\nb,Bolt,4,R,2R\nc,Cap,3,E,2L\n"
SEARCH = "--max-evaluations 50 --seed 1 --workers 1 -o out.xlsx"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.csv").write_text(LINE)

    def run(command):
        result = CliRunner().invoke(talb, command, catch_exceptions=False)
        assert result.exit_code == 0, result.output

    return run


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("template out.xlsx --mixed", "Predecessors"),
        ("generate out.xlsx --tasks 5 --seed 1", "Predecessors"),
        (f"solve line.csv --cycle-time 9 -a rpw {SEARCH}", NAME),
        (f"sweep line.csv --to 2 -a rpw {SEARCH}", NAME),
        (f"front line.csv --mated-stations 2 --goal cycle-time --goal moves {SEARCH}", NAME),
    ],
)
def test_the_parts_of_a_workbook_agree(run, sound_workbook, command, text):
    run(command)
    assert text in sound_workbook("out.xlsx")


@pytest.mark.parametrize("text", [NAME, "_x005F_", "a_x000D_b", "_x0041_x0042_"])
def test_text_that_looks_like_an_escape_reads_back_as_it_was(tmp_path, sound_workbook, text):
    problem = talbcore.Problem(
        [talbcore.Task(text, 5, name=text), talbcore.Task("b", 4)], cycle_time=9
    )
    talbcore.write_problem(problem, path := tmp_path / "line.xlsx")
    assert text in sound_workbook(path)
    assert talbcore.read(path).tasks[0] == problem.tasks[0]
