"""A third party's format has the same powers as ours."""

import click
import pytest
from click.testing import CliRunner

import talbcore
from talb_app._cli import inputs
from talbcore import Problem, Task

PLUGIN = """
import attrs, talbcore

@attrs.frozen
class Plain:
    name, suffixes = "plain", (".plain",)
    side: str = "E"

    def read(self, path):
        tasks = [talbcore.Task(n, t, self.side) for n, t in enumerate(path.read_text().split())]
        return talbcore.Problem(tasks, cycle_time=9)

@attrs.frozen
class Times:
    name, suffixes = "times", (".times",)
    scale: int = attrs.field(default=1, metadata={"help": "Multiplies the times."})

    def read(self, path):
        return talbcore.read(path, reader=self)

    def draft(self, draft):
        for number, word in enumerate(draft.text().split()):
            with draft.at(place := f"word {number}"):
                draft.add_task(talbcore.Task(number, int(word) * self.scale), place)
        draft.state("cycle_time", 9, "the default")
        draft.understood.append("one time a word")

    def read_line(self, draft, problem):
        return [(task, 1, "L") for task in draft.text().split()]

    def write(self, result, path):
        path.write_text(" ".join(p.task for p in result.solution.placements))

    def write_problem(self, problem, path, notes):
        path.write_text(" ".join(str(task.times[0]) for task in problem.tasks))

@talbcore.hookimpl
def talb_readers():
    return [Plain, Times]

@talbcore.hookimpl
def talb_writers():
    return [Times]
"""


@pytest.fixture(autouse=True)
def plugin(install):
    def forget():
        talbcore.registry.cache_clear()
        inputs._plugins_options.cache_clear()

    install("talb-times", PLUGIN)
    forget()
    yield
    forget()


def test_a_reader_with_only_read(save):
    path = save("4 5", "line.plain")
    assert talbcore.read(path).cycle_time == 9
    problem = talbcore.read(path, mated_stations=1, side="R")
    assert problem == Problem([Task(0, 4, "R"), Task(1, 5, "R")], mated_stations=1)


def test_notices_and_located_faults(save, refusal):
    faults = refusal(save("4 x 12", "line.times")).splitlines()
    assert [fault.partition(":")[0] for fault in faults] == ["word 1", "word 2"]
    talbcore.read(save("4 12", "line.times"), 15, on_notice=(told := []).append)
    assert "one time a word" in told[0]


def test_a_problem_is_written_and_a_line_is_read(save, tmp_path):
    problem = Problem([Task(0, 4), Task(1, 5)], cycle_time=9)
    talbcore.write_problem(problem, tmp_path / "line.times")
    assert talbcore.read(tmp_path / "line.times") == problem
    line = talbcore.read_solution(save("1 0", "plan.times"), problem)
    assert [(p.task, *p.start) for p in line.placements] == [("1", 0), ("0", 5)]


def test_a_field_with_help_is_a_flag(save):
    @click.command()
    @talbcore.reading_options
    def first_time(**options):
        click.echo(talbcore.read(save("4", "line.times"), **options).tasks[0].times[0])

    assert CliRunner().invoke(first_time, ["--scale", "2"]).stdout == "8\n"
    assert "--side" not in CliRunner().invoke(first_time, ["--help"]).stdout
