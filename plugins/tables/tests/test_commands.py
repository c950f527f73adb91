"""`talb check` on edited lines, `talb template`, and the flags on the way to the reader."""

import json

import click
import openpyxl
import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import talb
from talb_tables._template import example, with_options

PLAN = {"1L": "10 20", "1R": "30", "2L": "60 40 80", "2R": "50 90", "3L": "70 100"}


@pytest.fixture
def run_check(data, save):
    def run(*arguments, plan=PLAN, **changes):
        stations = plan | {name.lstrip("_"): tasks for name, tasks in changes.items()}
        rows = [[task, *station] for station, tasks in stations.items() for task in tasks.split()]
        path = save([["Task", "Mated station", "Side"], *rows], "plan.csv")
        command = [str(data / "clean.csv"), str(path), "--cycle-time", "90", *arguments]
        return CliRunner().invoke(talb, ["check", *command], catch_exceptions=False)

    return run


def test_a_valid_line_can_be_written(run_check, tmp_path):
    done = run_check("--output", str(tmp_path / "out.json"))
    assert done.exit_code == 0
    assert "valid: 3 mated stations, 5 stations" in done.stdout
    starts = {t["id"]: t["start"] for t in json.loads((tmp_path / "out.json").read_text())["tasks"]}
    assert (starts["30"], starts["90"]) == ([45], [60])  # Both wait for the other side.


def test_each_violation_is_explained(run_check, tmp_path):
    done = run_check("--json", "-o", str(tmp_path / "out.json"), _1L="20 10 80", _2L="60 40")
    assert done.exit_code == 1
    assert json.loads(done.stdout)["violations"] == [
        "task 80 at station 1L ends at 93, after the cycle time 90",
        "task 30 at station 1R ends at 105, after the cycle time 90",
        "task 20 starts before its predecessor 10 ends",
        "task 80 is at station 1L, ahead of its predecessor 40 at 2L",
    ]
    assert not (tmp_path / "out.json").exists()


def test_tasks_that_wait_for_each_other_across_the_line(run_check):
    done = run_check(_1L="40 10", _1R="30", _2L="20 60 80")
    assert done.exit_code == 1
    assert "starts before its predecessor" in done.stdout


def test_missing_repeated_and_unknown_tasks(run_check):
    lines = run_check(_1R="20 35").stdout
    for violation in ("20 is placed 2 times", "30 is missing", "35 is not in the problem"):
        assert violation in lines


def test_the_solution_is_not_overwritten(run_check, tmp_path):
    assert "would be overwritten" in run_check("--output", str(tmp_path / "plan.csv")).stderr


def test_an_edited_workbook(mixed_result, tmp_path):
    talbcore.write(mixed_result, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    (row,) = (row for row in book["Assignment"] if row[0].value == "70")
    row[3].value = "left"
    book.save(path)
    violations = talbcore.check(
        mixed_result.problem, talbcore.read_solution(path, mixed_result.problem)
    )
    assert any("70 belongs on side R" in violation for violation in violations)
    assert any("must face each other" in violation for violation in violations)
    row[2].value = "second"
    book.save(path)
    with pytest.raises(talbcore.InputError, match=f"cell {row[2].coordinate}: task 70"):
        talbcore.read_solution(path, mixed_result.problem)


def test_an_order_column_wins_over_the_rows(save, expected):
    path = save("Task;Station;Order\n20;1L;2\n10;1L;1,5\n", "plan.csv")
    placements = talbcore.read_solution(path, expected).placements
    assert [(p.task, *p.start) for p in placements] == [("10", 0), ("20", 45)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"tasks": [', "line 1: not JSON"),
        ('{"format": 9, "tasks": []}', "format 9"),
        ('{"cycle_time": NaN, "tasks": [1]}', '"cycle_time" must be a number'),
        ('{"cycle_time": 9, "tasks": [{"id": "1"}]}', r"tasks\[0\]: .*must be given"),
    ],
)
def test_bad_json(save, expected, text, cause):
    with pytest.raises(talbcore.InputError, match=cause):
        talbcore.read_solution(save(text, "plan.json"), expected)


@pytest.mark.parametrize("name", ["line.xlsx", "line.csv"])
@pytest.mark.parametrize("flags", [[], ["--mixed"]])
def test_the_template_reads_back_and_replaces_nothing(tmp_path, name, flags):
    arguments = [str(tmp_path / name), *flags]
    assert CliRunner().invoke(talb, ["template", *arguments]).exit_code == 0
    problem = talbcore.read(tmp_path / name)
    for task in problem.tasks:
        task.data.pop("Take rate", None)  # The column stays at hand for rules too.
    assert problem == (with_options(example(True)) if flags else example(False))
    assert "exists" in CliRunner().invoke(talb, ["template", *arguments]).stderr


def test_demand_flags(mixed_result, tmp_path):
    talbcore.write_problem(mixed_result.problem, instance := tmp_path / "line.csv")
    talbcore.write(mixed_result, plan := tmp_path / "plan.csv")
    flags = ["--demand", "Long=60", "--demand", "Standard=180", "--available-time", "10h"]
    assert (
        "cycle time 150 s"
        in CliRunner().invoke(talb, ["check", str(instance), str(plan), *flags]).stdout
    )
    done = CliRunner().invoke(talb, ["check", str(instance), str(plan), "--demand", "1,200"])
    assert "without a comma" in done.stderr


def test_a_plugins_command_takes_the_reading_flags(data):
    @click.command()
    @talbcore.reading_options
    def takt(**options):
        click.echo(talbcore.read(data / "clean.csv", **options).cycle_time)

    flags = ["--demand", "40", "--available-time", "3600", "--time-column", "C"]
    assert CliRunner().invoke(takt, flags).stdout == "90\n"


def test_the_templates_hint_can_be_pasted(tmp_path):
    hint = CliRunner().invoke(talb, ["template", path := str(tmp_path / "my line.csv")]).stderr
    assert hint.endswith((f"talb solve '{path}'\n", f'talb solve "{path}"\n'))
