import json
import os
import sys
from pathlib import Path

import attrs
import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb as command

QUICK = ("-a", "hill-climb", "--seed", "1", "--max-evaluations", "300")
THRESHOLD = '''
from typing import ClassVar

import attrs
import talbcore


@attrs.frozen
class ThresholdAccepting:
    """Accept any neighbour that is at most `threshold` worse."""

    name: ClassVar[str] = "threshold"
    threshold: float = 0.5

    def run(self, search: talbcore.Search) -> None:
        move = search.operator("swap")
        current = search.evaluate(search.random_genome())
        while True:  # evaluate() ends the run when the budget is spent
            neighbour = search.evaluate(move(current.genome))
            if neighbour.cost <= current.cost + self.threshold:
                current = neighbour


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [ThresholdAccepting]
'''


@pytest.fixture
def talb(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    talbcore.write_problem(talbcore.generate(60, seed=2, mated_stations=10), "line.txt")
    return lambda *arguments, **options: CliRunner().invoke(
        command, arguments, catch_exceptions=False, **options
    )


def test_solve_prints_json_that_check_accepts(talb):
    done = talb("solve", "line.txt", *QUICK, "--json", "--output", "line.json")
    result = json.loads(done.stdout)
    assert done.exit_code == 0
    assert (result["format"], result["status"], result["evaluations"]) == (1, "feasible", 300)
    assert result["lower_bound"] < result["cycle_time"]
    assert result["method"]["decoder"] == "first-fit"
    assert "best cycle" in done.stderr
    assert talb("check", "line.txt", "line.json").exit_code == 0
    again = talb("solve", "line.txt", "-a", "longest-time", "--start", "line.json", "--json")
    assert json.loads(again.stdout)["cycle_time"] <= result["cycle_time"]


@pytest.mark.parametrize("columns", [40, 80, 160])
def test_the_chart_fits_the_width(talb, columns):
    done = talb("demo", *QUICK, env={"COLUMNS": str(columns)})
    assert max(map(len, done.stdout.splitlines())) == columns
    assert [row[:3] for row in done.stdout.splitlines()[1:5]] == ["1 L", "  R", "2 L", "  R"]
    assert "cycle time 600 s" in " ".join(done.stdout.split())


def test_users_text_stays_text(talb):
    Path("odd.csv").write_text("Task,Name,Time\n[red],[/b] \x1b[2J :smile:,5\nb,,1\n")
    done = talb("solve", "odd.csv", "--cycle-time", "6", *QUICK)
    assert "[red] [/b]" in done.stdout
    assert ":smile:" in done.stdout
    assert "\x1b" not in done.stdout


def test_no_line_gives_status_1(talb):
    tasks = [talbcore.Task(name, 5) for name in "abc"]
    problem = talbcore.Problem(tasks, mated_stations=2, apart=["ab", "bc", "ac"])
    talbcore.write_problem(problem, "none.txt")
    done = talb("solve", "none.txt", *QUICK, "--json", "-o", "none.csv")
    assert (done.exit_code, json.loads(done.stdout)["tasks"]) == (1, [])
    assert "Did not write none.csv" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.txt", "missing.txt"),
        ("solve line.txt -a sa:colling=1", "Did you mean 'cooling'"),
        ("solve line.txt -a hill-climb:operators=two-point", "a crossover was given"),
        ("solve line.txt --cycle-time 5", "longer than the cycle time"),
        ("solve line.txt --output line.txt", "would be overwritten"),
        ("solve line.txt --time-limit 0", "above 0"),
        ("sweep line.txt --from 5 --to 2", "above --to"),
        ("generate new.txt --left 0.8 --right 0.8", "together at most 1"),
        ("generate new.txt --right nan", "together at most 1"),
        ("new-plugin tables", "taken"),
        ("new-plugin My_Name", "lower-case"),
        ("new-plugin sa", "taken"),
        ("list decodrs", "Did you mean 'decoders'"),
    ],
)
def test_bad_input_gives_status_2_and_a_cause(talb, arguments, message):
    done = talb(*arguments.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_list(talb):
    everything = json.loads(talb("list", "--json").stdout)
    kinds = {"algorithms", "encodings", "decoders", "objectives", "operators", "broken"}
    assert kinds <= everything.keys()
    assert ("st5", "talb-schemes") in {(d["name"], d["package"]) for d in everything["decoders"]}
    assert "hill-climb" not in talb("list", "decoders").stdout
    details = talb("list", "sa").stdout
    assert all(text in details for text in ("cooling=0.95", "talb-local", "2017", "st5"))


def test_sweep_marks_the_most_efficient_line(talb):
    swept = json.loads(
        talb("sweep", "line.txt", "--from", "3", "--to", "5", *QUICK, "--json").stdout
    )
    efficiency = {n: line["metrics"]["efficiency"] for n, line in enumerate(swept["lines"], 3)}
    assert list(efficiency) == [3, 4, 5]
    assert swept["most_efficient"] == max(efficiency, key=efficiency.get)
    assert talb("sweep", "line.txt", "--to", "2", *QUICK).stdout.count("most efficient") == 1


def test_generate_writes_what_the_api_makes(talb):
    talb(
        "generate",
        "new.txt",
        "--tasks",
        "30",
        "--models",
        "2",
        "--restrictions",
        "5",
        "--seed",
        "4",
    )
    made = talbcore.generate(30, seed=4, models=2, restrictions=5)
    assert talbcore.read("new.txt").fingerprint == made.fingerprint
    assert made.fingerprint != attrs.evolve(made, fixed=()).fingerprint


def test_a_third_party_plugin_runs_beside_a_broken_one(install, talb, talb_process):
    install("talb-threshold", THRESHOLD)
    install("talb-wreck", "raise RuntimeError('no luck')")
    done = talb_process("solve", "line.txt", "-a", "threshold:threshold=2", *QUICK[2:], "--json")
    assert json.loads(done.stdout)["method"]["parameters"]["algorithm"] == {"threshold": 2.0}
    assert "RuntimeError: no luck" in talb_process("list").stdout


def test_a_plugins_error_shows_its_line_and_no_traceback(install, talb, talb_process):
    install("talb-threshold", THRESHOLD.replace("self.threshold:", "self.treshold:"))
    done = talb_process("solve", "line.txt", "-a", "threshold")
    assert done.returncode == 2
    assert "algorithm 'threshold' is faulty: AttributeError" in done.stderr
    assert "talb_threshold.py:20" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_prints_and_saves_the_best_line(install, talb, talb_process):
    interrupt = "import os, signal; os.kill(os.getpid(), signal.SIGINT)\n        while True:"
    reset = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    install("talb-threshold", reset + THRESHOLD.replace("while True:", interrupt))
    done = talb_process("solve", "line.txt", "-a", "threshold", "--json", "-o", "saved.json")
    assert (done.returncode, json.loads(done.stdout)["interrupted"]) == (130, True)
    assert talb("check", "line.txt", "saved.json").exit_code == 0


def test_help_imports_nothing_heavy(talb_process):
    done = talb_process("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "talb_compare._commands" in imported
    assert not imported & {"numpy", "numba", "scipy", "ortools", "matplotlib", "openpyxl", "rich"}


def test_a_parameter_that_is_empty_by_default_is_not_called_required(talb):
    assert "(required)" not in talb("list", "table").stdout
    assert "column=(required)" in talb("list", "limit").stdout


def test_a_superscript_is_not_read_as_a_digit(talb):
    Path("note.csv").write_text("Task,Time\na,5\nb,12¹\nc,7\n", encoding="utf-8")
    done = talb("check", "note.csv")
    assert (done.exit_code, "'12¹' is not a number" in done.stderr) == (2, True)
